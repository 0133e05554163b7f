eval(`*'*0)
