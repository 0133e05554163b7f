//! Every hazard. [`super::hazards`] says how an entry reads.

super::hazards! {
    ExtensionBuiltin "extension-builtin" "names.predefined"
    "a name is used that some m4s predefine and POSIX does not"
    "quote the name if it is plain text; otherwise guard its use with ifdef"
    ["has many such builtins" "has a few" "has almost none"]

    ExtensionOption "extension-option" "options.extensions"
    "an option is used that POSIX does not have"
    "keep to -D, -U and -s"
    ["has many more" "rejects every long option" "rejects every long option"]
}
