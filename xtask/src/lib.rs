//! The committed files that derive from the code: the C header, the bindings, the reference and the record of the interface.

mod fortran;
mod header;
mod python;
mod record;
mod reference;
mod stdcall;
mod vba;

use esgkit::Table;
use esgkit::internal::{Answer, Function, catalogue};
use header::Header;
use std::error::Error;
use std::fmt::Write;
use std::path::Path;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const RECORD: &str = "packaging/abi.txt";

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies within the workspace")
}

/// A committed file, with Unix line ends. One that is not there yet is empty.
fn committed(path: &str) -> String {
    std::fs::read_to_string(root().join(path)).unwrap_or_default().replace("\r\n", "\n")
}

/// A function, and the result of its worked example.
type Example = (&'static Function, Answer);

fn examples() -> Result<Vec<Example>> {
    let scratch = tempfile::tempdir()?;
    let run = |&function: &&'static Function| {
        let arguments: Vec<Table> = function.example(scratch.path());
        let answer = function.call(&arguments.iter().collect::<Vec<_>>());
        Ok((function, answer.map_err(|error| format!("the example of {}: {error}", function.name))?))
    };
    catalogue().iter().map(run).collect()
}

/// Words on lines of at most 120 characters. The first starts with `first`, and each but the last ends in `end`.
fn wrapped(first: &str, text: &str, indent: &str, end: &str) -> String {
    let mut lines = Vec::new();
    let mut line = first.to_owned();
    for word in text.split(' ') {
        if line.len() + word.len() + end.len() >= 118 {
            lines.push(std::mem::replace(&mut line, indent.to_owned()));
        }
        let _ = write!(line, "{word} ");
    }
    lines.push(line);
    lines.iter().map(|line| line.trim_end()).collect::<Vec<_>>().join(&format!("{end}\n"))
}

/// Each file's path and contents, as the code now gives them.
pub struct Generated(Vec<(&'static str, String)>);

impl Generated {
    pub fn new() -> Result<Self> {
        let header = Header::generate()?;
        let examples = examples()?;
        Ok(Self(vec![
            ("include/esgkit.f90", fortran::module(&header)?),
            ("excel/xll/src/stdcall.rs", stdcall::twins(&header)?),
            ("excel/vba/runtime/declares.bas", vba::declares(&header)?),
            ("python/esgkit/_catalogue.py", python::module(&examples)?),
            ("docs/functions.md", reference::page()?),
            (RECORD, record::text(&header, &examples)?),
            ("include/esgkit.h", header.text),
        ]))
    }

    /// The files that differ from those in the checkout.
    pub fn stale(&self) -> impl Iterator<Item = &(&'static str, String)> {
        self.0.iter().filter(|(path, contents)| committed(path) != *contents)
    }

    /// The promises of the committed record that the code no longer keeps.
    pub fn broken_promises(&self) -> Vec<String> {
        let current = self.0.iter().filter(|(path, _)| *path == RECORD);
        current.flat_map(|(_, record)| record::broken(&committed(RECORD), record)).collect()
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn no_generated_file_is_stale_and_no_promise_is_broken() {
        let generated = super::Generated::new().unwrap();
        assert_eq!(generated.broken_promises(), [""; 0], "callers rely on these");
        let stale: Vec<&str> = generated.stale().map(|(path, _)| *path).collect();
        assert_eq!(stale, [""; 0], "run cargo xtask");
    }
}
