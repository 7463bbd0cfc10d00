//! Finds the rows under a known header, which may be mostly text, such as policies or countries.

use super::lines::{Lines, opens_remark};
use super::preamble::Preamble;
use super::regions::{Block, note_left_out};
use esgkit_numerics::Result;
use esgkit_table::Notes;
use esgkit_table::class::Class;

/// The table under a header. It ends at its last record before `end`, and leaves out blank rows, remarks and page breaks.
///
/// Among series a row of totals is one more, so the caller says whether it `keeps_totals`.
pub fn under(lines: &Lines, header: usize, end: usize, keeps_totals: bool, notes: &Notes) -> Result<Block> {
    let grid = lines.grid;
    let is_above = |&row: &usize| grid.is_blank(row) || lines.is_units(row) || lines.is_detail(row);
    let first = (header + 1..end).find(|row| !is_above(row)).unwrap_or(end);
    let width = grid.filled(header);
    let is_empty = |row: usize| grid.count(row, Class::Gap) == grid.filled(row);
    let may_be_record =
        |&row: &usize| !is_empty(row) && !grid.are_same_rows(row, header) && !is_remark(lines, row, keeps_totals);
    let is_record = |row: &usize| {
        may_be_record(row)
            && (grid.has_number_or_gap(*row) && grid.filled(*row) > 1
                || grid.filled(*row) >= width && (*row == first || !grid.is_blank(row - 1)))
    };
    let Some(last) = (first..end).rfind(is_record) else {
        fail!(Data, "the data have no rows of values under their header in {}", grid.place(header));
    };
    // A short row among the records may be a mistake, which whoever reads it must see.
    let rows = (first..=last).filter(may_be_record).collect();
    let block = Block { preamble: Preamble::around(lines, header, first), rows, period: None };
    note_left_out(grid, &block, first..end, notes);
    Ok(block)
}

/// Whether a row is a total or a remark. A policy may be called "Max 1", and a series "Total return", but those are
/// beside numbers.
fn is_remark(lines: &Lines, row: usize, keeps_totals: bool) -> bool {
    let grid = lines.grid;
    let Some(label) = (0..grid.columns).find(|&column| grid.is_filled(row, column)) else { return false };
    let text = grid.text(row, label).to_lowercase();
    let is_total = ["total", "totals", "grand total"].contains(&text.trim_end_matches(':')) && !keeps_totals;
    is_total || grid.class(row, label) == Class::Word && !grid.has_number(row) && opens_remark(&text)
}
