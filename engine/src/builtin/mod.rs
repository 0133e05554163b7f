//! The builtin macros: one table, and one short function for each, which names its clause.

mod arithmetic;
mod conditionals;
mod debugging;
mod definitions;
mod delimiters;
mod diversions;
mod input;
mod patterns;
mod strings;
mod system;
mod translit;

use crate::bytes::text;
use crate::call::Run;
use crate::dialect::Extensions;
use crate::macros::Value;
use crate::signature::Signature;
use crate::state::State;

struct Builtin {
    signature: Signature,
    run: Run,
}

const ANY: usize = usize::MAX;

/// One that needs an argument is blind.
const fn posix(name: &'static str, run: Run, fewest: usize, most: usize) -> Builtin {
    let signature = Signature {
        name,
        index: 0,
        fewest,
        most,
        is_blind: fewest > 0,
        sets: &[],
        counts_nothing: false,
        takes_builtins: false,
        passes_lists: false,
    };
    Builtin { signature, run }
}

const GNU: &[Extensions] = &[Extensions::Gnu];
const BSD: &[Extensions] = &[Extensions::Bsd, Extensions::BsdG];
const GNU_BSD: &[Extensions] = &[Extensions::Gnu, Extensions::Bsd, Extensions::BsdG];
const GNU_BSD_G: &[Extensions] = &[Extensions::Gnu, Extensions::BsdG];
const EVERY_SET: &[Extensions] = &[
    Extensions::Gnu,
    Extensions::Bsd,
    Extensions::BsdG,
    Extensions::Sysv,
];

const fn extension(
    sets: &'static [Extensions],
    name: &'static str,
    run: Run,
    fewest: usize,
    most: usize,
) -> Builtin {
    let mut builtin = posix(name, run, fewest, most);
    builtin.signature.sets = sets;
    builtin
}

impl Builtin {
    const fn taking_builtins(mut self) -> Self {
        self.signature.takes_builtins = true;
        self
    }

    const fn passing_lists(mut self) -> Self {
        self.signature.passes_lists = true;
        self
    }

    const fn counting_nothing(mut self) -> Self {
        self.signature.counts_nothing = true;
        self
    }
}

/// In order of name, but for the placeholder, which is last.
const BUILTINS: &[Builtin] = &[
    extension(GNU_BSD, "__file__", debugging::file, 0, 0),
    extension(GNU_BSD, "__line__", debugging::line, 0, 0),
    extension(GNU, "__program__", debugging::program, 0, 0),
    extension(GNU_BSD, "builtin", definitions::builtin, 1, ANY).taking_builtins(),
    posix("changecom", delimiters::changecom, 0, 2),
    posix("changequote", delimiters::changequote, 0, 2),
    extension(GNU, "changeword", input::changeword, 1, 1),
    extension(GNU, "debugfile", debugging::debugfile, 0, 1),
    extension(GNU, "debugmode", debugging::debugmode, 0, 1),
    posix("decr", arithmetic::decr, 1, 1).counting_nothing(),
    posix("define", definitions::define, 1, 2).taking_builtins(),
    posix("defn", definitions::defn, 1, ANY),
    posix("divert", diversions::divert, 0, 1),
    posix("divnum", diversions::divnum, 0, 0),
    posix("dnl", input::dnl, 0, 0),
    posix("dumpdef", debugging::dumpdef, 0, ANY),
    posix("errprint", debugging::errprint, 1, ANY),
    extension(GNU_BSD, "esyscmd", system::esyscmd, 1, 1),
    posix("eval", arithmetic::eval, 1, 3).counting_nothing(),
    extension(BSD, "expr", arithmetic::eval, 1, 3),
    extension(GNU_BSD_G, "format", strings::format, 1, ANY),
    posix("ifdef", conditionals::ifdef, 2, 3).passing_lists(),
    posix("ifelse", conditionals::ifelse, 1, ANY).passing_lists(),
    posix("include", input::include, 1, 1),
    posix("incr", arithmetic::incr, 1, 1).counting_nothing(),
    posix("index", strings::index, 2, 2).counting_nothing(),
    extension(GNU_BSD, "indir", definitions::indir, 1, ANY).taking_builtins(),
    posix("len", strings::len, 1, 1).counting_nothing(),
    posix("m4exit", system::m4exit, 0, 1),
    posix("m4wrap", input::m4wrap, 1, ANY),
    extension(EVERY_SET, "maketemp", system::maketemp, 1, 1),
    posix("mkstemp", system::mkstemp, 1, 1),
    extension(BSD, "paste", diversions::paste, 1, 1),
    extension(GNU_BSD, "patsubst", patterns::patsubst, 2, 3),
    posix("popdef", definitions::popdef, 1, ANY),
    posix("pushdef", definitions::pushdef, 1, 2).taking_builtins(),
    extension(GNU_BSD, "regexp", patterns::regexp, 2, 3),
    posix("shift", conditionals::shift, 1, ANY).passing_lists(),
    posix("sinclude", input::sinclude, 1, 1),
    extension(BSD, "spaste", diversions::spaste, 1, 1),
    posix("substr", strings::substr, 2, 3),
    posix("syscmd", system::syscmd, 1, 1),
    posix("sysval", system::sysval, 0, ANY),
    posix("traceoff", debugging::traceoff, 0, ANY),
    posix("traceon", debugging::traceon, 0, ANY),
    posix("translit", translit::translit, 2, 3),
    posix("undefine", definitions::undefine, 1, ANY),
    posix("undivert", diversions::undivert, 0, ANY),
    extension(BSD, "unix", system::unix, 1, ANY),
    extension(GNU, "placeholder", definitions::placeholder, 0, ANY),
];

/// The code of each builtin, at the index in its signature.
pub(crate) static CODE: [Run; BUILTINS.len()] = {
    let (mut code, mut index) = ([BUILTINS[0].run; _], 0);
    while index < BUILTINS.len() {
        code[index] = BUILTINS[index].run;
        index += 1;
    }
    code
};

/// Those of all but the placeholder.
pub(crate) static SIGNATURES: [Signature; BUILTINS.len() - 1] = {
    let (mut signatures, mut index) = ([signature(0); _], 0);
    while index < BUILTINS.len() - 1 {
        signatures[index] = signature(index);
        index += 1;
    }
    signatures
};

/// Stands for a builtin that a frozen file names and this dialect lacks.
pub(crate) static PLACEHOLDER: Signature = signature(BUILTINS.len() - 1);

const fn signature(index: usize) -> Signature {
    Signature {
        index,
        ..BUILTINS[index].signature
    }
}

/// Makes the definitions that a run starts with. Clause `builtins.available`.
pub(crate) fn define_all(state: &mut State<'_>, is_prefixed: bool) {
    let builtins = match state.settings.traditional {
        true => state.builtins.traditional(),
        false => state.builtins,
    };
    for builtin in builtins.each() {
        let name = match is_prefixed {
            true => &text!["m4_", builtin.name],
            false => builtin.name.as_bytes(),
        };
        state.macros.define(name, Value::Builtin(builtin));
    }
    for name in builtins.platform_macros() {
        state.macros.define(name.as_bytes(), Value::Text(b""));
    }
}
