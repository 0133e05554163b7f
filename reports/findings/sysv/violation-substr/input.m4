substr(aab,2,2147483646)
