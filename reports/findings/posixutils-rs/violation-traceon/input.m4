traceon()
