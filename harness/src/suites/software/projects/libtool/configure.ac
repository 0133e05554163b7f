AC_INIT([greet], [1.0])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIRS([m4])
AC_CONFIG_HEADERS([config.h])
AM_INIT_AUTOMAKE([foreign])
AC_PROG_CC
AM_PROG_AR
LT_INIT
AC_CHECK_HEADERS([fcntl.h sys/time.h])
AC_CHECK_FUNCS([memmove strdup])
AC_ARG_ENABLE([shouting], [AS_HELP_STRING([--enable-shouting], [greet in capitals])])
AM_CONDITIONAL([SHOUTING], [test "x$enable_shouting" = xyes])
AM_COND_IF([SHOUTING], [AC_CONFIG_FILES([shout:Makefile.in])])
AC_CONFIG_FILES([Makefile])
AC_OUTPUT
