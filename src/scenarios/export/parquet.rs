//! Scenario rows as Parquet. The values are not compressed, since random doubles do not shrink.

use super::rows::{Rows, file_error, mismatch};
use crate::error::Result;
use parquet::basic::Encoding;
use parquet::data_type::{DoubleType, Int64Type};
use parquet::errors::ParquetError;
use parquet::file::properties::WriterProperties;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::file::writer::SerializedFileWriter;
use parquet::record::Field;
use parquet::record::reader::RowIter;
use parquet::schema::parser::parse_message_type;
use std::fs::File;
use std::path::{Path, PathBuf};

const LABELS: usize = 2;
/// The size of a row group, which is held in memory until it is written.
const CELLS_PER_GROUP: usize = 3 << 20;

/// A series whose `start` is NaN has nulls at step 0.
pub fn writer(path: &Path, columns: &[String], start: &[f64]) -> Result<Box<dyn Rows>> {
    let has_nulls: Vec<bool> =
        (0..columns.len() - LABELS).map(|i| start.get(i).is_some_and(|it| it.is_nan())).collect();
    let create = || -> Result<_, ParquetError> {
        let mut properties = WriterProperties::builder().set_dictionary_enabled(false);
        let mut schema = String::from("message scenarios {");
        for name in &columns[..LABELS] {
            properties = properties.set_column_encoding(name.as_str().into(), Encoding::DELTA_BINARY_PACKED);
            schema += &format!(" required int64 {name} (INTEGER(64, false));");
        }
        for (name, &has_nulls) in columns[LABELS..].iter().zip(&has_nulls) {
            schema += &format!(" {} double {name};", if has_nulls { "optional" } else { "required" });
        }
        SerializedFileWriter::new(
            File::create(path)?,
            parse_message_type(&(schema + " }"))?.into(),
            properties.build().into(),
        )
    };
    let file = create().map_err(|cause| file_error(path, cause))?;
    Ok(Box::new(Writer {
        file,
        labels: Default::default(),
        values: vec![Vec::new(); columns.len() - LABELS],
        has_nulls,
        path: path.into(),
    }))
}

struct Writer {
    file: SerializedFileWriter<File>,
    labels: [Vec<i64>; LABELS],
    values: Vec<Vec<f64>>,
    has_nulls: Vec<bool>,
    path: PathBuf,
}

impl Writer {
    fn write_group(&mut self) -> Result<(), ParquetError> {
        let mut group = self.file.next_row_group()?;
        let mut index = 0;
        while let Some(mut column) = group.next_column()? {
            match self.labels.get(index) {
                Some(labels) => column.typed::<Int64Type>().write_batch(labels, None, None)?,
                None if self.has_nulls[index - LABELS] => {
                    let values = &mut self.values[index - LABELS];
                    let levels: Vec<i16> = values.iter().map(|value| i16::from(!value.is_nan())).collect();
                    values.retain(|value| !value.is_nan());
                    column.typed::<DoubleType>().write_batch(values, Some(&levels), None)?
                }
                None => column.typed::<DoubleType>().write_batch(&self.values[index - LABELS], None, None)?,
            };
            column.close()?;
            index += 1;
        }
        self.labels.iter_mut().for_each(Vec::clear);
        self.values.iter_mut().for_each(Vec::clear);
        group.close().map(drop)
    }
}

impl Rows for Writer {
    fn row(&mut self, labels: &[u64], values: &[f64]) -> Result<()> {
        if self.labels[0].len() * (LABELS + values.len()) >= CELLS_PER_GROUP {
            self.write_group().map_err(|cause| file_error(&self.path, cause))?;
        }
        self.labels.iter_mut().zip(labels).for_each(|(column, &label)| column.push(label as i64));
        self.values.iter_mut().zip(values).for_each(|(column, &value)| column.push(value));
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        self.write_group().and_then(|()| self.file.finish().map(drop)).map_err(|cause| file_error(&self.path, cause))
    }
}

pub fn checker(path: &Path, columns: &[String]) -> Result<Box<dyn Rows>> {
    let file = SerializedFileReader::try_from(path).map_err(|cause| file_error(path, cause))?;
    let is_expected =
        file.metadata().file_metadata().schema_descr().columns().iter().map(|column| column.name()).eq(columns);
    ensure!(is_expected, Data, "{} does not have the columns that its manifest implies", path.display());
    Ok(Box::new(Checker { rows: file.into_iter(), path: path.into() }))
}

struct Checker {
    rows: RowIter<'static>,
    path: PathBuf,
}

impl Rows for Checker {
    fn row(&mut self, labels: &[u64], values: &[f64]) -> Result<()> {
        let row = self.rows.next().transpose().map_err(|cause| file_error(&self.path, cause))?;
        let field = |&value: &f64| if value.is_nan() { Field::Null } else { Field::Double(value) };
        let expected = labels.iter().map(|&label| Field::ULong(label)).chain(values.iter().map(field));
        let is_same =
            row.is_some_and(|row| row.get_column_iter().zip(expected).all(|((_, found), expected)| *found == expected));
        if is_same { Ok(()) } else { Err(mismatch(&self.path, labels)) }
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        ensure!(self.rows.next().is_none(), Data, "{} has more rows than its manifest implies", self.path.display());
        Ok(())
    }
}
