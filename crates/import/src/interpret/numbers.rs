//! Reads the numbers of a table's fields.

use esgkit_numerics::Result;
use esgkit_numerics::check::show;
use esgkit_table::class::Class;
use esgkit_table::numerals::{DecimalMark, Evidence, Numeral};
use esgkit_table::records::{Field, Records};
use esgkit_table::unit::Unit;
use esgkit_table::{Cell, Column, Options, keys, quoted};

/// Numbers that publishers of dated series put in place of a missing value.
const SENTINELS: [f64; 5] = [-99.99, -999.0, -999.99, -9999.0, -99999.0];
/// The most unreadable cells in a column whose text is kept for a message.
const FAULTS_KEPT: usize = 20;

/// A column for each field.
pub fn columns(records: &Records, is_dated: bool, options: &Options) -> Result<Vec<Column>> {
    let stated_mark = keys::decimal_mark(options)?;
    let common_mark = evidence(&records.fields).mark();
    let refuses_sentinels = is_dated && !options.has(&keys::MISSING);
    let column = |field: &Field| {
        let evidence = evidence(std::slice::from_ref(field));
        let mark = stated_mark.or(if evidence.is_empty() { common_mark } else { evidence.mark() });
        column(records, field, mark, refuses_sentinels)
    };
    Ok(records.fields.iter().map(column).collect())
}

/// A number that is held as text.
fn numeral(field: &Field, row: usize) -> Option<Numeral> {
    field.cells[row].text().filter(|_| field.classes[row] == Class::Number).and_then(Numeral::parse)
}

fn evidence(fields: &[Field]) -> Evidence {
    let mut evidence = Evidence::default();
    for field in fields {
        (0..field.cells.len()).for_each(|row| evidence.add(numeral(field, row).and_then(Numeral::evidence)));
    }
    evidence
}

fn column(records: &Records, field: &Field, mark: Option<DecimalMark>, refuses_sentinels: bool) -> Column {
    let rows = 0..records.rows();
    let has_per_cent_signs = rows.clone().any(|row| numeral(field, row).is_some_and(|numeral| numeral.is_percent));
    let mut faults = Vec::new();
    let mut flaw = None;
    let read = |row: usize| {
        let cell = field.cells[row];
        let numeral = numeral(field, row);
        let text = || quoted(&field.text(row));
        let value = numeral.map_or(if let Cell::Number(value) = cell { Some(*value) } else { None }, |n| n.value(mark));
        let is_kept = faults.len() < FAULTS_KEPT;
        let fault = match (field.classes[row], value) {
            (Class::Blank | Class::Gap, _) => return f64::NAN,
            (_, Some(value)) if has_per_cent_signs && value != 0.0 && !numeral.is_some_and(|numeral| numeral.is_percent) => {
                is_kept.then(|| format!("is {}, while other rows have per cent signs; write them all one way", text()))
            }
            (_, Some(value)) if refuses_sentinels && SENTINELS.contains(&value) => is_kept.then(|| {
                let mark = show(value);
                format!("is {mark}, a usual mark for a missing value; give missing={mark} if it is one, or else missing=none")
            }),
            (_, Some(value)) => return value,
            (Class::Number, None) => is_kept.then(|| {
                let ambiguity = "which could hold a decimal mark or a thousands separator";
let fault = format!("is {}, {ambiguity}; give decimal=point or decimal=comma", text());
                flaw.get_or_insert_with(|| format!("in {} {fault}", records.place(row)));
                fault
            }),
            (Class::Date, _) => is_kept.then(|| format!("holds the date {}, not a number", text())),
            _ => is_kept.then(|| {
                format!("holds the text {}, not a number; correct it, or name it in the option missing", text())
            }),
        };
        faults.extend(fault.map(|fault| (records.source_rows[row], fault)));
        f64::INFINITY
    };
    let heading = &field.heading;
    let named = Column::new(&heading.text, rows.map(read).collect());
    // close_aaa holds what close does.
    let ends = heading.parts.first().into_iter().chain(heading.parts.last()).filter(|part| **part != heading.name);
    let is_other =
        heading.parts.iter().any(|part| ["ret", "yield", "change", "ratio"].iter().any(|it| part.contains(it)));
    let mut inputs = ends.filter_map(|part| Column::new(part, Vec::new()).input());
    Column {
        aliases: named.aliases.iter().chain(&heading.aliases).filter(|alias| !alias.is_empty()).cloned().collect(),
        parts: heading.parts.as_slice().into(),
        source_column: field.source_column,
        holds_days: super::calendar::holds_days(field),
        unit: if has_per_cent_signs { Unit::Converted } else { heading.unit },
        earlier_input: inputs.find(|&input| {
            input != "prices" || !is_other && heading.unit == Unit::Unknown && named.known().all(|value| value > 0.0)
        }),
        faults: faults.into(),
        flaw,
        ..named
    }
}
