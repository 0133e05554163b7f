//! Autoconf's files, where Autoconf is not installed. The rest is among the tests of real software.

use super::{inputs, run};
use crate::project::Run;

#[test]
fn it_says_what_to_install() {
    let project = inputs();
    project.write("macro.m4", "AC_DEFUN([MY_CHECK], [:])\n");
    for file in ["eaten-brackets.ac", "macro.m4"] {
        let mut command = project.command();
        command
            .args(["lint", "--", file])
            .env("PATH", "")
            .env_remove("AC_MACRODIR");
        Run::from(command.output().unwrap())
            .exits(2)
            .says("Install the package `autoconf`");
    }
    run(&project, "lint --language m4 macro.m4").exits(0);
}
