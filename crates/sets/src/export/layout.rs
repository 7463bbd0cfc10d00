//! The files of each layout: their names, their first lines, and the series that they hold.

use super::form::{Across, Form, Layout};
use esgkit_core::model::series::{Description, Quote, SeriesKey};
use esgkit_numerics::Result;
use esgkit_numerics::check::show;
use esgkit_table::{Date, quoted, suggest};

const LABELS: [&str; 2] = ["scenario", "step"];
const ACROSS_KEYS: [&str; 5] = ["SIMULATION", "ECONOMY", "CLASS", "MEASURE", "TERM"];

/// What a file has a row for, in each scenario.
#[derive(Clone, PartialEq)]
pub enum RowsAre {
    Steps,
    /// Each with the fields that follow the scenario's number, and their commas. Time runs across.
    Series(Vec<String>),
}

/// One file.
pub struct Sheet {
    pub name: String,
    /// The places of its series among those that are kept.
    pub series: Vec<usize>,
    pub rows_are: RowsAre,
    #[cfg_attr(not(feature = "parquet"), expect(dead_code))]
    pub columns: Vec<String>,
    /// The lines before its rows, if it is text.
    pub head: String,
    /// What each row starts with, or `None` if the row has no labels either.
    pub lead: Option<&'static str>,
    /// Without them, a number has the digits that read back to its bits.
    pub decimals: Option<usize>,
    /// What stands before the point of a rounded number below 1. The Academy's workbook writes nothing there.
    pub leading_zero: &'static str,
}

impl Sheet {
    /// The number of fields before a row's values.
    pub fn key_columns(&self) -> usize {
        let Some(lead) = self.lead else { return 0 };
        let after_scenario = match &self.rows_are {
            RowsAre::Steps => 1,
            RowsAre::Series(keys) if keys[0].is_empty() => 0,
            RowsAre::Series(_) => ACROSS_KEYS.len() - 1,
        };
        usize::from(!lead.is_empty()) + 1 + after_scenario
    }
}

fn line(columns: &[String]) -> String {
    let field = |name: &String| {
        if name.contains([',', '"']) { format!("\"{}\"", name.replace('"', "\"\"")) } else { name.clone() }
    };
    columns.iter().map(field).collect::<Vec<_>>().join(",") + "\n"
}

fn par_term(series: &str) -> Option<f64> {
    if let SeriesKey::Curve(Quote::Par, term) = SeriesKey::of(series) { Some(term) } else { None }
}

/// `US` for `us`, and `UST_3m` for `par.0.25`.
fn academy_name(series: &str) -> String {
    match par_term(series) {
        Some(term) if term < 1.0 => format!("UST_{}m", show((12e6 * term).round() / 1e6)),
        Some(term) => format!("UST_{}y", show(term)),
        None => series.to_uppercase(),
    }
}

/// What the files call the labels and then each series.
fn names(form: &Form, series: &[&str]) -> Result<Vec<String>> {
    let (labels, forbidden): (&[&str], &str) = match form.layout {
        _ if form.across.is_some() => (&[], ""),
        Layout::Long | Layout::Keyed => (&LABELS, ""),
        Layout::Parquet => (&LABELS, " ,;=(){}"),
        // These name files, on any system.
        Layout::Wide => (&LABELS[..1], "/\\:*?\"<>|"),
        Layout::Academy => (&[], "/\\:*?\"<>|"),
    };
    for (own, name) in &form.renames {
        let known = || series.iter().chain(labels).copied();
        ensure!(
            known().any(|known| known == own),
            Argument,
            "the files have no {} to rename; {}",
            quoted(own),
            suggest(own, known())
        );
        if let Some(sign) = name.chars().find(|&sign| sign.is_control() || forbidden.contains(sign)) {
            fail!(Argument, "in this layout the name {} cannot hold {sign:?}", quoted(name));
        }
    }
    let name = |own: &&str| match form.renames.iter().find(|rename| rename.0 == *own) {
        Some((_, name)) => name.clone(),
        None if matches!(form.layout, Layout::Academy) => academy_name(own),
        None => own.to_string(),
    };
    Ok(LABELS.iter().chain(series).map(name).collect())
}

/// Some systems take no notice of case.
fn check_distinct<'a>(names: impl Iterator<Item = &'a String>) -> Result<()> {
    let mut seen = std::collections::HashSet::new();
    for name in names {
        ensure!(
            seen.insert(name.to_lowercase()),
            Argument,
            "two series would both be written as {}; rename one",
            quoted(name)
        );
    }
    Ok(())
}

/// The header of the keyed table with time across.
fn across_head(across: &Across, steps: &[usize], periods_per_year: f64) -> Result<String> {
    let heading = |&step: &usize| {
        let Some(date) = across.valuation_date else { return Ok(step.to_string()) };
        let months = 12.0 * step as f64 / periods_per_year;
        ensure!(
            months.fract() == 0.0,
            Argument,
            "step {step} ends no month, so it has no date; leave out valuation_date"
        );
        let Date { year, month, .. } = Date::of_months(date.in_months() + months.min(1e6) as i32);
        ensure!(year < 3000, Argument, "step {step} falls after the year 2999; leave out valuation_date");
        Ok(format!("{year}{month:02}"))
    };
    let headings = steps.iter().map(heading).collect::<Result<Vec<_>>>()?;
    Ok(format!("!{},{},{}", ACROSS_KEYS.len() + 1, ACROSS_KEYS.join(","), line(&headings)))
}

/// A series' economy, class, measure and term in that table. A new name replaces its class.
fn across_keys(across: &Across, series: &Description, name: &str) -> String {
    let (class, measure, term) = match series.key() {
        SeriesKey::Discount => ("VALN".into(), "DEF", 0.0),
        SeriesKey::Cpi => ("INFLN".into(), "INFLN_IDX", 0.0),
        SeriesKey::Curve(Quote::Bond, term) => ("ZCB".into(), "PRICE", term),
        _ => (name.to_uppercase(), if series.is_fund { "RET_IDX" } else { "VALUE" }, 0.0),
    };
    let class = if name == series.name { class } else { name.into() };
    line(&[across.economy.clone(), class, measure.into(), show(term)]).replace('\n', ",")
}

pub fn sheets(
    form: &Form,
    described: &[Description],
    steps: impl Iterator<Item = usize>,
    periods_per_year: f64,
) -> Result<Vec<Sheet>> {
    let series: &[&str] = &described.iter().map(|series| series.name.as_ref()).collect::<Vec<_>>();
    let steps: Vec<usize> = steps.collect();
    let names = names(form, series)?;
    let long = |name: &str| Sheet {
        name: name.into(),
        series: (0..series.len()).collect(),
        rows_are: RowsAre::Steps,
        columns: names.clone(),
        head: line(&names),
        lead: Some(""),
        decimals: form.decimals,
        leading_zero: if form.layout == Layout::Academy { "" } else { "0" },
    };
    let across: Vec<String> = [names[0].clone()].into_iter().chain(steps.iter().map(|step| step.to_string())).collect();
    let wide = |place: usize| Sheet {
        series: vec![place],
        rows_are: RowsAre::Series(vec![String::new()]),
        columns: Vec::new(),
        head: line(&across),
        ..long(&format!("{}.csv", names[LABELS.len() + place]))
    };
    let sheets = match (form.layout, &form.across) {
        (Layout::Long, _) => vec![long("scenarios.csv")],
        (Layout::Parquet, _) => vec![long("scenarios.parquet")],
        (Layout::Wide, _) => (0..series.len()).map(wide).collect(),
        (Layout::Keyed, Some(across)) => {
            let keys =
                described.iter().zip(&names[LABELS.len()..]).map(|(series, name)| across_keys(across, series, name));
            let head = across_head(across, &steps, periods_per_year)?;
            vec![Sheet { head, lead: Some("*,"), rows_are: RowsAre::Series(keys.collect()), ..long("scenarios.txt") }]
        }
        (Layout::Keyed, None) => {
            let head = format!("{}\n!{},{}", series.len(), LABELS.len() + 1, line(&names));
            vec![Sheet { head, lead: Some("*,"), ..long("scenarios.txt") }]
        }
        (Layout::Academy, _) => {
            let bare = |place| Sheet { head: String::new(), lead: None, ..wide(place) };
            let (yields, terms): (Vec<usize>, Vec<String>) =
                series.iter().enumerate().filter_map(|(place, name)| Some((place, show(par_term(name)?)))).unzip();
            let head = format!("\"// Scenario\",\"Month\",{}", line(&terms));
            let curves = (!yields.is_empty()).then(|| Sheet { series: yields, head, ..long("UST.csv") });
            (0..series.len()).map(bare).chain(curves).collect()
        }
    };
    if ![Layout::Wide, Layout::Academy].contains(&form.layout) {
        check_distinct(names.iter())
    } else {
        check_distinct(sheets.iter().map(|sheet| &sheet.name))
    }?;
    Ok(sheets)
}
