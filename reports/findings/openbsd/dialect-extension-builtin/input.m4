regexp()
