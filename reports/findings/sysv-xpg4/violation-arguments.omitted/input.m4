ifdef(,)define(`a')
