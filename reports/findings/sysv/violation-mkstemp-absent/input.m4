ifdef(`mkstemp',a)
