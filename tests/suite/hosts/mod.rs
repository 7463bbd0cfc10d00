//! Users' files and the programs that host the library.

pub mod abi;
mod command;
mod outputs;
mod pasted;
mod sets;
mod threads;
mod user_text;

use crate::support::*;
use esgkit::internal::Argument;
use esgkit::internal::report::commands::{dashed, is_positional};
use std::path::Path;
use std::process::Output;

/// Runs the command in a folder, with the words of a line that needs no quotes.
fn run(folder: &Path, line: &str) -> Output {
    esgkit(folder, &line.split(' ').collect::<Vec<_>>())
}

/// The word that gives an argument this value on a command line.
fn word_for(argument: &Argument, value: &str) -> String {
    if is_positional(argument) { value.into() } else { format!("--{}={value}", dashed(argument.name)) }
}

/// The message of a command that must be refused.
#[track_caller]
fn refused(output: Output) -> String {
    let message = String::from_utf8(output.stderr).unwrap();
    assert_eq!((output.status.code(), output.stdout.len()), (Some(1), 0), "{message}");
    message
}

#[test]
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn a_hosts_floating_point_state_changes_no_bit_and_is_given_back() {
    let folder = tempfile::tempdir().unwrap();
    let source = root().join("tests/suite/hosts/float_state.c");
    let program = crate::hosts::abi::compiled(&source, folder.path());
    let output = std::process::Command::new(program).env_remove("LD_LIBRARY_PATH").output().unwrap();
    assert_mentions(&stdout(output), &["the same bits in 6 states"]);
}
