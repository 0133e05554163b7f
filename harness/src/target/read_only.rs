//! Starts a program that is no target, but must change nothing.

use std::io;
use std::path::Path;
use std::process::{Child, Command};

use super::Confinement;

/// Starts `command` with the right to write only in `directory`. `None` if the system cannot see to that.
pub fn spawn_read_only(command: &mut Command, directory: &Path) -> Option<io::Result<Child>> {
    let confinement = Confinement::available();
    (confinement.is_enforced()).then(|| confinement.spawn(command, directory, None))
}
