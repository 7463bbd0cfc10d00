//! The tests' files and folders, and the programs that they run.

use esgkit::Table;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The cells of a file.
#[track_caller]
pub fn read_file(path: impl AsRef<Path>) -> Table {
    call!("read", path.as_ref().to_str().unwrap())
}

/// The cells of a file under `tests/suite`.
#[track_caller]
pub fn fixture(name: &str) -> Table {
    read_file(root().join("tests/suite").join(name))
}

/// A file of the acceptance data. Mark its test `#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]`.
pub fn data_path(name: &str) -> PathBuf {
    Path::new(&std::env::var_os("ESGKIT_DATA").expect("ESGKIT_DATA is set")).join(name)
}

/// The cells of a file of the acceptance data.
pub fn data(name: &str) -> Table {
    read_file(data_path(name))
}

/// The names in a folder, in order.
pub fn names_in(folder: &Path) -> Vec<String> {
    let mut names: Vec<String> =
        folder.read_dir().unwrap().map(|it| it.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

/// The name of the folder in which a set is being written, or was left.
pub fn partial(folder: &Path, set: &str) -> Option<String> {
    names_in(folder).into_iter().find(|name| name.starts_with(&format!("{set}.")) && name.ends_with(".partial"))
}

/// Runs the `esgkit` command in a folder.
pub fn esgkit(folder: &Path, words: &[&str]) -> Output {
    Command::new(env!("CARGO_BIN_EXE_esgkit")).current_dir(folder).args(words).output().unwrap()
}

/// Runs a script with this build of `esgkit` and the system's own commands, and stops it at the first failure.
#[cfg(unix)]
pub fn shell(folder: &Path, script: &str) -> Output {
    let commands = Path::new(env!("CARGO_BIN_EXE_esgkit")).parent().unwrap();
    let path = format!("{}:/usr/bin:/bin", commands.display());
    Command::new("/bin/sh").env("PATH", path).current_dir(folder).args(["-ec", script]).output().unwrap()
}

/// What a program printed, if it succeeded.
#[track_caller]
pub fn stdout(output: Output) -> String {
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}
