//! Settles each column's unit from what its cells, its heading, a row of units and a title say, in that order.

use esgkit_table::names::is_term;
use esgkit_table::records::Records;
use esgkit_table::scaling::LARGEST_DECIMAL;
use esgkit_table::unit::Unit;
use esgkit_table::{Column, Notes, list, quoted};

/// A column that never falls to this is an index, whatever the title says.
const SMALLEST_INDEX: f64 = 70.0;

pub fn settle(columns: &mut [Column], records: &Records, notes: &Notes) {
    let mut from_title = Vec::new();
    if let Some((unit, title)) = &records.title_unit {
        for (column, field) in columns.iter_mut().zip(&records.fields) {
            let is_level =
                column.is_measure() || *unit == Unit::Percent && column.known().all(|value| value > SMALLEST_INDEX);
            if column.unit == Unit::Unknown && column.has_numbers() && !is_level && !field.heading.has_units_cell {
                column.unit = *unit;
                from_title.push(column.name.clone());
            }
        }
        if let Some((_, name)) = unit.scale().filter(|_| !from_title.is_empty()) {
            let names = list(from_title.iter().take(20).map(|name| quoted(name)), "and");
            notes.announce(
                "units",
                format!("took {names} to be in {name}"),
                format!("the title says {}", quoted(title)),
            );
        }
    }
    from_title.sort();
    // The short end of a curve may stay under 0.5% for years, while the long end shows that the unit is meant.
    let is_shared = |column: &Column, has_units_cell: bool| {
        column.unit.scale().is_some() && (has_units_cell || is_term(&column.name))
    };
    let is_proven = |column: &Column| column.unit.scale().is_some() && column.largest() > LARGEST_DECIMAL;
    let fields = || records.fields.iter().map(|field| field.heading.has_units_cell);
    let share_proof = columns.iter().zip(fields()).any(|(column, cell)| is_shared(column, cell) && is_proven(column));
    for (column, has_units_cell) in columns.iter_mut().zip(fields()) {
        column.unit_is_proven = is_proven(column) || share_proof && is_shared(column, has_units_cell);
        let reason = match column.unit {
            Unit::Unknown => continue,
            _ if from_title.binary_search(&column.name).is_ok() => continue,
            Unit::Converted => "its cells have per cent signs",
            _ if has_units_cell => "the table's units say so",
            _ => "its heading says so",
        };
        let name = column.unit.scale().map_or("per cent", |(_, name)| name);
        notes.decide("units", format!("{} is in {name}", column.title()), reason);
    }
}
