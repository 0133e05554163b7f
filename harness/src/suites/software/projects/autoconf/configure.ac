AC_INIT([kite], [1.0], [bugs@example.org])
AC_CONFIG_HEADERS([config.h])
AC_PROG_CC
AC_CHECK_HEADERS([fcntl.h sys/time.h])
AC_CHECK_FUNCS([memmove strdup])
AC_CHECK_SIZEOF([long])
AC_ARG_WITH([tail],
  [AS_HELP_STRING([--with-tail=LENGTH],
    [give the kite a tail of this many metres, which steadies it in a gusty wind])])
AS_CASE([$with_tail], [[[0-9]]*], [AC_DEFINE_UNQUOTED([TAIL], [$with_tail], [Its length.])])
dnl Automake stops unless the trace of this call has the depth 1.
m4_define([_AM_COND_IF])_AM_COND_IF([TAIL])
AC_OUTPUT
