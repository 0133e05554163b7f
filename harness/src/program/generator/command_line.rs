//! Chooses a whole program's options, operands and environment.

use super::UTF8_LOCALE;
use super::extensions::debug_flags;
use super::feature::Construct::*;
use super::writer::{Writer, to_bytes};

impl Writer<'_, '_> {
    pub(super) fn choose_options(&mut self) {
        if self.has(Locale) {
            self.program.env.insert("LC_ALL".into(), UTF8_LOCALE.into());
        }
        if self.strays(12) {
            self.one_of(&["-s", "-s", "-sDdivnum", "-sUlen"]);
        }
        if !self.has(Options) {
            return;
        }
        for _ in 0..=self.below(3) {
            if self.has(Extensions) && !self.one_in(4) {
                self.gnu_option();
            } else {
                self.posix_option();
            }
        }
    }

    /// Writes the files that are read before, after or instead of standard input.
    pub(super) fn choose_operands(&mut self) {
        if !self.has(Operands) {
            return;
        }
        let count = 1 + self.below(3);
        let stdin_at = self.below(count + 1);
        let mut closing = "";
        for position in 0..=count {
            if position == stdin_at || self.one_in(10) {
                self.arg("-");
            } else if self.uses(Errors, 2) {
                self.arg("missing");
            } else {
                let mut text = std::mem::take(&mut closing).to_owned() + &self.lines();
                if self.strays(3) {
                    text += &self.builtin("len(a\n");
                    closing = "b)";
                }
                text += &format!("{}\n", self.known_name());
                let name = self.file(&text);
                self.arg(name);
            }
            if self.uses(Options, 2) || self.strays(3) {
                self.posix_option();
            }
        }
    }

    fn arg(&mut self, arg: impl Into<String>) {
        self.program.args.push(to_bytes(&arg.into()));
    }

    /// An option whose value is in the same argument, or in the next.
    fn option(&mut self, option: &str, value: &str) {
        if self.one_in(2) {
            self.arg(option);
            self.arg(value);
        } else {
            self.arg(format!("{option}{value}"));
        }
    }

    fn posix_option(&mut self) {
        self.callable = self.callable.max(1);
        let name = self.known_name();
        match self.below(8) {
            0..=4 => {
                let value = self.pick(&[
                    "=a", "=1", "", "=", "=a=b", "=$1.$#", "=`a'", "=a b", "=a,b",
                ]);
                self.option("-D", &format!("{name}{value}"));
            }
            5 => self.option("-U", &name),
            6 if self.has(Unportable) => self.arg("-s"),
            7 if !self.has(Extensions) && self.strays(2) => {
                self.one_of(&["-B8192", "-H199", "-S200", "-T1024", "-g", "-Q"]);
            }
            _ => {
                let (option, builtin) =
                    (self.pick(&["-U", "-D"]), self.pick(&["len", "incr", "dnl"]));
                self.option(option, builtin);
            }
        }
    }

    fn gnu_option(&mut self) {
        match self.below(16) {
            0..=2 => self.one_of(&["-s", "-s", "-sQ"]),
            3..=4 => self.one_of(&["-G", "-G", "--traditional"]),
            5..=6 => {
                self.one_of(&["-P", "-P", "--prefix-builtins", "--prefix"]);
                self.prefix = "m4_";
            }
            7..=9 => {
                let option = format!("-d{}", debug_flags(self));
                self.arg(option);
            }
            10 => {
                let name = if self.one_in(2) {
                    self.known_name()
                } else {
                    self.builtin("define")
                };
                self.option("-t", &name);
            }
            11 => self.one_of(&["-E", "-EE", "-Q", "--fatal-warnings", "--quiet"]),
            12 => self.one_of(&["-l1", "-l4", "--arglength=2", "-L2", "-L4", "-L0"]),
            13 => self.one_of(&[
                "-g",
                "-i",
                "-H17",
                "--warn-macro-sequence",
                "--debugfile=log",
            ]),
            14 => drop(
                self.program
                    .env
                    .insert("POSIXLY_CORRECT".into(), "1".into()),
            ),
            _ => self.search_path(),
        }
    }

    fn one_of(&mut self, options: &[&str]) {
        let option = self.pick(options);
        self.arg(option);
    }

    /// Puts the file that other programs fail to include where only a search will find it.
    fn search_path(&mut self) {
        let text = self.word() + "\n";
        self.program
            .files
            .insert("lib/missing".into(), to_bytes(&text));
        if self.one_in(2) {
            self.option("-I", "lib");
        } else {
            self.program.env.insert("M4PATH".into(), "none:lib".into());
        }
    }
}
