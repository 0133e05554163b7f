lib_LTLIBRARIES = libgreet.la
libgreet_la_SOURCES = greet.c
