//! Parses the files of an exported set, whose layout its manifest gives exactly.

use crate::checksum::as_bytes;
use crate::export::form::{Form, Layout};
use crate::export::layout::{self, RowsAre, Sheet};
use crate::file_error;
use crate::rows::{self, Rows, Text};
use esgkit_core::model::stored::Contents;
use esgkit_numerics::{Result, limits, progress};
use std::fs::File;
use std::io::{BufWriter, Seek, SeekFrom, Write};
use std::path::Path;

/// One file, at the row that has been reached.
struct Reader<'a> {
    sheet: &'a Sheet,
    rows: Box<dyn Rows>,
    /// The columns that hold values.
    columns: Vec<usize>,
}

impl<'a> Reader<'a> {
    fn open(folder: &Path, sheet: &'a Sheet, form: &Form, steps: usize, files: usize) -> Result<Self> {
        let path = folder.join(&sheet.name);
        let mut rows = if form.layout == Layout::Parquet {
            rows::parquet(&path, None)?
        } else {
            Box::new(Text::new(File::open(&path).map_err(|cause| error!(File, "{cause}"))?, 0, None, files)?)
        };
        for _ in 0..if form.layout == Layout::Parquet { 1 } else { sheet.head.lines().count() } {
            rows.advance()?;
        }
        let first = sheet.key_columns();
        let count =
            if sheet.rows_are == RowsAre::Steps { sheet.series.len() } else { steps + usize::from(form.has_step_zero) };
        Ok(Self { sheet, rows, columns: (first..first + count).collect() })
    }

    /// The values of the next row, which must have these labels if the layout has any.
    fn next(&mut self, labels: &[u64], values: &mut Vec<f64>) -> Result<()> {
        let place = || {
            format!("scenario {}{}", labels[0], labels.get(1).map_or(String::new(), |step| format!(", step {step}")))
        };
        ensure!(self.rows.advance()?, Data, "the file ends before {}", place());
        let first_label = usize::from(self.sheet.lead.is_some_and(|lead| !lead.is_empty()));
        let is_due = self.sheet.lead.is_none()
            || (first_label..).zip(labels).all(|(column, &label)| self.rows.whole(column) == Some(label));
        ensure!(is_due, Data, "line {} should hold {}", self.rows.line(), place());
        ensure!(
            self.rows.width() == self.columns[0] + self.columns.len(),
            Data,
            "line {} is not whole",
            self.rows.line()
        );
        values.clear();
        self.rows.values(&self.columns, values).map_err(|column| self.rows.not_a_number(column))
    }

    /// Reads this file's series of one scenario into `scenario`, which is `[series][step]`.
    fn scenario(&mut self, label: u64, steps: &[usize], has_step_zero: bool, scenario: &mut [f64]) -> Result<()> {
        let sheet = self.sheet;
        let mut values = Vec::new();
        if sheet.rows_are != RowsAre::Steps {
            for &series in &sheet.series {
                self.next(&[label], &mut values)?;
                scenario[series * steps.len()..][..steps.len()].copy_from_slice(&values[usize::from(has_step_zero)..]);
            }
            return Ok(());
        }
        if has_step_zero {
            self.next(&[label, 0], &mut values)?;
        }
        for (row, &step) in steps.iter().enumerate() {
            self.next(&[label, step as u64], &mut values)?;
            sheet.series.iter().zip(&values).for_each(|(series, &value)| scenario[series * steps.len() + row] = value);
        }
        Ok(())
    }
}

/// The set's values in a temporary file. `written` are the scenarios' numbers in the order of the files, if they were chosen.
pub fn spool(folder: &Path, form: &Form, contents: &Contents, written: Option<&[u64]>) -> Result<File> {
    let Contents { steps, numbers, .. } = contents;
    let all_steps = form.has_step_zero.then_some(0).into_iter().chain(steps.iter().copied());
    let mut sheets = layout::sheets(form, &contents.series, all_steps, contents.periods_per_year)?;
    // The Academy's file of whole curves repeats those of each yield.
    sheets.retain(|sheet| !matches!(form.layout, Layout::Academy) || sheet.rows_are != RowsAre::Steps);
    let within = |sheet: &Sheet| {
        let path = folder.join(&sheet.name);
        move |error: esgkit_numerics::Error| error.within(path.display())
    };
    let open = |sheet| Reader::open(folder, sheet, form, steps.len(), sheets.len()).map_err(within(sheet));
    let mut readers = sheets.iter().map(open).collect::<Result<Vec<_>>>()?;
    let temporary = &std::env::temp_dir();
    let mut spool =
        BufWriter::with_capacity(1 << 18, tempfile::tempfile().map_err(|cause| file_error(temporary, cause))?);
    let mut scenario = limits::filled(0.0, contents.series.len() * steps.len())?;
    for order in 0..numbers.count() {
        progress::report(order as f64 / numbers.count() as f64)?;
        let number =
            written.and_then(|written| written.get(order).copied()).unwrap_or_else(|| numbers.at(order as u64));
        for reader in &mut readers {
            let sheet = reader.sheet;
            reader.scenario(number, steps, form.has_step_zero, &mut scenario).map_err(|error| within(sheet)(error))?;
        }
        if let Some(place) = written.and_then(|_| numbers.place_of(number)) {
            spool
                .seek(SeekFrom::Start(8 * place * scenario.len() as u64))
                .map_err(|cause| file_error(temporary, cause))?;
        }
        spool.write_all(as_bytes(&scenario)).map_err(|cause| file_error(temporary, cause))?;
    }
    spool.into_inner().map_err(|cause| file_error(temporary, cause))
}
