//! Lists the data files of this crate for `src/embedded.rs`, so that adding a file needs no Rust.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

const FOLDERS: [&str; 5] = ["clauses", "dialect", "floors", "gnu", "posix"];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Watching the crate's root also notices a folder that appears later.
    println!("cargo::rerun-if-changed=.");
    let mut paths = Vec::new();
    for folder in FOLDERS.map(Path::new).into_iter().filter(|f| f.is_dir()) {
        collect(folder, &mut paths)?;
    }
    paths.sort();

    let mut list = String::from("&[\n");
    for path in &paths {
        let file = format!(r#"concat!(env!("CARGO_MANIFEST_DIR"), "/", {path:?})"#);
        writeln!(
            list,
            "File {{ path: {path:?}, bytes: include_bytes!({file}) }},"
        )?;
    }
    list.push(']');
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?);
    Ok(fs::write(out.join("files.rs"), list)?)
}

fn collect(folder: &Path, paths: &mut Vec<String>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            collect(&path, paths)?;
        } else if path.extension().is_some_and(|found| found == "toml") {
            paths.push(path.to_string_lossy().into_owned());
        }
    }
    Ok(())
}
