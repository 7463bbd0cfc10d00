//! One call of a function: its arguments turned into numbers, models and frames, and the checks on its result.

use super::literals::{array_constant, number_list};
use super::models::finding;
use super::{Answer, Argument, Chart, Kind, Tables, samples};
use esgkit_core::model::entries::{self, Entries};
use esgkit_core::model::stored::Contents;
use esgkit_core::model::{InitialState, Model};
use esgkit_core::scenarios::Simulation;
use esgkit_numerics::{Result, check, limits, progress};
use esgkit_table::{Cell, Frame, Key, Notes, Options, STRICT, Series, Source, Table, keys, quoted};
use std::borrow::Cow;
use std::cell::RefCell;
use std::path::Path;

thread_local! {
    static RESULT_LIMIT: std::cell::Cell<(usize, usize)> = const { std::cell::Cell::new((usize::MAX, usize::MAX)) };
}

/// Sets the maximum numbers of rows and columns in a result for this thread's caller.
pub fn limit_results(rows: usize, columns: usize) {
    RESULT_LIMIT.set((rows, columns));
}

fn check_callers_limit(rows: usize, columns: usize) -> Result<()> {
    let (max_rows, max_columns) = RESULT_LIMIT.get();
    ensure!(
        rows <= max_rows && columns <= max_columns,
        Limit,
        "the result would have {rows} rows and {columns} columns, but there is room for only {max_rows} and {max_columns}"
    );
    Ok(())
}

/// The arguments and options of one call, and what the function records beside its table.
pub struct Call<'a> {
    arguments: &'static [Argument],
    /// `None` for an optional argument that was left out and has no default.
    values: Vec<Option<Cow<'a, Table>>>,
    /// The argument `model`, if it was given.
    given_model: Option<Result<Model>>,
    pub options: Options,
    pub notes: Notes,
    chart: RefCell<Option<Chart>>,
    model: RefCell<Option<Model>>,
    failure: RefCell<Option<String>>,
}

fn resolve<'a>(argument: &Argument, given: Option<&'a Table>) -> Result<Option<Cow<'a, Table>>> {
    let table = match (given.filter(|table| !table.cells().iter().all(Cell::is_blank)), argument.default) {
        (Some(table), _) => Cow::Borrowed(table),
        (None, Some("")) => return Ok(None),
        (None, Some(default)) => Cow::Owned(default.into()),
        (None, None) => fail!(Argument, "{} is missing or empty. {}", argument.name, argument.help),
    };
    let expanded = match (argument.kind, table.as_text().map(str::trim)) {
        (Kind::Data, Some(text)) if text.starts_with("sample:") => samples::table(text)?,
        (Kind::Data, Some(_)) if argument.may_name_set() && finding::set_folder(&table).is_some() => {
            return Ok(Some(table));
        }
        // A relative path is refused, because the user did not choose the host program's current folder.
        (Kind::Data, Some(text)) if argument.name == "policies" && Path::new(text).is_absolute() => {
            return Ok(Some(table));
        }
        (Kind::Data, Some(text)) if text.starts_with('{') => array_constant(text)?,
        (Kind::Data, Some(text)) => {
            fail!(
                Argument,
                "{} must be a range of data or a sample such as sample:us_market, not the text {}",
                argument.name,
                quoted(text)
            )
        }
        (Kind::Array | Kind::List, Some(text)) => number_list(argument.name, text)?,
        _ => return Ok(Some(table)),
    };
    Ok(Some(Cow::Owned(expanded)))
}

fn cell_number(name: &str, cell: &Cell) -> Result<f64> {
    let what = || if cell.is_blank() { "a blank".into() } else { quoted(&cell.to_string()) };
    check::finite(name, cell.number().ok_or_else(|| error!(Argument, "{name} must be a number, not {}", what()))?)
}

/// A number as a cell, which is missing if the number is NaN.
pub fn or_missing(value: f64) -> Cell {
    if value.is_nan() { Cell::Missing } else { Cell::Number(value) }
}

/// Makes a set's own seed and number of scenarios the defaults, so that a summary of it takes every scenario.
pub fn default_to_whole_set(options: &mut Options, set: &Contents) {
    options.set_default("seed", set.seed);
    options.set_default("scenarios", set.numbers.count());
    options.set_default("count", set.numbers.count());
}

impl<'a> Call<'a> {
    /// `keys` lists the options that the function accepts.
    pub(super) fn new(
        arguments: &'static [Argument],
        given: &[&'a Table],
        keys: impl FnOnce() -> Vec<&'static Key>,
    ) -> Result<Self> {
        let value = |(index, argument): (usize, &Argument)| resolve(argument, given.get(index).copied());
        let values = arguments.iter().enumerate().map(value).collect::<Result<Vec<_>>>()?;
        let position =
            arguments.iter().position(|argument| argument.kind == Kind::Options && argument.name == "options");
        let mut options = match position.and_then(|position| values[position].as_ref()) {
            Some(table) => Tables(arguments).options(table, &keys())?,
            None => Options::default(),
        };
        options.help = Some(super::option_help);
        let model = arguments.iter().position(|argument| argument.kind == Kind::Model && argument.name == "model");
        let given_model = model.and_then(|position| values[position].as_deref()).map(finding::model);
        if let Some(set) = given_model.iter().flatten().find_map(Model::stored) {
            default_to_whole_set(&mut options, set.contents());
        }
        Ok(Self {
            arguments,
            values,
            given_model,
            notes: options.notes.clone(),
            options,
            chart: None.into(),
            model: None.into(),
            failure: None.into(),
        })
    }

    /// Checks the result, and that no option went unused.
    pub(super) fn finish(self, table: Table) -> Result<Answer> {
        self.options.finish()?;
        let failure = self.failure.take();
        if let Some(failure) = &failure {
            ensure!(!self.options.flag(&STRICT)?, Data, "strict=true makes this verdict an error: {failure}");
            self.notes.add(failure.clone());
        }
        check_callers_limit(table.rows(), table.columns())?;
        if let Some(at) =
            table.cells().iter().position(|cell| matches!(cell, Cell::Number(value) if !value.is_finite()))
        {
            let row = at / table.columns() + 1;
            let column = at % table.columns();
            let column =
                if table.has_header() { table.row(0)[column].to_string() } else { format!("column {}", column + 1) };
            check::result(&format!("{column} in row {row} of the result"), f64::NAN)?;
        }
        Ok(Answer {
            table,
            notes: self.notes.take(),
            chart: self.chart.into_inner(),
            model: self.model.into_inner(),
            failure,
        })
    }

    /// An argument as it was given, or `None` if it is optional and was left out.
    pub fn optional(&self, name: &str) -> Option<&Table> {
        let position = self.arguments.iter().position(|argument| argument.name == name);
        self.values[position.expect("a function reads only the arguments it declares")].as_deref()
    }

    /// An argument as it was given. It is an error if it was left out.
    pub fn table(&self, name: &str) -> Result<&Table> {
        self.optional(name).ok_or_else(|| error!(Argument, "{name} is needed here"))
    }

    fn cell(&self, name: &str) -> Result<&Cell> {
        let [cell] = self.table(name)?.cells() else { fail!(Argument, "{name} must be a single value, not a range") };
        Ok(cell)
    }

    pub fn number(&self, name: &str) -> Result<f64> {
        cell_number(name, self.cell(name)?)
    }

    /// An argument that is a whole number, 0 or more.
    pub fn count(&self, name: &str) -> Result<usize> {
        check::whole(name, self.number(name)?)
    }

    /// An argument that is a seed or a scenario number, which may be too large for a double.
    pub fn whole_u64(&self, name: &str) -> Result<u64> {
        keys::whole_u64(name, &self.text(name)?)
    }

    pub fn text(&self, name: &str) -> Result<String> {
        let cell = self.cell(name)?;
        limits::TEXT.check(cell.text().map_or(0, str::len))?;
        Ok(cell.to_string().trim().to_owned())
    }

    /// A row or column of numbers, without the blanks at its end.
    pub fn list(&self, name: &str) -> Result<Vec<f64>> {
        let table = self.table(name)?;
        ensure!(table.rows() == 1 || table.columns() == 1, Argument, "{name} must be one row or one column");
        let used = table.cells().iter().rposition(|cell| !cell.is_blank()).map_or(0, |last| last + 1);
        let number = |(index, cell): (usize, &Cell)| match cell {
            Cell::Number(value) if value.is_finite() => Ok(*value),
            _ => cell_number(&format!("value {} of {name}", index + 1), cell),
        };
        limits::headroom(limits::ROWS.check(used)? * 64)?;
        table.cells()[..used].iter().enumerate().map(number).collect()
    }

    /// The argument `model`. A model whose fit failed is refused.
    pub fn model(&self) -> Result<Model> {
        let model = self.model_to_inspect()?;
        model.require_estimates().map(|()| model)
    }

    /// The argument `model`, even if its fit failed. Its warnings become the call's.
    pub fn model_to_inspect(&self) -> Result<Model> {
        let model = self.given_model.clone().unwrap_or_else(|| finding::model(self.table("model")?))?;
        model.repeat_warnings(&self.notes);
        Ok(model)
    }

    /// The argument `model`, for a function that reads every step. A set that stores only some steps is read with
    /// longer, equal steps.
    pub fn model_on_even_steps(&self) -> Result<Model> {
        self.model()?.on_even_steps(&self.notes)
    }

    /// The entries of the argument `model`, which need not make a whole model yet.
    pub fn model_entries(&self) -> Result<Entries> {
        entries::read(&*finding::entries(self.table("model")?)?)
    }

    /// The scenario set that a data argument names, if it names one.
    pub fn set(&self, name: &str) -> Result<Option<Model>> {
        self.optional(name).filter(|table| finding::set_folder(table).is_some()).map(finding::model).transpose()
    }

    /// The initial state that the options choose.
    pub fn initial_state(&self) -> Result<InitialState> {
        InitialState::from_options(&self.options)
    }

    pub fn simulation(&self) -> Result<Simulation> {
        Simulation::from_options(&self.options)
    }

    /// A table argument with the options for reading it, unless it was left out.
    pub fn optional_source(&self, name: &'static str) -> Option<Source<'_>> {
        Some(esgkit_import::source(self.optional(name)?, Tables(self.arguments).options_of(name, &self.options)))
    }

    pub fn source(&self, name: &'static str) -> Result<Source<'_>> {
        self.optional_source(name).ok_or_else(|| error!(Argument, "{name} is needed here"))
    }

    /// Reads a table argument as a frame of series.
    pub fn frame(&self, name: &'static str) -> Result<Frame> {
        let Source { cells, options, .. } = self.source(name)?;
        esgkit_import::frame(cells, &options).map_err(|error| options.notes.placed(error))
    }

    /// Refuses a result of this size if the caller has no room for it. Call it before any long work.
    pub fn check_result_size(&self, rows: usize, columns: usize) -> Result<()> {
        check_callers_limit(rows, columns)?;
        limits::CELLS.check_product(&[rows, columns]).map(drop)
    }

    /// An empty result with this header, and with room for `rows` more rows.
    pub fn result<T: Into<Cell>>(&self, header: impl IntoIterator<Item = T>, rows: usize) -> Result<Table> {
        let mut table = Table::with_header(header);
        self.check_result_size(rows.saturating_add(1), table.columns())?;
        table.reserve(rows)?;
        Ok(table)
    }

    /// Makes a result of named series, with a row for each date at which any of them has a value. NaN is a missing
    /// value.
    pub fn side_by_side(&self, data: &Frame, series: &[(&str, Series)]) -> Result<Table> {
        let names = series.iter().map(|(name, _)| *name);
        let mut table = self.result([data.label_name()].into_iter().chain(names), data.rows())?;
        let value = |series: &Series, row: usize| series.at(row).filter(|value| !value.is_nan());
        for row in (0..data.rows()).filter(|&row| series.iter().any(|(_, series)| series.at(row).is_some())) {
            table.push([data.label(row)].into_iter().chain(series.iter().map(|(_, series)| value(series, row).into())));
        }
        Ok(table)
    }

    /// Makes a model's block the result, and repeats the model's warnings.
    pub fn block(&self, model: Model) -> Table {
        model.repeat_warnings(&self.notes);
        let block = model.block();
        self.model.replace(Some(model));
        block
    }

    /// Records that the tests in the result were not passed. The table is still given, unless the call is strict.
    pub fn fail_tests(&self, summary: String) {
        self.failure.replace(Some(summary));
    }

    /// Records how to draw the result.
    pub fn chart(&self, chart: Chart) {
        self.chart.replace(Some(chart));
    }

    /// One result for each element of the function's `N` [`Kind::Array`] arguments, with rows and columns repeated
    /// to a common shape as Excel's own operators do.
    pub fn each<const N: usize>(&self, mut value: impl FnMut([f64; N]) -> Result<f64>) -> Result<Table> {
        let names = self.arguments.iter().filter(|argument| argument.kind == Kind::Array).map(|a| a.name);
        let arrays = names.map(|name| Ok((name, self.table(name)?))).collect::<Result<Vec<_>>>()?;
        assert_eq!(arrays.len(), N, "a function takes one value from each of its array arguments");
        let rows = arrays.iter().map(|(_, array)| array.rows()).max().unwrap_or(1);
        let columns = arrays.iter().map(|(_, array)| array.columns()).max().unwrap_or(1);
        for (name, array) in &arrays {
            let fits = [1, rows].contains(&array.rows()) && [1, columns].contains(&array.columns());
            ensure!(
                fits,
                Argument,
                "{name} is {} by {}, which does not match the other arrays' {rows} by {columns}",
                array.rows(),
                array.columns()
            );
        }
        self.check_result_size(rows, columns)?;
        let mut result = Table::blank(rows, columns)?;
        for (index, cell) in result.cells_mut().iter_mut().enumerate() {
            let row = index / columns;
            let column = index % columns;
            let element = || {
                let mut numbers = [0.0; N];
                for (number, (name, array)) in numbers.iter_mut().zip(&arrays) {
                    *number = cell_number(name, &array.row(row % array.rows())[column % array.columns()])?;
                }
                value(numbers)
            };
            let located = |error: esgkit_numerics::Error| {
                if rows * columns > 1 { error.within(format!("row {}, column {}", row + 1, column + 1)) } else { error }
            };
            *cell = progress::part(index, rows * columns, element).map_err(located)?.into();
        }
        Ok(result)
    }
}
