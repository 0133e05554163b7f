//! The packages that provide well-known Autoconf macros.

use bstr::ByteSlice;

/// How the names of its macros start, the package, and a macro that shows that it is installed. The first match counts.
const PACKAGES: [(&[&str], &str, &str); 17] = [
    (
        &[
            "AM_GNU_GETTEXT",
            "AM_ICONV",
            "AM_NLS",
            "AM_PO_",
            "AC_LIB_",
            "gt_",
        ],
        "gettext",
        "AM_GNU_GETTEXT",
    ),
    (
        &["AM_PATH_PYTHON", "AM_PATH_LISPDIR"],
        "automake",
        "AM_INIT_AUTOMAKE",
    ),
    (
        &["AM_GLIB_", "AM_PATH_GLIB", "GLIB_"],
        "GLib's development files",
        "GLIB_GSETTINGS",
    ),
    (
        &["AM_PATH_"],
        "the development files of the library in its name",
        "",
    ),
    (
        &["LTDL_", "LT_LIB_DLLOAD", "AC_LIBLTDL_"],
        "libltdl's development files",
        "LTDL_INIT",
    ),
    (
        &[
            "LT_",
            "AC_LIBTOOL_",
            "AC_PROG_LIBTOOL",
            "AM_PROG_LIBTOOL",
            "AC_DISABLE_S",
            "AC_ENABLE_S",
        ],
        "libtool",
        "LT_INIT",
    ),
    (&["AM_"], "automake", "AM_INIT_AUTOMAKE"),
    (&["PKG_"], "pkgconf", "PKG_CHECK_MODULES"),
    (&["AX_", "DX_"], "autoconf-archive", "AX_BOOST_BASE"),
    (
        &["gl_"],
        "gnulib, which the project's bootstrap script imports",
        "",
    ),
    (&["XORG_"], "X.Org's util-macros", "XORG_MACROS_VERSION"),
    (&["GTK_DOC_"], "gtk-doc", "GTK_DOC_CHECK"),
    (
        &["IT_PROG_INTLTOOL", "AC_PROG_INTLTOOL"],
        "intltool",
        "IT_PROG_INTLTOOL",
    ),
    (
        &["GOBJECT_INTROSPECTION_"],
        "gobject-introspection",
        "GOBJECT_INTROSPECTION_CHECK",
    ),
    (&["GNOME_"], "gnome-common", "GNOME_COMPILE_WARNINGS"),
    (&["YELP_"], "yelp-tools", "YELP_HELP_INIT"),
    (&["GUILE_"], "Guile's development files", "GUILE_PROGS"),
];

/// The package that would provide the macro `name`, unless it is installed. `is_installed` says whether a macro is.
pub(super) fn missing(name: &[u8], is_installed: impl Fn(&[u8]) -> bool) -> Option<&'static str> {
    let provides = |starts: &[&str]| starts.iter().any(|start| name.starts_with_str(start));
    let &(_, package, sign) = PACKAGES.iter().find(|(starts, ..)| provides(starts))?;
    (!is_installed(sign.as_bytes())).then_some(package)
}
