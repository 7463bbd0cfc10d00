//! What the tests share: short ways to call the catalogue, read its results and find the acceptance data.

use esgkit::{Cell, Table};
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

pub trait AsTable {
    fn as_table(&self) -> Table;
}

impl AsTable for Table {
    fn as_table(&self) -> Table {
        self.clone()
    }
}

impl AsTable for str {
    fn as_table(&self) -> Table {
        self.into()
    }
}

impl AsTable for f64 {
    fn as_table(&self) -> Table {
        (*self).into()
    }
}

impl AsTable for i32 {
    fn as_table(&self) -> Table {
        f64::from(*self).into()
    }
}

/// A slice of numbers becomes a column.
impl AsTable for [f64] {
    fn as_table(&self) -> Table {
        Table::new(1, self.iter().map(|&value| value.into()).collect())
    }
}

/// `attempt!("fit", data, "rsln2")` calls a function with tables, texts, numbers or columns.
macro_rules! attempt {
    ($function:expr $(, $argument:expr)* $(,)?) => {{
        #[allow(unused_imports)]
        use $crate::support::AsTable;
        esgkit::call($function, &[$(&$argument.as_table()),*])
    }};
}

/// The result of a call that must succeed.
macro_rules! call {
    ($($call:tt)+) => {
        attempt!($($call)+).unwrap_or_else(|error| panic!("{error}"))
    };
}

/// The message of a call that must fail.
macro_rules! refusal {
    ($($call:tt)+) => {
        attempt!($($call)+).map(drop).expect_err("the call should fail").to_string()
    };
}

/// The warnings of a call that must succeed, without their prefix.
macro_rules! warnings {
    ($function:expr $(, $argument:expr)* $(,)?) => {{
        #[allow(unused_imports)]
        use $crate::support::AsTable;
        let answer = esgkit::internal::find($function).unwrap().call(&[$(&$argument.as_table()),*]);
        answer.unwrap_or_else(|error| panic!("{error}")).warnings().map(String::from).collect::<Vec<String>>()
    }};
}

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// A file of the acceptance data. Mark its test `#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]`.
pub fn data_path(name: &str) -> PathBuf {
    Path::new(&std::env::var_os("ESGKIT_DATA").expect("ESGKIT_DATA is set")).join(name)
}

/// The cells of a file of the acceptance data.
pub fn data(name: &str) -> Table {
    call!("read", data_path(name).to_str().unwrap())
}

/// The number in a result of one cell.
#[track_caller]
pub fn scalar(table: &Table) -> f64 {
    assert_eq!(table.cells().len(), 1);
    table.cells()[0].number().unwrap()
}

/// The rows of a table after its header.
pub fn body(table: &Table) -> impl Iterator<Item = &[Cell]> {
    table.iter_rows().skip(1)
}

/// A column of a table with a header, with NaN for cells that are not numbers.
#[track_caller]
pub fn column(table: &Table, name: &str) -> Vec<f64> {
    let position = table.row(0).iter().position(|cell| cell.to_string() == name);
    let position = position.unwrap_or_else(|| panic!("no column {name} in {:?}", table.row(0)));
    body(table).map(|row| row[position].number().unwrap_or(f64::NAN)).collect()
}

/// The number in a named column of the first row that starts with `label`.
#[track_caller]
pub fn lookup(table: &Table, label: &str, name: &str) -> f64 {
    let row = body(table).position(|row| row[0].to_string() == label);
    column(table, name)[row.unwrap_or_else(|| panic!("no row {label}"))]
}

/// A table with a header, from named columns. NaN is a blank.
pub fn table_of(columns: &[(&str, &[f64])]) -> Table {
    let cell = |value: f64| if value.is_nan() { Cell::Empty } else { value.into() };
    let body = (0..columns[0].1.len()).flat_map(|row| columns.iter().map(move |(_, values)| cell(values[row])));
    Table::new(columns.len(), columns.iter().map(|&(name, _)| name.into()).chain(body).collect())
}

/// A column of log returns under a header that says so.
pub fn log_returns(values: &[f64]) -> Table {
    table_of(&[("log_return", values)])
}

/// Log returns, which go into a call under a header that says so.
pub struct Returns(pub Vec<f64>);

impl AsTable for Returns {
    fn as_table(&self) -> Table {
        log_returns(&self.0)
    }
}

impl std::ops::Deref for Returns {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &self.0
    }
}

/// One simulated history of a model.
pub fn returns_of(model: &str, seed: i32, steps: i32) -> Returns {
    Returns(column(&call!("simulate_path", model, seed, 0, steps, "series=log_return"), "log_return"))
}

/// The frequency of undated daily prices.
pub const DAILY: &str = "periods_per_year=252";
pub const MONTHLY: &str = "periods_per_year=12";

/// An entry of a model.
#[track_caller]
pub fn entry(model: &Table, name: &str) -> f64 {
    scalar(&call!("model_get", model, name))
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "found {found}, expected {expected} within {tolerance}");
}

#[track_caller]
pub fn assert_mentions(message: &str, parts: &[&str]) {
    assert!(parts.iter().all(|part| message.contains(part)), "{message:?} should mention {parts:?}");
}

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

pub fn std_dev(values: &[f64]) -> f64 {
    let mean = mean(values);
    (values.iter().map(|value| (value - mean) * (value - mean)).sum::<f64>() / (values.len() - 1) as f64).sqrt()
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

/// Property tests that try the same cases on every run.
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config { cases, rng_seed, failure_persistence: None, ..Default::default() }
}

/// The word of a message that begins with `start`, as a user would paste it.
#[track_caller]
pub fn remedy(message: &str, start: &str) -> String {
    let word = message.split(' ').find(|word| word.starts_with(start));
    word.unwrap_or_else(|| panic!("{message:?} offers no {start}")).trim_end_matches([',', ';', '.']).into()
}

#[track_caller]
pub fn assert_all_near(found: &[f64], expected: &[f64], tolerance: f64) {
    assert!(found.len() == expected.len() && !found.is_empty(), "{} values for {}", found.len(), expected.len());
    found.iter().zip(expected).for_each(|(&found, &expected)| assert_near(found, expected, tolerance));
}

/// The name of the folder in which a set is being written, or was left.
pub fn partial(folder: &Path, set: &str) -> Option<String> {
    let mut names = folder.read_dir().unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    names.find(|name| name.starts_with(&format!("{set}.")) && name.ends_with(".partial"))
}
