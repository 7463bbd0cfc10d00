//! A run's tables as a workbook, with a sheet for each. Text stays text.

use super::file::Close;
use super::running::CompletedStep;
use esgkit_numerics::{Result, progress};
use esgkit_sets::file_error;
use esgkit_table::{Cell, Table};
use rust_xlsxwriter::{DocProperties, ExcelDateTime, Format, Workbook, Worksheet, XlsxError};
use std::path::Path;

/// A larger table is only in its own file.
const MAX_CELLS: usize = 1_000_000;
const MAX_COLUMNS: usize = 16_384;
const LONGEST_TEXT: usize = 32_767;

fn fill(sheet: &mut Worksheet, table: &Table) -> std::result::Result<(), XlsxError> {
    let bold = Format::new().set_bold();
    let plain = Format::new();
    for (row, cells) in (0..).zip(table.iter_rows()) {
        let format = if row == 0 && table.has_header() { &bold } else { &plain };
        for (column, cell) in (0..).zip(cells).filter(|(_, cell)| !cell.is_blank()) {
            match cell {
                Cell::Number(number) => sheet.write_number(row, column, *number),
                _ => sheet.write_string_with_format(
                    row,
                    column,
                    cell.to_string().chars().take(LONGEST_TEXT).collect::<String>(),
                    format,
                ),
            }?;
        }
    }
    for column in 0..table.columns() {
        let width = table.iter_rows().take(200).filter_map(|row| row[column].text()).map(str::len).fold(11, usize::max);
        sheet.set_column_width(column as u16, width.min(66) as f64 + 2.0)?;
    }
    sheet.set_freeze_panes(u32::from(table.has_header()), 0).map(drop)
}

pub fn write(path: &Path, close: &Close, steps: &Table, inputs: &Table, completed: &[CompletedStep]) -> Result<()> {
    let mut workbook = Workbook::new();
    // The creation date is the valuation date, so that the same run gives the same file.
    let dated = ExcelDateTime::parse_from_str(&close.valuation_date).or_else(|_| ExcelDateTime::from_timestamp(0));
    dated.iter().for_each(|date| _ = workbook.set_properties(&DocProperties::new().set_creation_datetime(date)));
    let results = completed.iter().filter(|it| !it.is_set).map(|it| (it.step.name.as_str(), &it.answer.table));
    for (name, table) in [("steps", steps), ("inputs", inputs)].into_iter().chain(results) {
        progress::report(1.0)?;
        let too_large =
            Table::from(format!("This table has {} rows, so it is only in the folder results.", table.rows()));
        let table = if table.cells().len() > MAX_CELLS || table.columns() > MAX_COLUMNS { &too_large } else { table };
        workbook
            .add_worksheet()
            .set_name(name)
            .and_then(|sheet| fill(sheet, table))
            .map_err(|cause| file_error(path, cause))?;
    }
    let bytes = workbook.save_to_buffer().map_err(|cause| file_error(path, cause))?;
    super::folder::write(path, |out| std::io::Write::write_all(out, &bytes))
}
