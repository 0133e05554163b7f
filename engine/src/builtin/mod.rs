//! The builtin macros: one table, and one short function for each.

mod arithmetic;
mod conditionals;
mod debugging;
mod definitions;
mod delimiters;
mod diversions;
mod input;
mod mark;
mod patterns;
mod strings;
mod system;
mod translit;

use crate::Dialect;
use crate::bytes::text;
use crate::call::Call;
use crate::diagnostic::Result;
use crate::dialect::{Changeword, Extensions, Mkstemp};
use crate::macros::Value;
use crate::state::State;
pub(crate) use mark::{drop_marks, marked};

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
    /// The sets of extensions that have it, or none if POSIX does.
    sets: &'static [Extensions],
    /// Where it is called with no arguments, it works on an empty one.
    pub(crate) counts_nothing: bool,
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
        sets: &[],
        counts_nothing: false,
        takes_builtins: false,
        passes_lists: false,
    }
}

const GNU: &[Extensions] = &[Extensions::Gnu];
const BSD: &[Extensions] = &[Extensions::Bsd];
const GNU_BSD: &[Extensions] = &[Extensions::Gnu, Extensions::Bsd];
const EVERY_SET: &[Extensions] = &[Extensions::Gnu, Extensions::Bsd, Extensions::Sysv];

const fn extension(
    sets: &'static [Extensions],
    name: &'static str,
    run: Run,
    fewest: usize,
    most: usize,
) -> Builtin {
    Builtin {
        sets,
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

    const fn counting_nothing(mut self) -> Self {
        self.counts_nothing = true;
        self
    }

    /// POSIX does not have it.
    pub(crate) fn is_extension(&self) -> bool {
        !self.sets.is_empty()
    }

    fn exists_in(&self, dialect: &Dialect) -> bool {
        match self.name {
            "changeword" => dialect.changeword == Changeword::On,
            "mkstemp" => dialect.mkstemp == Mkstemp::Present,
            _ => !self.is_extension() || self.sets.contains(&dialect.extensions),
        }
    }
}

static BUILTINS: &[Builtin] = &[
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
    extension(GNU, "format", strings::format, 1, ANY),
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
];

/// Stands for a builtin that a frozen file names and this dialect lacks.
pub(crate) static PLACEHOLDER: Builtin =
    extension(GNU, "placeholder", definitions::placeholder, 0, ANY);

/// The builtin whose own name is `name`, whatever that name is defined as now.
pub(crate) fn named(name: &[u8], dialect: &Dialect) -> Option<&'static Builtin> {
    find(name).filter(|builtin| builtin.exists_in(dialect))
}

fn find(name: &[u8]) -> Option<&'static Builtin> {
    let index = BUILTINS.binary_search_by_key(&name, |builtin| builtin.name.as_bytes());
    Some(&BUILTINS[index.ok()?])
}

/// Whether some m4 predefines `name`, although POSIX does not.
pub(crate) fn is_extension(name: &[u8]) -> bool {
    const PLATFORMS: [&[u8]; 6] = [
        b"__gnu__",
        b"__os2__",
        b"__unix__",
        b"__windows__",
        b"os2",
        b"windows",
    ];
    PLATFORMS.contains(&name) || find(name).is_some_and(Builtin::is_extension)
}

/// Makes the definitions that a run starts with.
pub(crate) fn define_all(state: &mut State<'_>, is_prefixed: bool) {
    let mut dialect = state.dialect;
    if state.settings.traditional {
        (dialect.extensions, dialect.changeword) = (Extensions::Sysv, Changeword::Off);
    }
    for builtin in BUILTINS
        .iter()
        .filter(|builtin| builtin.exists_in(&dialect))
    {
        let name = text![if is_prefixed { "m4_" } else { "" }, builtin.name];
        state.macros.define(&name, Value::Builtin(builtin));
    }
    let platform: &[&str] = match dialect.extensions {
        Extensions::Gnu => &["__gnu__", "__unix__"],
        Extensions::Sysv => &["unix"],
        Extensions::Bsd | Extensions::None => &[],
    };
    for name in platform {
        state.macros.define(name.as_bytes(), Value::Text(b""));
    }
}
