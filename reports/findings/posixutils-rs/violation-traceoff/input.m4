traceoff()
