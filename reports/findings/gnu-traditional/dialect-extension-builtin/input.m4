unix
