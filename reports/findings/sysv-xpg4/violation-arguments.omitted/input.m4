define(mx40)mx40(a,)define(`a')
