m4wrap()
