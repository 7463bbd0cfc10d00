//! Every function of the catalogue, with odd values for each argument and option. A call may succeed or be refused,
//! but it may not panic, hang or report a fault of its own.
//!
//! Each call runs to its end, except one that is given a million of something, which may rightly take hours. That is
//! cancelled if it is slow, and then counts as not tried: another case takes its place.
//!
//! A usual run tries a seeded share of the cases. `ESGKIT_THOROUGH=1` tries far more, and
//! `ESGKIT_THOROUGH=fit,quantile` does so for those functions alone.

#![allow(unsafe_code)]

use crate::catalogue::examples::{Example, spelt_out};
use crate::support::body;
use esgkit::internal::{Argument, Function, Key, Kind, catalogue};
use esgkit::{Cell, ErrorKind, Table};
use std::ffi::c_void;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::LazyLock;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

const NUMBERS: [f64; 17] = [
    f64::NAN,
    f64::INFINITY,
    f64::NEG_INFINITY,
    0.0,
    -0.0,
    -1.0,
    1.0,
    2.0,
    0.5,
    0.999_999_999_999_999_9,
    5e-324,
    1e-300,
    1e6,
    1e12,
    4_611_686_018_427_387_904.0,
    f64::MAX,
    f64::MIN,
];
const TEXTS: [&str; 13] =
    [" ", "?", "é\u{0}\u{202e}", ",", "1,1", "2,1", "0:1e18", "1:0", "0:0", "{", "{1,2;3}", "sample:", "1987-10"];
const PREFIXED_NAMES: [&str; 8] = ["mu", "sigma", "p12", "beta", "mu_q", "close", "date", ""];
const SHARDS: usize = 4;
/// How the words for a case spell the one odd value that is both large and within the limits.
const MILLION: &str = "1e6";

static IS_THOROUGH: LazyLock<bool> = LazyLock::new(|| std::env::var_os("ESGKIT_THOROUGH").is_some());

/// A description of an odd value, and the value.
type Odd = (String, Table);

fn scalars() -> Vec<Odd> {
    let shapes = [
        ("nothing", Table::default()),
        ("#N/A", Cell::Missing.into()),
        ("a square", Table::new(2, vec![1.0.into(); 4])),
        ("a column with a blank", Table::new(1, vec![1.0.into(), Cell::Empty, 0.5.into()])),
        ("a row with NaN", Table::new(2, vec![0.5.into(), f64::NAN.into()])),
        ("a long text", "9".repeat(5000).into()),
    ];
    let numbers = NUMBERS.map(|number| (format!("{number:e}"), number.into()));
    let texts = TEXTS.map(|text| (format!("{text:?}"), text.into()));
    numbers.into_iter().chain(texts).chain(shapes.map(|(words, table)| (words.into(), table))).collect()
}

/// The example's data, cut short, flattened, rescaled or with one odd cell.
fn odd_data(data: &Table) -> Vec<Odd> {
    let width = data.columns().max(1);
    let cells = data.cells();
    let changed = |change: &dyn Fn(usize, f64) -> f64| {
        let is_year = |at: usize| ["year", "date"].contains(&cells[at % width].to_string().as_str());
        let cell = |(at, cell): (usize, &Cell)| match cell {
            Cell::Number(value) if !is_year(at) => change(at, *value).into(),
            other => other.clone(),
        };
        Table::new(width, cells.iter().enumerate().map(cell).collect())
    };
    let mut odd = Vec::new();
    for rows in [1, 2, 3, 4, 7, 31] {
        odd.push((format!("{rows} rows"), Table::new(width, cells.iter().take(rows * width).cloned().collect())));
    }
    for number in [f64::NAN, 0.0, -1.0, 0.01, 1e-300, 1e300, f64::MAX] {
        odd.push((format!("all {number:e}"), changed(&|_, _| number)));
        odd.push((format!("scaled by {number:e}"), changed(&|_, value| value * number)));
        let middle = data.rows() / 2;
        odd.push((
            format!("a row of {number:e}"),
            changed(&|at, value| if at / width == middle { number } else { value }),
        ));
    }
    odd.push(("two values in turn".into(), changed(&|at, _| [0.01, 0.02][at / width % 2])));
    odd.push(("no header".into(), Table::new(width, cells.iter().skip(width).cloned().collect())));
    odd.push(("the last column".into(), Table::new(1, cells.iter().skip(width - 1).step_by(width).cloned().collect())));
    odd
}

/// The names of the models that can be fitted, and those of the presets and samples.
fn model_names() -> (Vec<String>, Vec<String>) {
    let models = call!("models");
    let samples = call!("samples");
    let name = |row: &[Cell]| row[0].to_string();
    let (presets, families): (Vec<_>, Vec<_>) =
        body(&models).partition(|row| row[2].to_string().starts_with("a preset"));
    (families.into_iter().map(name).collect(), presets.into_iter().chain(body(&samples)).map(name).collect())
}

/// One model of every family that has a preset or a sample, or that fits the sample of returns.
static MODELS: LazyLock<Vec<Odd>> = LazyLock::new(|| {
    let (families, ready) = model_names();
    let fit =
        |name: String| Some((name.clone(), attempt!("fit", spelt_out("sample:us_market"), *name, "from=2003").ok()?));
    let load = |name: String| Some((name.clone(), attempt!("model", *name).ok()?));
    families.into_iter().filter_map(fit).chain(ready.into_iter().filter_map(load)).collect()
});

/// A model with one entry replaced.
fn odd_entries((name, block): &Odd) -> Vec<Odd> {
    let is_input =
        |&row: &usize| block.row(row)[1].number().is_some() && !block.row(row)[0].to_string().starts_with("cov.");
    let replace = |row: usize, number: f64| {
        let mut cells = block.cells().to_vec();
        cells[row * block.columns() + 1] = number.into();
        (format!("{name} with {}={number:e}", block.row(row)[0]), Table::new(block.columns(), cells))
    };
    let numbers = [0.0, -1.0, 1.0, 0.999_999_999_999_999_9, 1e-300, 1e6, 1e300];
    (1..block.rows()).filter(is_input).flat_map(|row| numbers.map(|number| replace(row, number))).collect()
}

/// The example's options, with one of them set to each odd value and each of its choices.
fn odd_options(example: &Example, key: &Key) -> Vec<Odd> {
    let names = key
        .prefix()
        .map_or(vec![key.name.into()], |prefix| PREFIXED_NAMES.map(|name| format!("{prefix}{name}")).into());
    let texts = TEXTS.iter().chain(key.choices).map(ToString::to_string);
    let values: Vec<String> = NUMBERS.iter().map(|number| format!("{number:e}")).chain(texts).collect();
    let with = |name: &String, value: &String| (format!("{name}={value:?}"), example.options_with(name, value));
    names.iter().flat_map(|name| values.iter().map(|value| with(name, value))).collect()
}

unsafe extern "C" fn is_past(_done: f64, deadline: *mut c_void) -> i32 {
    // SAFETY: `Trial::run` passes an `Instant` that outlives the call.
    i32::from(Instant::now() > unsafe { *deadline.cast::<Instant>() })
}

struct Trial {
    example: Example,
    watchdog: Sender<String>,
    finished: usize,
    cancelled: usize,
    faults: Vec<String>,
}

impl Trial {
    /// Tries the values in one argument until enough calls have finished: a few picked by a hash, or many in a thorough run.
    fn vary(&mut self, index: usize, mut values: Vec<Odd>, [few, many]: [usize; 2], context: &str) {
        let function = self.example.function;
        let place = format!("{}{context}, {}", function.name, function.arguments[index].name);
        values.sort_by_cached_key(|(words, _)| {
            let mut hasher = DefaultHasher::new();
            (&place, words).hash(&mut hasher);
            hasher.finish()
        });
        let usual = self.example.arguments[index].clone();
        let enough = self.finished + if *IS_THOROUGH { many } else { few };
        for (words, value) in values {
            if self.finished == enough {
                break;
            }
            self.example.arguments[index] = value;
            self.run(format!("{place}: {words}"));
        }
        self.example.arguments[index] = usual;
    }

    fn run(&mut self, case: String) {
        self.watchdog.send(case.clone()).unwrap();
        if *IS_THOROUGH {
            eprintln!("{case}");
        }
        let mut deadline = Instant::now() + Duration::from_millis(20);
        if case.contains(MILLION) {
            // SAFETY: the callback is cleared below, while `deadline` is still alive.
            unsafe { esgkit::ffi::esg_set_progress_callback(Some(is_past), (&raw mut deadline).cast()) };
        }
        let outcome = catch_unwind(AssertUnwindSafe(|| self.example.call()));
        // SAFETY: a null callback is allowed.
        unsafe { esgkit::ffi::esg_set_progress_callback(None, std::ptr::null_mut()) };
        let is_finite = |cell: &Cell| !matches!(cell, Cell::Number(value) if !value.is_finite());
        match outcome {
            Ok(Err(error)) if error.kind() == ErrorKind::Cancelled => return self.cancelled += 1,
            Err(_) => self.faults.push(format!("{case} panicked")),
            Ok(Err(error)) if error.kind() == ErrorKind::Internal => self.faults.push(format!("{case} gave {error}")),
            Ok(Ok(answer)) if !answer.table.cells().iter().all(is_finite) => {
                self.faults.push(format!("{case} gave NaN"))
            }
            Ok(_) => {}
        }
        self.finished += 1;
    }

    fn try_argument(&mut self, index: usize) {
        let argument = &self.example.function.arguments[index];
        self.vary(
            index,
            scalars(),
            if matches!(argument.kind, Kind::Model | Kind::Data | Kind::Options) { [6, 40] } else { [18, 40] },
            "",
        );
        match argument.kind {
            Kind::Data => self.vary(index, odd_data(&self.example.arguments[index]), [10, 40], ""),
            Kind::Model => {
                self.vary(index, MODELS.clone(), [4, 40], "");
                if let Ok(own) = attempt!("model", self.example.arguments[index]) {
                    self.vary(index, odd_entries(&(argument.example.into(), own)), [8, 60], "");
                }
                if *IS_THOROUGH {
                    self.vary(index, MODELS.iter().flat_map(odd_entries).collect(), [0, 150], "");
                }
            }
            Kind::Options if argument.name == "options" => {
                self.example
                    .function
                    .keys()
                    .iter()
                    .for_each(|key| self.vary(index, odd_options(&self.example, key), [2, 10], ""));
            }
            _ => {}
        }
    }

    /// For a function that fits a model by name: every family on odd data.
    fn try_families(&mut self) {
        let position = |test: fn(&Argument) -> bool| self.example.function.arguments.iter().position(test);
        let model = position(|argument| argument.kind == Kind::Text && argument.name == "model");
        let Some((model, data)) = model.zip(position(|argument| argument.kind == Kind::Data)) else { return };
        if let Some(options) = self.example.function.position_of("options") {
            self.example.arguments[options] = Table::default();
        }
        for family in model_names().0 {
            self.example.arguments[model] = family.as_str().into();
            self.vary(data, odd_data(&self.example.arguments[data]), [1, 15], &format!(" of {family}"));
        }
    }
}

/// Ends the test program with the name of a case that does not return.
fn watchdog() -> Sender<String> {
    let (sender, cases) = channel::<String>();
    std::thread::spawn(move || {
        let mut case = String::new();
        loop {
            match cases.recv_timeout(Duration::from_secs(120)) {
                Ok(next) => case = next,
                Err(RecvTimeoutError::Disconnected) => return,
                Err(RecvTimeoutError::Timeout) => {
                    // The harness would hold back what `eprintln!` writes, and lose it in the exit.
                    std::io::stderr().write_all(format!("{case} hangs\n").as_bytes()).unwrap();
                    std::process::exit(1);
                }
            }
        }
    });
    sender
}

fn try_shard(shard: usize) {
    let watchdog = watchdog();
    let mut calls = 0;
    let mut cancelled = 0;
    let mut faults = Vec::new();
    let only = std::env::var("ESGKIT_THOROUGH").ok().filter(|names| names != "1");
    let is_wanted =
        |function: &&&Function| only.as_ref().is_none_or(|names| names.split(',').any(|name| name == function.name));
    for &function in catalogue().iter().skip(shard).step_by(SHARDS).filter(is_wanted) {
        let example = Example::small(function);
        let mut trial = Trial { example, watchdog: watchdog.clone(), finished: 0, cancelled: 0, faults: Vec::new() };
        (0..function.arguments.len()).for_each(|index| trial.try_argument(index));
        trial.try_families();
        calls += trial.finished;
        cancelled += trial.cancelled;
        faults.append(&mut trial.faults);
    }
    println!("{calls} calls finished, and {cancelled} more were cancelled");
    assert!(calls > 0 || only.is_some());
    assert!(faults.is_empty(), "{} of {calls} calls went wrong:\n{}", faults.len(), faults.join("\n"));
}

#[test]
#[ignore = "slow"]
fn the_first_quarter_of_the_catalogue_survives() {
    try_shard(0);
}

#[test]
#[ignore = "slow"]
fn the_second_quarter_of_the_catalogue_survives() {
    try_shard(1);
}

#[test]
#[ignore = "slow"]
fn the_third_quarter_of_the_catalogue_survives() {
    try_shard(2);
}

#[test]
#[ignore = "slow"]
fn the_fourth_quarter_of_the_catalogue_survives() {
    try_shard(3);
}
