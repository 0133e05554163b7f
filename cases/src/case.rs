//! A case: an input, what must come of it, and the clauses that say so.

use serde::{Deserialize, Serialize};

use crate::{Expect, Invocation};

/// One case, from a case file or from an example in the GNU manual.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Case {
    /// The first part of the id, such as `posix`.
    pub suite: String,
    /// The second part of the id: the file's name, or the manual's node.
    pub topic: String,
    /// The last part of the id.
    pub name: String,
    /// The ids of the clauses that it tests. A failure is charged to the first.
    pub clauses: Vec<String>,
    /// Reasoning to show with a failure.
    pub why: Option<String>,
    /// Where text that is not ours comes from.
    pub credit: Option<String>,
    /// What the m4 is given.
    pub input: Invocation,
    /// What the machine must offer.
    pub needs: Vec<Need>,
    /// What must come of it.
    pub expect: Expect,
    /// The input may be past a limit that an m4 is allowed to have, so a clean refusal is no failure.
    pub may_refuse: bool,
    /// Why it cannot be run at all. Only the manual's examples have this.
    pub skip: Option<String>,
    /// The exit status by which it declares itself skipped. Only the manual's examples have this.
    pub skip_status: Option<u8>,
}

/// Something that a case needs of the machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Need {
    /// A UTF-8 locale.
    #[serde(rename = "utf-8")]
    Utf8,
    /// A shell, for `syscmd` or `esyscmd`.
    #[serde(rename = "shell")]
    Shell,
}

impl Case {
    /// `suite/topic/name`.
    pub fn id(&self) -> String {
        format!("{}/{}/{}", self.suite, self.topic, self.name)
    }

    /// The input with its needs filled in, or the reason for skipping the case on this machine.
    pub fn invocation(&self, utf8_locale: Option<&str>) -> Result<Invocation, String> {
        if let Some(reason) = &self.skip {
            return Err(reason.clone());
        }
        let mut input = self.input.clone();
        input
            .read_back
            .extend(self.expect.files_after.keys().cloned());
        if self.needs.contains(&Need::Utf8) {
            let locale = utf8_locale.ok_or("no UTF-8 locale is installed")?;
            for value in input.env.values_mut() {
                if let Ok(text) = str::from_utf8(value) {
                    *value = text.replace("{utf-8}", locale).into();
                }
            }
            if !input.sets_locale() {
                input.env.insert("LC_ALL".into(), locale.into());
            }
        }
        Ok(input)
    }
}
