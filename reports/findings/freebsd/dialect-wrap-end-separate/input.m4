m4wrap(div)m4wrap(num)
