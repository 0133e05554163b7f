include(f)'
