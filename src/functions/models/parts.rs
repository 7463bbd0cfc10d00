//! The parts of an economy as a user lays them out: names beside their models, or blocks under their names.

use crate::functions::samples;
use esgkit_core::model::entries::{self, Entries};
use esgkit_numerics::Result;
use esgkit_table::{Cell, Table, pairs, quoted};

/// The entries of the economy that these parts make, without its own name.
pub fn read(table: &Table) -> Result<Entries> {
    let blocks = Sheet(table).blocks()?;
    let given = match table.as_text() {
        _ if !blocks.is_empty() => return flattened(blocks),
        Some(text) if text.trim_start().starts_with('{') => entries::read(table)?,
        _ if table.iter_rows().any(is_first_row_of_economy) => entries::read(table)?,
        _ => pairs(table)?,
    };
    let mut all = Entries::new();
    for (name, value) in given.into_iter().filter(|(name, _)| name != "name") {
        let is_whole = matches!(name.as_str(), "" | "model");
        match value.text().map(str::trim) {
            Some("economy") if is_whole => {}
            Some(sample) if sample.starts_with("sample:") && is_whole => all.extend(read(&samples::table(sample)?)?),
            Some(sample) if sample.starts_with("sample:") => {
                all.extend(flattened(vec![(name, samples::table(sample)?)])?)
            }
            Some(json) if json.starts_with('{') && is_whole => all.extend(read(&json.into())?),
            _ if is_whole => {
                fail!(Argument, "the model {} needs a name as a part, such as shares", quoted(&value.to_string()))
            }
            _ => all.push((name, value)),
        }
    }
    Ok(all)
}

fn is_first_row_of_economy(row: &[Cell]) -> bool {
    matches!(row, [name, value, ..] if name.text() == Some("model") && value.text() == Some("economy"))
}

fn flattened(blocks: Vec<(String, Table)>) -> Result<Entries> {
    let mut all = Entries::new();
    for (part, block) in blocks {
        ensure!(all.iter().all(|(name, _)| *name != part), Argument, "two parts are named {}", quoted(&part));
        let own = entries::read(&block).map_err(|error| error.within(format!("part {part}")))?;
        all.extend(
            own.into_iter()
                .map(|(name, value)| (if name == "model" { part.clone() } else { format!("{part}.{name}") }, value)),
        );
    }
    Ok(all)
}

struct Sheet<'a>(&'a Table);

impl Sheet<'_> {
    /// The cell at a position, unless it is blank or `#N/A`, with which an array formula pads its range.
    fn filled(&self, row: usize, column: usize) -> Option<&Cell> {
        let cell = (row < self.0.rows()).then(|| self.0.row(row).get(column)).flatten();
        cell.filter(|cell| !cell.is_blank() && **cell != Cell::Missing)
    }

    fn word(&self, row: usize, column: usize) -> Option<String> {
        Some(self.filled(row, column)?.text()?.trim().to_lowercase())
    }

    /// Whether a cell stands alone above the first row of a block.
    fn is_title(&self, row: usize, column: usize) -> bool {
        self.word(row, column).is_some()
            && self.filled(row, column + 1).is_none()
            && self.word(row + 1, column).is_some_and(|word| word == "name" || word == "model")
    }

    /// Each block with its title, side by side or one above another. Beside a block, a title may stand over one cell.
    fn blocks(&self) -> Result<Vec<(String, Table)>> {
        let rows = self.0.rows();
        let columns = self.0.columns();
        let mut blocks = Vec::new();
        let mut used = 0;
        for row in (0..rows).filter(|&row| (0..columns).any(|column| self.is_title(row, column))) {
            let titles: Vec<(usize, String)> =
                (0..columns).filter_map(|column| Some((column, self.word(row, column)?))).collect();
            for (index, (left, title)) in titles.iter().enumerate() {
                let right = titles.get(index + 1).map_or(columns, |next| next.0).min(left + 3);
                let body = (row + 1..rows)
                    .take_while(|&below| self.filled(below, *left).is_some() && !self.is_title(below, *left));
                let cells: Vec<Option<&Cell>> =
                    body.flat_map(|below| (*left..right).map(move |column| self.filled(below, column))).collect();
                used += 1 + cells.iter().flatten().count();
                let block = match cells.iter().flatten().collect::<Vec<_>>()[..] {
                    [&only] => only.clone().into(),
                    _ => Table::new(
                        right - left,
                        cells.into_iter().map(|cell| cell.cloned().unwrap_or_default()).collect(),
                    ),
                };
                blocks.push((title.clone(), block));
            }
        }
        let filled = (0..rows).flat_map(|row| (0..columns).filter_map(move |column| self.filled(row, column))).count();
        ensure!(
            blocks.is_empty() || used == filled,
            Argument,
            "parts has cells outside its blocks; put each block right under its name, with the names in one row or one column"
        );
        Ok(blocks)
    }
}
