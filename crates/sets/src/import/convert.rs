//! Turns each scenario's records into its series, and refuses what is missing, repeated or impossible.

use super::dnb::{Curves, STATES};
use super::mappings::{ColumnKind, ExchangeRate, Income, Mapping};
use super::records::{Axis, RowKey, RowShape};
use esgkit_core::model::series::{Description, Quote, SeriesKey};
use esgkit_numerics::check::show;
use esgkit_numerics::{Result, limits};
use esgkit_table::quoted;
use libm::{exp, log, log1p};

/// How far two scenarios' values at step 0 may differ, as a share of either, through rounding.
const SAME_START: f64 = 1e-6;

fn is_same_start(a: f64, b: f64) -> bool {
    (a - b).abs() <= SAME_START * a.abs().max(1e-3) || a.is_nan() && b.is_nan()
}

/// One scenario's columns, as `[column][row]`. Row 0 is step 0, whether or not the files have it.
pub struct Scenario {
    headings: Vec<String>,
    /// The step of each row.
    steps: Vec<usize>,
    /// The row of each time, by its number.
    rows: Vec<usize>,
    /// NaN stands for a blank, and for what no record has given.
    values: Vec<f64>,
    /// The line that gave each value, or 0.
    lines: Vec<u64>,
    pub number: u64,
}

impl Scenario {
    /// An empty scenario. `held` are the steps after step 0, and `of_time` is each time's step.
    pub fn new(headings: Vec<String>, held: &[usize], of_time: &[usize]) -> Result<Self> {
        let steps: Vec<usize> = [0].into_iter().chain(held.iter().copied()).collect();
        let rows = of_time.iter().map(|step| steps.partition_point(|held| held < step)).collect();
        let size = headings.len() * steps.len();
        Ok(Self {
            headings,
            steps,
            rows,
            values: limits::filled(f64::NAN, size)?,
            lines: limits::filled(0, size)?,
            number: 0,
        })
    }

    pub fn clear(&mut self) {
        self.values.fill(f64::NAN);
        self.lines.fill(0);
    }

    /// Stores the values of one row of a file, and refuses any that an earlier row gave.
    pub fn take(&mut self, key: RowKey, shape: &RowShape, values: &[[u8; 8]]) -> Result<()> {
        let is_across = matches!(shape.axis, Axis::Times(_));
        for (&number, &value) in shape.numbers().iter().zip(values) {
            let (column, time) = if is_across { (key.anchor, number) } else { (number, key.anchor) };
            let place = column * self.steps.len() + self.rows[time];
            ensure!(
                self.lines[place] == 0,
                Data,
                "line {} of {} repeats {} for scenario {} at step {}, which line {} gave; keep one",
                key.line,
                shape.file,
                quoted(&self.headings[column]),
                key.scenario,
                self.steps[self.rows[time]],
                self.lines[place]
            );
            self.lines[place] = key.line;
            self.values[place] = f64::from_le_bytes(value);
        }
        Ok(())
    }

    /// A column's values from step 0. Only that one may be missing.
    fn column(&self, column: usize) -> Result<&[f64]> {
        let values = &self.values[column * self.steps.len()..][..self.steps.len()];
        let Some(row) = (1..values.len()).find(|&row| values[row].is_nan()) else { return Ok(values) };
        let heading = quoted(&self.headings[column]);
        let number = self.number;
        let step = self.steps[row];
        match self.lines[column * self.steps.len() + row] {
            0 => fail!(
                Data,
                "scenario {number} has no step {step} of {heading}, so a row is missing or a file is cut off"
            ),
            line => fail!(Data, "line {line} has no value of {heading} for scenario {number} at step {step}"),
        }
    }

    /// The error for a value that cannot be what its column is said to hold.
    fn impossible(&self, column: usize, row: usize, reason: &str) -> esgkit_numerics::Error {
        let place = column * self.steps.len() + row;
        let line = self.lines[place];
        let heading = quoted(&self.headings[column]);
        let value = show(self.values[place]);
        error!(
            Data,
            "line {line} gives {heading} as {value} for scenario {} at step {}, {reason}", self.number, self.steps[row]
        )
    }

    /// Refuses returns at step 0, which are either past or the first step's.
    fn check_no_return_at_start(&self, mapping: &Mapping) -> Result<()> {
        let of_price =
            mapping.kind.is_per_step().then_some((mapping.column, f64::from(mapping.kind == ColumnKind::Factors)));
        for (column, no_return) in of_price.into_iter().chain(mapping.income.map(|income| (income.column, 0.0))) {
            let value = self.column(column)?[0];
            if !value.is_nan() && value != no_return {
                let remedy = "so it is not clear where the projection starts; give step_zero=start if that return is past, or step_zero=first_step if it is the first";
                return Err(self.impossible(column, 0, remedy));
            }
        }
        Ok(())
    }

    /// Refuses an option `start.<series>` that the files' own step 0 would override.
    fn check_stated_start(&self, mapping: &Mapping) -> Result<()> {
        let Some(stated) = mapping.start else { return Ok(()) };
        let own = self.column(mapping.column)?[0];
        if own.is_nan() || is_same_start(own, stated) {
            return Ok(());
        }
        let reason = format!("but the option start.{} is {}; leave the option out", mapping.series, show(stated));
        Err(self.impossible(mapping.column, 0, &reason))
    }

    /// Writes an index that starts at 1 into `out`, from step 0.
    fn accumulate(&self, mapping: &Mapping, out: &mut [f64]) -> Result<()> {
        let own = self.column(mapping.column)?;
        let income = mapping
            .income
            .map(|Income { column, scale }| self.column(column).map(|values| (values, scale)))
            .transpose()?;
        let base = if own[0].is_nan() { mapping.start.unwrap_or(f64::NAN) } else { own[0] };
        ensure!(
            mapping.kind != ColumnKind::Index || base > 0.0,
            Data,
            "scenario {} gives {} no level above 0 at step 0; mend it, or give start.{}",
            self.number,
            quoted(&self.headings[mapping.column]),
            mapping.series
        );
        if mapping.is_start_assumed && !(0.2..5.0).contains(&own[1]) {
            let reason = format!(
                "and no step 0 shows that it starts at 1; give its level then, as with start.{}=1",
                mapping.series
            );
            return Err(self.impossible(mapping.column, 1, &reason));
        }
        out[0] = 1.0;
        for row in 1..own.len() {
            let growth = || match mapping.kind {
                ColumnKind::Index => own[row] / if row == 1 { base } else { own[row - 1] },
                ColumnKind::SimpleReturns => 1.0 + mapping.scale * own[row],
                ColumnKind::LogReturns => exp(mapping.scale * own[row]),
                _ => own[row],
            };
            out[row] = match income {
                None if mapping.kind == ColumnKind::Index => own[row] / base,
                None => out[row - 1] * growth(),
                Some((income, scale)) => out[row - 1] * (growth() + scale * income[row]),
            };
            if !(out[row] > 0.0 && out[row].is_finite()) {
                return Err(self.impossible(
                    mapping.column,
                    row,
                    "which leaves its index no finite value above 0; check the options input and units",
                ));
            }
        }
        Ok(())
    }

    /// Turns an index in foreign money into base money, by its exchange rate.
    fn convert(&self, ExchangeRate { column, start }: ExchangeRate, index: &mut [f64]) -> Result<()> {
        let rates = self.column(column)?;
        let spot = if rates[0].is_nan() { start.unwrap_or(f64::NAN) } else { rates[0] };
        ensure!(
            spot > 0.0,
            Data,
            "scenario {} gives the exchange rate {} no level above 0 at step 0; mend it, or give start.<series> for it",
            self.number,
            quoted(&self.headings[column])
        );
        for row in 1..index.len() {
            index[row] *= rates[row] / spot;
            if !(index[row] > 0.0 && index[row].is_finite()) {
                return Err(self.impossible(column, row, "which is no exchange rate"));
            }
        }
        Ok(())
    }

    /// Writes yields, or values that are kept as they are, into `out`, from step 0.
    fn levels(&self, mapping: &Mapping, out: &mut [f64]) -> Result<()> {
        let (_, key) = SeriesKey::within_currency(&mapping.series);
        let term = if let SeriesKey::Curve(_, term) = key { term } else { f64::NAN };
        let is_yield = matches!(key, SeriesKey::Curve(quote, _) if ![Quote::Bond, Quote::RealBond].contains(&quote));
        for (row, (&given, out)) in self.column(mapping.column)?.iter().zip(out).enumerate() {
            let given = if given.is_nan() { mapping.start.unwrap_or(given) } else { given };
            *out = match mapping.kind {
                ColumnKind::BondPrices => -log(given) / term,
                ColumnKind::Compounded(times) => times * log1p(mapping.scale * given / times),
                _ => mapping.scale * given,
            };
            // A scenario may stray far later on, but no market starts so high.
            let limit = if row <= 1 && is_yield { 1.0 } else { f64::MAX };
            if !given.is_nan() && (out.is_nan() || out.abs() > limit) {
                return Err(self.impossible(
                    mapping.column,
                    row,
                    "which gives no yield within 100%; check the options yields and units",
                ));
            }
        }
        Ok(())
    }
}

/// Makes the series of each scenario in turn.
pub struct Converter {
    mappings: Vec<Mapping>,
    /// The coefficients of DNB's curves, and the columns of its states.
    curves: Option<(Curves, [usize; 3])>,
    /// The steps that the set is to have, after step 0.
    pub steps: Vec<usize>,
    /// Whether any returns at step 0 are known to be past.
    has_past_returns: bool,
    /// The first scenario's number, and its series at step 0.
    starts: Option<(u64, Vec<f64>)>,
    /// One series at the files' own steps, from step 0.
    own: Vec<f64>,
}

impl Converter {
    pub fn new(
        mappings: Vec<Mapping>,
        curves: Option<Curves>,
        scenario: &Scenario,
        steps: Vec<usize>,
        has_past_returns: bool,
    ) -> Result<Self> {
        let with_states = |curves: Curves| {
            let column = |state: &str| scenario.headings.iter().position(|heading| heading == state);
            let [Some(first), Some(second), Some(third)] = STATES.map(column) else {
                fail!(Data, "the curves need the states of sheets 1 to 3, and the files lack one")
            };
            let years = scenario.steps[scenario.steps.len() - 1];
            if let Some(term) = curves.phi.iter().position(|row| row.len() <= years) {
                fail!(Data, "row {} of sheet 7 ends before year {years}", term + 1);
            }
            Ok((curves, [first, second, third]))
        };
        let curves = curves.map(with_states).transpose()?;
        Ok(Self { mappings, curves, steps, has_past_returns, starts: None, own: vec![0.0; scenario.steps.len()] })
    }

    pub fn series_count(&self) -> usize {
        self.mappings.len() + self.curves.as_ref().map_or(0, |(curves, _)| curves.phi.len())
    }

    fn name(&self, place: usize) -> String {
        match self.mappings.get(place) {
            Some(mapping) => mapping.series.clone(),
            None => SeriesKey::Curve(Quote::Zero, (place + 1 - self.mappings.len()) as f64).to_string(),
        }
    }

    /// The series, once a scenario has shown where they start.
    pub fn descriptions(&self) -> Vec<Description> {
        let starts = self.starts.iter().flat_map(|(_, starts)| starts);
        let describe = |(place, start): (usize, &f64)| Description {
            is_fund: self.mappings.get(place).is_some_and(Mapping::is_fund),
            ..Description::plain(self.name(place), (!start.is_nan()).then_some(*start))
        };
        starts.enumerate().map(describe).collect()
    }

    /// Writes one series into `self.own`.
    fn series(&mut self, place: usize, scenario: &Scenario) -> Result<()> {
        if let Some(mapping) = self.mappings.get(place) {
            scenario.check_stated_start(mapping)?;
        }
        match (self.mappings.get(place), &self.curves) {
            (Some(mapping), _) if mapping.kind.accumulates() => {
                if !self.has_past_returns {
                    scenario.check_no_return_at_start(mapping)?;
                }
                scenario.accumulate(mapping, &mut self.own)?;
                mapping.exchange_rate.map_or(Ok(()), |rate| scenario.convert(rate, &mut self.own))
            }
            (Some(mapping), _) => scenario.levels(mapping, &mut self.own),
            (None, None) => Ok(()),
            (None, Some((Curves { phi, psi }, columns))) => {
                let term = place - self.mappings.len();
                let states = [scenario.column(columns[0])?, scenario.column(columns[1])?, scenario.column(columns[2])?];
                for (row, out) in self.own.iter_mut().enumerate() {
                    let exposure: f64 = psi[term].iter().zip(states).map(|(loading, state)| loading * state[row]).sum();
                    *out = -(phi[term][scenario.steps[row]] + exposure) / (term + 1) as f64;
                    ensure!(
                        row == 0 || out.is_finite(),
                        Data,
                        "scenario {} has no finite curve at year {}",
                        scenario.number,
                        scenario.steps[row]
                    );
                }
                Ok(())
            }
        }
    }

    /// Writes the scenario's series into `out`, as `[series][step]` without step 0.
    pub fn convert(&mut self, scenario: &Scenario, out: &mut [f64]) -> Result<()> {
        let mut starts = Vec::with_capacity(self.series_count());
        for (place, out) in out.chunks_mut(self.steps.len()).enumerate() {
            self.series(place, scenario)?;
            starts.push(self.own[0]);
            if out.len() + 1 == self.own.len() {
                out.copy_from_slice(&self.own[1..]);
            } else {
                let is_index = self.mappings.get(place).is_some_and(|mapping| mapping.kind.accumulates());
                interpolate(&scenario.steps, &self.own, is_index, out);
            }
        }
        let (first, shared) = self.starts.get_or_insert_with(|| (scenario.number, starts.clone()));
        let Some(place) = (0..starts.len()).find(|&place| !is_same_start(shared[place], starts[place])) else {
            return Ok(());
        };
        let shown = |value: f64| if value.is_nan() { "nothing".into() } else { show(value) };
        let first = *first;
        let theirs = shown(shared[place]);
        fail!(
            Data,
            "at step 0 scenario {} has {} for {}, and scenario {first} has {theirs}, but a set has one start; mend the files, or give step_zero=first_step if step 0 is already the first of the projection",
            scenario.number,
            shown(starts[place]),
            self.name(place)
        )
    }
}

/// Fills every step from 1, given the values at some steps from 0. A series with no start is level until its first value.
fn interpolate(steps: &[usize], values: &[f64], is_index: bool, out: &mut [f64]) {
    for (ends, values) in steps.windows(2).zip(values.windows(2)) {
        let before = if values[0].is_nan() { values[1] } else { values[0] };
        let after = values[1];
        for step in ends[0] + 1..ends[1] {
            let share = (step - ends[0]) as f64 / (ends[1] - ends[0]) as f64;
            out[step - 1] =
                if is_index { before * exp(share * log(after / before)) } else { before + share * (after - before) };
        }
        out[ends[1] - 1] = after;
    }
}
