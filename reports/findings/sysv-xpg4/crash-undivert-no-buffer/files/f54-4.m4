define(`mx54',`sinclude(`f54-3.m4')`$*'')mx54(one)
