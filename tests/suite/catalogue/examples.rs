//! The catalogue's examples with their tables spelt out, and made small enough to run thousands of times.

use esgkit::internal::{Answer, Function, Kind};
use esgkit::{Cell, Table};
use std::collections::HashMap;
use std::sync::{LazyLock, Mutex};

/// Options that set how much work a call does. An example takes each that it accepts.
const SMALL_OPTIONS: [(&str, &str); 6] = [
    ("points", "2048"),
    ("count", "64"),
    ("scenarios", "256"),
    ("replicates", "19"),
    ("draws", "100"),
    ("threads", "1"),
];
/// Arguments that make an example quicker: the function, the argument and its value.
const SMALL_ARGUMENTS: &[(&str, &str, &str)] = &[
    ("compare", "models", "iln,rsln2"),
    ("compare", "options", "from=2009"),
    ("fit", "options", "from=1990-02;to=1999-12"),
    ("fit_to_criteria", "model", "iln"),
    ("forward_volatility", "terms", "1,2"),
    ("guarantee_posterior", "options", "from=2009"),
    ("guarantee_posterior", "years", "0.5"),
    ("long_term_volatility", "terms", "1,2"),
    ("market_test", "terms", "1"),
    ("market_test", "options", "sampling=sobol;sobol_points=32"),
    ("posterior", "options", "from=2009"),
    ("put_by_frequency", "years", "1"),
    ("representative_scenarios", "count", "200"),
];

#[derive(Clone)]
pub struct Example {
    pub function: &'static Function,
    pub arguments: Vec<Table>,
}

/// A value, with any sample or small table in it as cells. Each sample is made only once, and daily prices become monthly.
pub fn spelt_out(text: &'static str) -> Table {
    static SAMPLES: LazyLock<Mutex<HashMap<&str, Table>>> = LazyLock::new(Mutex::default);
    if text.starts_with("sample:") {
        let read =
            || if text == "sample:sp500" { call!("tidy", text, "frequency=monthly") } else { call!("read", text) };
        return SAMPLES.lock().unwrap().entry(text).or_insert_with(read).clone();
    }
    let Some(rows) = text.strip_prefix('{').and_then(|text| text.strip_suffix('}')) else { return text.into() };
    let cell = |field: &str| field.parse::<f64>().map_or(field.into(), Cell::from);
    Table::new(rows.split(';').next().unwrap().split(',').count(), rows.split([';', ',']).map(cell).collect())
}

impl Example {
    pub fn small(function: &'static Function) -> Self {
        let value = |argument: &esgkit::internal::Argument| {
            let small = SMALL_ARGUMENTS.iter().find(|&&(of, name, _)| of == function.name && name == argument.name);
            let text = small.map_or(argument.example, |&(.., value)| value);
            if argument.kind == Kind::Text { text.into() } else { spelt_out(text) }
        };
        let mut example = Self { function, arguments: function.arguments.iter().map(value).collect() };
        let mut wanted = Vec::from(SMALL_OPTIONS);
        wanted.retain(|(name, _)| function.keys().iter().any(|key| key.name == *name));
        for (name, value) in wanted {
            let smaller = example.with_option(name, value);
            if smaller.call().is_ok() {
                example = smaller;
            }
        }
        example
    }

    /// A folder that the call makes is a temporary one, which the answer does not name.
    pub fn call(&self) -> esgkit::Result<Answer> {
        let Some(index) = self.function.position_of("folder") else {
            return self.function.call(&self.arguments.iter().collect::<Vec<_>>());
        };
        let scratch = tempfile::tempdir().unwrap();
        let name = self.arguments[index].cells().first().map(Cell::to_string).unwrap_or_default();
        let within = self.with_argument(index, scratch.path().join(name).to_str().unwrap().into());
        let mut answer = self.function.call(&within.arguments.iter().collect::<Vec<_>>())?;
        let unnamed = |cell: &Cell| match cell.text() {
            Some(text) if text.starts_with(scratch.path().to_str().unwrap()) => Cell::Empty,
            _ => cell.clone(),
        };
        answer.table = Table::new(answer.table.columns(), answer.table.cells().iter().map(unnamed).collect());
        Ok(answer)
    }

    pub fn with_argument(&self, index: usize, value: Table) -> Self {
        let mut changed = self.clone();
        changed.arguments[index] = value;
        changed
    }

    fn options(&self) -> Vec<(&str, &str)> {
        let text = self.function.position_of("options").and_then(|index| self.arguments[index].cells().first()?.text());
        text.unwrap_or_default().split(';').filter_map(|option| option.split_once('=')).collect()
    }

    /// The value that the example gives an option.
    pub fn option(&self, name: &str) -> Option<&str> {
        self.options().into_iter().find(|option| option.0 == name).map(|option| option.1)
    }

    /// The example's options, with this one added or replaced.
    pub fn options_with(&self, name: &str, value: &str) -> Table {
        let options = self.options().into_iter().filter(|option| option.0 != name).chain([(name, value)]);
        options.map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join(";").into()
    }

    pub fn with_option(&self, name: &str, value: &str) -> Self {
        self.with_argument(self.function.position_of("options").unwrap(), self.options_with(name, value))
    }

    /// Each argument of this kind that the example gives, with its place.
    pub fn given(&self, kind: Kind) -> impl Iterator<Item = (usize, &Table)> {
        let is_given = move |&(index, table): &(usize, &Table)| {
            self.function.arguments[index].kind == kind && !table.cells().iter().all(Cell::is_blank)
        };
        self.arguments.iter().enumerate().filter(is_given)
    }
}
