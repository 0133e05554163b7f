substr(,483646)
