traceon(,a)define(`a')
