//! The builtin macros: one table, and one short function for each.

mod arithmetic;
mod conditionals;
mod debugging;
mod definitions;
mod diversions;
mod input;
mod patterns;
mod strings;
mod system;

use crate::Dialect;
use crate::bytes::text;
use crate::call::Call;
use crate::diagnostic::Result;
use crate::dialect::Changeword;
use crate::macros::Value;
use crate::state::State;

type Run = fn(&mut Call<'_, '_>) -> Result<()>;

pub(crate) struct Builtin {
    pub(crate) name: &'static str,
    pub(crate) run: Run,
    /// With fewer arguments there is a warning, and it runs only if there is at least one.
    pub(crate) fewest: usize,
    /// With more there is a warning.
    pub(crate) most: usize,
    /// Its name is a call only when a parenthesis follows.
    pub(crate) is_blind: bool,
    /// POSIX does not have it.
    pub(crate) is_extension: bool,
    /// An argument may be a builtin, as `defn` gives one.
    pub(crate) takes_builtins: bool,
    /// It can take arguments that hold shared lists, so it must not use `Call::arg`.
    pub(crate) passes_lists: bool,
}

const ANY: usize = usize::MAX;

/// One that needs an argument is blind.
const fn posix(name: &'static str, run: Run, fewest: usize, most: usize) -> Builtin {
    Builtin {
        name,
        run,
        fewest,
        most,
        is_blind: fewest > 0,
        is_extension: false,
        takes_builtins: false,
        passes_lists: false,
    }
}

const fn gnu(name: &'static str, run: Run, fewest: usize, most: usize) -> Builtin {
    Builtin {
        is_extension: true,
        ..posix(name, run, fewest, most)
    }
}

impl Builtin {
    const fn taking_builtins(mut self) -> Self {
        self.takes_builtins = true;
        self
    }

    const fn passing_lists(mut self) -> Self {
        self.passes_lists = true;
        self
    }

    fn exists_in(&self, dialect: &Dialect) -> bool {
        self.name != "changeword" || dialect.changeword == Changeword::On
    }
}

static BUILTINS: &[Builtin] = &[
    gnu("__file__", debugging::file, 0, 0),
    gnu("__line__", debugging::line, 0, 0),
    gnu("__program__", debugging::program, 0, 0),
    gnu("builtin", definitions::builtin, 1, ANY).taking_builtins(),
    posix("changecom", input::changecom, 0, 2),
    posix("changequote", input::changequote, 0, 2),
    gnu("changeword", input::changeword, 1, 1),
    gnu("debugfile", debugging::debugfile, 0, 1),
    gnu("debugmode", debugging::debugmode, 0, 1),
    posix("decr", arithmetic::decr, 1, 1),
    posix("define", definitions::define, 1, 2).taking_builtins(),
    posix("defn", definitions::defn, 1, ANY),
    posix("divert", diversions::divert, 0, 1),
    posix("divnum", diversions::divnum, 0, 0),
    posix("dnl", input::dnl, 0, 0),
    posix("dumpdef", debugging::dumpdef, 0, ANY),
    posix("errprint", debugging::errprint, 1, ANY),
    gnu("esyscmd", system::esyscmd, 1, 1),
    posix("eval", arithmetic::eval, 1, 3),
    gnu("format", strings::format, 1, ANY),
    posix("ifdef", conditionals::ifdef, 2, 3).passing_lists(),
    posix("ifelse", conditionals::ifelse, 1, ANY).passing_lists(),
    posix("include", input::include, 1, 1),
    posix("incr", arithmetic::incr, 1, 1),
    posix("index", strings::index, 2, 2),
    gnu("indir", definitions::indir, 1, ANY).taking_builtins(),
    posix("len", strings::len, 1, 1),
    posix("m4exit", system::m4exit, 0, 1),
    posix("m4wrap", input::m4wrap, 1, ANY),
    posix("maketemp", system::maketemp, 1, 1),
    posix("mkstemp", system::mkstemp, 1, 1),
    gnu("patsubst", patterns::patsubst, 2, 3),
    posix("popdef", definitions::popdef, 1, ANY),
    posix("pushdef", definitions::pushdef, 1, 2).taking_builtins(),
    gnu("regexp", patterns::regexp, 2, 3),
    posix("shift", conditionals::shift, 1, ANY).passing_lists(),
    posix("sinclude", input::sinclude, 1, 1),
    posix("substr", strings::substr, 2, 3),
    posix("syscmd", system::syscmd, 1, 1),
    posix("sysval", system::sysval, 0, ANY),
    posix("traceoff", debugging::traceoff, 0, ANY),
    posix("traceon", debugging::traceon, 0, ANY),
    posix("translit", strings::translit, 2, 3),
    posix("undefine", definitions::undefine, 1, ANY),
    posix("undivert", diversions::undivert, 0, ANY),
];

/// Stands for a builtin that a frozen file names and this dialect lacks.
pub(crate) static PLACEHOLDER: Builtin = gnu("placeholder", definitions::placeholder, 0, ANY);

/// The builtin whose own name is `name`, whatever that name is defined as now.
pub(crate) fn named(name: &[u8], dialect: &Dialect) -> Option<&'static Builtin> {
    let index = BUILTINS.binary_search_by_key(&name, |builtin| builtin.name.as_bytes());
    Some(&BUILTINS[index.ok()?]).filter(|builtin| builtin.exists_in(dialect))
}

/// Makes the definitions that a run starts with.
pub(crate) fn define_all(state: &mut State<'_>, is_prefixed: bool) {
    let is_traditional = state.settings.traditional;
    for builtin in BUILTINS {
        if builtin.exists_in(&state.dialect) && !(builtin.is_extension && is_traditional) {
            let name = text![if is_prefixed { "m4_" } else { "" }, builtin.name];
            state.macros.define(&name, Value::Builtin(builtin));
        }
    }
    let platform: &[&str] = match is_traditional {
        true => &["unix"],
        false => &["__gnu__", "__unix__"],
    };
    for name in platform {
        state.macros.define(name.as_bytes(), Value::Text(b""));
    }
}
