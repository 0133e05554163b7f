m4_define([kite_version], m4_esyscmd_s([echo 2.4.1]))
m4_syscmd([exit 3])
m4_define([kite_status], m4_sysval)
AC_INIT([GNU Kite Tools], kite_version, [bugs@example.org])
AC_PREREQ([2.64])
m4_define([kite_part], [m4_bpatsubst(kite_version, [^\([0-9]+\)\.\([0-9]+\)\.\(.*\)$], [$1])])
AC_SUBST([KITE_STATUS], kite_status)
AC_SUBST([KITE_PARTS], ["kite_part([\1]) kite_part([\3-\2]) kite_part([<\&>]) kite_part([\\\1])"])
AC_SUBST([KITE_MINOR], m4_bregexp(kite_version, [\.\(\w+\)\b], [\1]))
AC_SUBST([KITE_WORDS], ["m4_bpatsubst([line and tail], [\<\(line\|tail\)\>], [\1s])"])
AC_SUBST([KITE_HEX], m4_format([0x%02x%03d%-4s|], 2, 4, m4_eval([1 << 4 | 3 % 2], 16)))
m4_if(m4_version_compare(kite_version, [2.10b]), -1, [AC_MSG_NOTICE([an early release])])
AC_SUBST([KITE_MARK], [m4_translit([kite-2], [a-z0-9], [A-Z])])
AC_COPYRIGHT([© The kite makers])
m4_errprintn([making the kite])
m4_set_add_all([colours], [red], [green], [red])
m4_foreach_w([colour], m4_set_contents([colours], [ ]),
  [AC_DEFINE(m4_toupper([with_]colour), [1], [Define if it can be ]colour[.])])
m4_for([n], 1, 3, , [AC_SUBST([STRING_]n, m4_max(n, 2))])
AS_BOX([m4_text_wrap([m4_join([, ], [one], [], [two])], [  ], [list: ], 30)])
m4_warn([syntax], [the kite has no tail])
AC_LANG_C
AC_DEFUN([KITE_OLD], [AC_TRY_LINK([], [return 0;])])
KITE_OLD
AC_CACHE_CHECK([for wind], [kite_cv_wind],
  [AC_RUN_IFELSE([AC_LANG_PROGRAM([], [[int gusts[2] = { 0 }; return gusts[1];]])],
    [kite_cv_wind=yes], [kite_cv_wind=no], [kite_cv_wind=maybe])])
AC_CHECK_DECLS([basename(char *)])
AC_CONFIG_COMMANDS([launch], [echo "$height"], [height=30])
AC_OUTPUT
