//! What a package installs beside the executables, and the conventions of a command line.

use crate::project::{Project, Run};

/// The subcommands that `--help` lists.
fn subcommands(project: &Project) -> Vec<String> {
    let help = project.run(&["--help"]).stdout;
    let listed = help
        .split_once("Commands:\n")
        .unwrap()
        .1
        .lines()
        .take_while(|line| !line.is_empty());
    let names = listed.map(|line| line.split_whitespace().next().unwrap().to_owned());
    names.filter(|name| name != "help").collect()
}

#[test]
fn every_command_has_a_manual_page_and_examples() {
    let project = Project::new();
    project.run(&["man", "man1"]).exits(0);
    assert!(project.read("man1/m4check.1").contains(".SH EXIT STATUS"));
    for name in subcommands(&project) {
        let page = project.read(format!("man1/m4check-{name}.1"));
        assert!(
            page.contains(&format!("SYNOPSIS\nm4check {name}")),
            "{page}"
        );
        assert!(page.contains(".SH EXAMPLE"), "{name} has no example");
    }
}

#[test]
fn completions_know_the_commands_and_options() {
    for shell in ["bash", "zsh", "fish"] {
        Project::new()
            .run(&["completions", shell])
            .exits(0)
            .prints("certify")
            .prints("bless");
    }
}

#[test]
fn every_option_of_the_engine_is_in_its_manual_page_and_its_completions() {
    let project = Project::new();
    project.run(&["man", "man1"]).exits(0);
    let page = project.read("man1/m4ref.1").replace('\\', "");
    let script = project.run(&["completions", "bash", "--m4ref"]);
    let help = project.run(&["m4", "--help"]).stdout;
    let words = help.split(|c: char| !c.is_ascii_lowercase() && c != '-');
    let options = Vec::from_iter(words.filter(|word| word.starts_with("--") && word.len() > 2));
    assert!(options.len() > 20);
    for option in options {
        script.prints(option);
        assert!(page.contains(option), "{option}");
    }
}

#[test]
fn no_color_turns_colour_off() {
    let project = Project::new();
    let certify = ["certify", "--m4", "cat", "--filter", "posix/examples"];
    for args in [&certify[..], &["--help"], &["--no-such-option"]] {
        let has_colour = |no_color| {
            let mut command = project.command();
            command
                .args(args)
                .env("CLICOLOR_FORCE", "1")
                .env("NO_COLOR", no_color);
            let run = Run::from(command.output().unwrap());
            (run.stdout + &run.stderr).contains('\x1b')
        };
        assert!(has_colour("") && !has_colour("1"), "{args:?}");
    }
    assert!(!project.read("reports/latest/report.tap").contains('\x1b'));
}
