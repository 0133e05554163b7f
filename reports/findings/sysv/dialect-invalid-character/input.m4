a©
