//! The rows of a Parquet file, read some thousands at a time from each column.

use super::{Rows, unusual_value};
use esgkit_numerics::{Result, limits};
use esgkit_table::numerals::DecimalMark;
use parquet::basic::{ConvertedType, Repetition};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::errors::ParquetError;
use parquet::file::reader::{FileReader, SerializedFileReader};
use std::borrow::Cow;
use std::fs::File;
use std::path::Path;

const VALUES_AT_ONCE: usize = 1 << 16;

#[derive(Clone)]
enum Field {
    Null,
    Whole(i128),
    Number(f64),
    Text(String),
}

pub struct Parquet {
    file: SerializedFileReader<File>,
    /// The decimal mark of any numbers that are held as text.
    mark: Option<DecimalMark>,
    /// The next row group, and the readers of the one before it.
    next_group: usize,
    readers: Vec<ColumnReader>,
    /// Each column's fields in the current batch of rows.
    columns: Vec<Vec<Field>>,
    row: usize,
    /// The number of the current row, where the names are row 1.
    line: u64,
}

/// Turns a panic into an error, since the reader indexes by numbers that it finds in the file.
fn guarded<T>(read: impl FnOnce() -> Result<T, ParquetError>) -> Result<T> {
    let outcome =
        esgkit_numerics::contained(read).unwrap_or_else(|| Err(ParquetError::General("its parts do not agree".into())));
    outcome.map_err(|cause| {
        error!(
            Data,
            "the file is cut off, damaged or no plain Parquet ({cause}); write it again with snappy or no compression"
        )
    })
}

fn batch<T: DataType>(
    reader: &mut ColumnReaderImpl<T>,
    rows: usize,
    field: impl Fn(&T::T) -> Field,
) -> Result<Vec<Field>, ParquetError> {
    let mut levels = Vec::new();
    let mut values = Vec::new();
    reader.read_records(rows, Some(&mut levels), None, &mut values)?;
    let mut fields = values.iter().map(field);
    if levels.is_empty() {
        return Ok(fields.collect());
    }
    Ok(levels.iter().map(|&level| if level == 0 { None } else { fields.next() }.unwrap_or(Field::Null)).collect())
}

impl Parquet {
    pub fn open(path: &Path, mark: Option<DecimalMark>) -> Result<Self> {
        let file = File::open(path).map_err(|cause| error!(File, "{cause}"))?;
        let file = guarded(|| SerializedFileReader::new(file))?;
        let columns = file.metadata().file_metadata().schema_descr().columns();
        limits::COLUMNS.check(columns.len())?;
        for column in columns {
            let is_flat = column.path().parts().len() == 1
                && column.self_type().get_basic_info().repetition() != Repetition::REPEATED;
            let is_scaled = matches!(
                column.converted_type(),
                ConvertedType::DECIMAL
                    | ConvertedType::DATE
                    | ConvertedType::TIMESTAMP_MILLIS
                    | ConvertedType::TIMESTAMP_MICROS
            );
            ensure!(is_flat && !is_scaled, Data, "the column {} must hold plain numbers or text", column.name());
        }
        ensure!(!columns.is_empty(), Data, "the file has no columns");
        let columns = columns.iter().map(|column| vec![Field::Text(column.name().into())]).collect();
        Ok(Self { file, mark, next_group: 0, readers: Vec::new(), columns, row: 0, line: 0 })
    }

    /// Reads the next batch, which is empty at the end of a row group.
    fn read_batch(&mut self) -> Result<(), ParquetError> {
        let rows = (VALUES_AT_ONCE / self.columns.len()).max(1);
        let schema = self.file.metadata().file_metadata().schema_descr();
        self.columns.iter_mut().for_each(Vec::clear);
        for ((reader, fields), column) in self.readers.iter_mut().zip(&mut self.columns).zip(schema.columns()) {
            let is_unsigned = column.converted_type() == ConvertedType::UINT_64;
            let whole = |&value: &i64| Field::Whole(if is_unsigned { (value as u64).into() } else { value.into() });
            *fields = match reader {
                ColumnReader::DoubleColumnReader(reader) => batch(reader, rows, |&value| Field::Number(value)),
                ColumnReader::FloatColumnReader(reader) => batch(reader, rows, |&value| Field::Number(value.into())),
                ColumnReader::Int32ColumnReader(reader) => batch(reader, rows, |&value| Field::Whole(value.into())),
                ColumnReader::Int64ColumnReader(reader) => batch(reader, rows, whole),
                ColumnReader::ByteArrayColumnReader(reader) => {
                    batch(reader, rows, |text| Field::Text(String::from_utf8_lossy(text.data()).trim().into()))
                }
                _ => Err(ParquetError::General(format!("the column {} holds no numbers or text", column.name()))),
            }?;
        }
        match self.columns.iter().all(|fields| fields.len() == self.columns[0].len()) {
            true => Ok(()),
            false => Err(ParquetError::General("its columns differ in length".into())),
        }
    }

    fn open_next_group(&mut self) -> Result<(), ParquetError> {
        let group = self.file.get_row_group(self.next_group)?;
        self.readers =
            (0..self.columns.len()).map(|column| group.get_column_reader(column)).collect::<Result<_, _>>()?;
        self.next_group += 1;
        Ok(())
    }

    fn field(&self, column: usize) -> &Field {
        self.columns.get(column).map_or(&Field::Null, |fields| &fields[self.row])
    }
}

impl Rows for Parquet {
    fn advance(&mut self) -> Result<bool> {
        self.row += usize::from(self.line > 0);
        self.line += 1;
        while self.row == self.columns[0].len() {
            guarded(|| self.read_batch())?;
            self.row = 0;
            if self.columns[0].is_empty() {
                if self.next_group == self.file.num_row_groups() {
                    return Ok(false);
                }
                guarded(|| self.open_next_group())?;
            }
        }
        Ok(true)
    }

    fn line(&self) -> u64 {
        self.line
    }

    fn width(&self) -> usize {
        self.columns.len()
    }

    fn text(&self, column: usize) -> Cow<'_, str> {
        match self.field(column) {
            Field::Null => "".into(),
            Field::Whole(value) => value.to_string().into(),
            Field::Number(value) => value.to_string().into(),
            Field::Text(text) => text.into(),
        }
    }

    fn value(&self, column: usize) -> Option<f64> {
        match self.field(column) {
            Field::Null => Some(f64::NAN),
            Field::Whole(value) => Some(*value as f64),
            Field::Number(value) => (!value.is_infinite()).then_some(*value),
            Field::Text(text) => unusual_value(text, self.mark),
        }
    }

    fn share_read(&self) -> f64 {
        (self.line as f64 / self.file.metadata().file_metadata().num_rows().max(1) as f64).min(1.0)
    }
}
