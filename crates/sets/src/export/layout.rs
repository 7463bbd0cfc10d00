//! The files of each layout: their names, their first lines, and the series that they hold.

use super::form::{Form, Layout};
use esgkit_core::market::terms::term_of;
use esgkit_numerics::Result;
use esgkit_numerics::check::show;
use esgkit_table::{quoted, suggest};

const LABELS: [&str; 2] = ["scenario", "step"];

/// One file.
pub struct Sheet {
    pub name: String,
    /// The places of its series among those that are kept.
    pub series: Vec<usize>,
    /// Whether it has a row for each step, and not one for each scenario.
    pub is_long: bool,
    #[cfg_attr(not(feature = "parquet"), expect(dead_code))]
    pub columns: Vec<String>,
    /// The lines before its rows, if it is text.
    pub head: String,
    /// What each row starts with, or `None` if the row has no labels either.
    pub lead: Option<&'static str>,
    /// Without them, a number has the digits that read back to its bits.
    pub decimals: Option<usize>,
}

fn line(columns: &[String]) -> String {
    let field = |name: &String| {
        if name.contains([',', '"']) { format!("\"{}\"", name.replace('"', "\"\"")) } else { name.clone() }
    };
    columns.iter().map(field).collect::<Vec<_>>().join(",") + "\n"
}

fn par_term(series: &str) -> Option<f64> {
    term_of(series.strip_prefix("par.")?)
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
        Layout::Long | Layout::Keyed => (&LABELS, ""),
        Layout::Parquet => (&LABELS, " ,;=(){}"),
        // These name files, on any system.
        Layout::Wide => (&LABELS[..1], "/\\:*?\"<>|"),
        Layout::Academy(_) => (&[], "/\\:*?\"<>|"),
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
        None if matches!(form.layout, Layout::Academy(_)) => academy_name(own),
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

pub fn sheets(form: &Form, series: &[&str], steps: impl Iterator<Item = usize>) -> Result<Vec<Sheet>> {
    let names = names(form, series)?;
    let long = |name: &str| Sheet {
        name: name.into(),
        series: (0..series.len()).collect(),
        is_long: true,
        columns: names.clone(),
        head: line(&names),
        lead: Some(""),
        decimals: None,
    };
    let across: Vec<String> = [names[0].clone()].into_iter().chain(steps.map(|step| step.to_string())).collect();
    let wide = |place: usize| Sheet {
        series: vec![place],
        is_long: false,
        columns: Vec::new(),
        head: line(&across),
        ..long(&format!("{}.csv", names[LABELS.len() + place]))
    };
    let sheets = match form.layout {
        Layout::Long => vec![long("scenarios.csv")],
        Layout::Parquet => vec![long("scenarios.parquet")],
        Layout::Wide => (0..series.len()).map(wide).collect(),
        Layout::Keyed => {
            let head = format!("{}\n!{},{}", series.len(), LABELS.len() + 1, line(&names));
            vec![Sheet { head, lead: Some("*,"), ..long("scenarios.txt") }]
        }
        Layout::Academy(decimals) => {
            let bare = |place| Sheet { head: String::new(), lead: None, decimals: Some(decimals), ..wide(place) };
            let (yields, terms): (Vec<usize>, Vec<String>) =
                series.iter().enumerate().filter_map(|(place, name)| Some((place, show(par_term(name)?)))).unzip();
            let head = format!("\"// Scenario\",\"Month\",{}", line(&terms));
            let curves = (!yields.is_empty()).then(|| Sheet {
                series: yields,
                head,
                decimals: Some(decimals),
                ..long("UST.csv")
            });
            (0..series.len()).map(bare).chain(curves).collect()
        }
    };
    if sheets[0].is_long {
        check_distinct(names.iter())
    } else {
        check_distinct(sheets.iter().map(|sheet| &sheet.name))
    }?;
    Ok(sheets)
}
