//! Every quirk. [`super::declare`] says how an entry reads.

use super::declare::quirks;
use crate::Hazard;

quirks! {
    changeword: Changeword "changeword" "names.predefined"
    "Whether the changeword builtin and the -W option exist."
    Open(Hazard::ExtensionBuiltin) {
        Off "off" permitted [POSIX GNU BSD SYSV] "has no changeword"
        On "on" permitted [] "has changeword, as GNU M4 does when configured for it"
    }

    wrap_order: WrapOrder "wrap-order" "m4wrap.order"
    "The order in which texts saved by m4wrap are read."
    Settled("call m4wrap once, on a macro that collects the texts") {
        Fifo "fifo" permitted [POSIX BSD SYSV] "reads them in the order of the calls"
        Lifo "lifo" forbidden [GNU] "reads the last one first"
    }
}
