//! A program of several files, taken from the disk without running any m4 or shell command.

use std::env;
use std::os::unix::ffi::OsStringExt;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use m4check_cases::{Invocation, Text};

use super::relocation::Relocation;
use super::shadow::Shadow;
use super::{Recording, frozen};

/// How long the engine may take to find the files.
const TIME: Duration = Duration::from_secs(5);

/// What m4 would read here if given `args` and `stdin`, moved into one directory.
pub fn gather(args: Vec<Text>, stdin: Text) -> Result<(Invocation, Relocation)> {
    let here = env::current_dir().context("cannot find the current directory")?;
    let here = here.to_string_lossy();
    let shadow = Shadow::start(args.clone());
    shadow.feed(stdin.clone());
    let (access, obstacle) = shadow.finish(TIME, None);
    if let Some(obstacle) = obstacle {
        bail!(obstacle);
    }
    let search_path = env::var_os("M4PATH").filter(|_| !access.read.is_empty());
    let recording = Recording {
        env: search_path
            .map(|it| ("M4PATH".into(), it.into_vec().into()))
            .into_iter()
            .collect(),
        directories: vec![here.clone().into()],
        args,
        stdin,
        access,
        ..Recording::default()
    };
    let relocation = Relocation::new(&recording, &here);
    let frozen = Vec::from_iter(frozen::reloaded(&recording));
    Ok((
        relocation.invocation(&recording.invocation(), &frozen),
        relocation,
    ))
}
