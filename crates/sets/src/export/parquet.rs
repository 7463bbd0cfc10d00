//! Scenario rows as Parquet. The values are not compressed, since random doubles do not shrink.

use super::checker::{Checker, mismatch};
use super::layout::Sheet;
use super::set::{Batch, Row, Set};
use super::writing::Format;
use crate::checksummed::ChecksummedFile;
use crate::file_error;
use bytes::Bytes;
use esgkit_numerics::Result;
use parquet::basic::Encoding;
use parquet::column::page::{CompressedPage, Page, PageWriter};
use parquet::column::writer::{ColumnCloseResult, get_column_writer, get_typed_column_writer};
use parquet::data_type::{DataType, DoubleType, Int64Type};
use parquet::errors::ParquetError;
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::properties::{EnabledStatistics, WriterProperties, WriterPropertiesPtr};
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::file::statistics::Statistics;
use parquet::file::writer::{SerializedFileWriter, SerializedPageWriter, TrackedWrite};
use parquet::record::Field;
use parquet::record::reader::RowIter;
use parquet::schema::parser::parse_message_type;
use parquet::schema::types::{ColumnDescPtr, SchemaDescriptor};
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};

const LABELS: usize = 2;

struct Columns {
    schema: SchemaDescriptor,
    properties: WriterPropertiesPtr,
}

/// One column of a row group, encoded.
type Chunk = (Bytes, ColumnCloseResult);

impl Columns {
    /// A series that starts as NaN has nulls at step 0.
    fn new(set: &Set, sheet: &Sheet) -> Result<Self, ParquetError> {
        // Only the labels have ranges by which a reader could skip rows. Every page has all the steps.
        let mut properties = WriterProperties::builder()
            .set_dictionary_enabled(false)
            .set_offset_index_disabled(true)
            .set_statistics_enabled(EnabledStatistics::None)
            .set_write_batch_size(1 << 15);
        let mut schema = String::from("message scenarios {");
        for name in &sheet.columns[..LABELS] {
            properties = properties
                .set_column_encoding(name.as_str().into(), Encoding::DELTA_BINARY_PACKED)
                .set_column_statistics_enabled(name.as_str().into(), EnabledStatistics::Chunk);
            schema += &format!(" required int64 {name} (INTEGER(64, false));");
        }
        for (series, name) in sheet.columns[LABELS..].iter().enumerate() {
            let has_nulls = set.start.get(series).is_some_and(|start| start.is_nan());
            schema += &format!(" {} double {name};", if has_nulls { "optional" } else { "required" });
        }
        let schema = SchemaDescriptor::new(parse_message_type(&(schema + " }"))?.into());
        Ok(Self { schema, properties: properties.build().into() })
    }

    /// `of_scenario` gives a scenario's values, and for a column with nulls whether each row has one.
    fn encode<T: DataType>(
        &self,
        column: usize,
        (scenarios, capacity): (usize, usize),
        mut of_scenario: impl FnMut(usize, &mut Vec<T::T>, &mut Vec<i16>),
    ) -> Result<Chunk, ParquetError> {
        let (mut bytes, column) = (TrackedWrite::new(Vec::with_capacity(capacity)), self.schema.column(column));
        let (pages, has_nulls) = (Box::new(SerializedPageWriter::new(&mut bytes)), column.max_def_level() > 0);
        let mut writer = get_typed_column_writer::<T>(get_column_writer(column, self.properties.clone(), pages));
        let (mut values, mut levels) = (Vec::new(), Vec::new());
        for scenario in 0..scenarios {
            of_scenario(scenario, &mut values, &mut levels);
            if values.len() >= 1 << 13 || scenario + 1 == scenarios {
                writer.write_batch(&values, has_nulls.then_some(&levels), None)?;
                values.clear();
                levels.clear();
            }
        }
        let closed = writer.close()?;
        Ok((bytes.into_inner()?.into(), closed))
    }
}

/// The column of scenarios, as a dictionary of them and one run for each. The general encoder would read every row.
fn scenario_runs(column: ColumnDescPtr, labels: &[u64], rows_each: usize) -> Result<Chunk, ParquetError> {
    let (count, rows) = (labels.len(), labels.len() * rows_each);
    let bits = (usize::BITS - (count - 1).leading_zeros()).max(1) as usize;
    let mut runs = vec![bits as u8];
    for place in 0..count {
        // A run's header is twice its length, seven bits to a byte.
        let mut header = 2 * rows_each;
        while header >= 0x80 {
            runs.push(header as u8 | 0x80);
            header >>= 7;
        }
        runs.push(header as u8);
        runs.extend(&place.to_le_bytes()[..bits.div_ceil(8)]);
    }
    let dictionary = Page::DictionaryPage {
        buf: labels.iter().flat_map(|label| label.to_le_bytes()).collect(),
        num_values: count.try_into()?,
        encoding: Encoding::PLAIN,
        is_sorted: false,
    };
    let data = Page::DataPage {
        buf: runs.into(),
        num_values: rows.try_into()?,
        encoding: Encoding::RLE_DICTIONARY,
        def_level_encoding: Encoding::RLE,
        rep_level_encoding: Encoding::RLE,
        statistics: None,
    };
    let (mut bytes, mut last_offset) = (TrackedWrite::new(Vec::new()), 0);
    for page in [dictionary, data] {
        let size = page.buffer().len();
        last_offset = SerializedPageWriter::new(&mut bytes).write_page(CompressedPage::new(page, size))?.offset;
    }
    let bytes = bytes.into_inner()?;
    let [least, most] = [labels.iter().min(), labels.iter().max()].map(|label| label.map(|&label| label as i64));
    let metadata = ColumnChunkMetaData::builder(column)
        .set_encodings(vec![Encoding::PLAIN, Encoding::RLE, Encoding::RLE_DICTIONARY])
        .set_total_compressed_size(bytes.len() as i64)
        .set_total_uncompressed_size(bytes.len() as i64)
        .set_num_values(rows as i64)
        .set_dictionary_page_offset(Some(0))
        .set_data_page_offset(last_offset as i64)
        .set_statistics(Statistics::int64(least, most, None, Some(0), false))
        .build()?;
    let (bytes_written, rows_written) = (bytes.len() as u64, rows as u64);
    let closed = ColumnCloseResult {
        bytes_written,
        rows_written,
        metadata,
        bloom_filter: None,
        column_index: None,
        offset_index: None,
    };
    Ok((bytes.into(), closed))
}

/// The chunks of a row group.
#[derive(Default)]
pub struct Group {
    chunks: Vec<Chunk>,
    /// The steps of so many scenarios, which serve every group of that size.
    steps: Option<(usize, Chunk)>,
}

pub struct Parquet;

impl Format for Parquet {
    const VALUES_PER_BATCH: usize = 1 << 19;
    const BYTES_PER_VALUE: usize = 24;
    type Piece = Group;
    type File = SerializedFileWriter<BufWriter<ChecksummedFile>>;

    fn create(set: &Set, sheet: &Sheet, path: &Path) -> io::Result<Self::File> {
        let Columns { schema, properties } = Columns::new(set, sheet)?;
        Ok(SerializedFileWriter::new(
            ChecksummedFile::create(path, set.algorithm)?,
            schema.root_schema_ptr(),
            properties,
        )?)
    }

    fn encode(set: &Set, sheet: &Sheet, batch: &Batch, group: &mut Group) -> io::Result<()> {
        let (columns, count, width) = (Columns::new(set, sheet)?, batch.labels.len(), sheet.series.len());
        let steps: Vec<i64> = set
            .form
            .has_step_zero
            .then_some(0)
            .into_iter()
            .chain(set.plan.kept_steps())
            .map(|step| step as i64)
            .collect();
        let scenarios = scenario_runs(columns.schema.column(0), &batch.labels, steps.len())?;
        let step_chunk = match group.steps.take() {
            Some((size, chunk)) if size == count => chunk,
            _ => columns.encode::<Int64Type>(1, (count, 0), |_, labels, _| labels.extend(&steps))?,
        };
        (group.chunks, group.steps) = (vec![scenarios, step_chunk.clone()], Some((count, step_chunk)));
        let (path_len, capacity) = (set.plan.path_len(), 8 * steps.len() * count + (1 << 12));
        for series in 0..width {
            group.chunks.push(columns.encode::<DoubleType>(
                LABELS + series,
                (count, capacity),
                |scenario, values, levels| {
                    match set.start.get(series) {
                        Some(start) if start.is_nan() => levels.extend((0..steps.len()).map(|row| i16::from(row > 0))),
                        start => values.extend(start),
                    }
                    values.extend(
                        batch.values[scenario * path_len..][..path_len].chunks_exact(width).map(|row| row[series]),
                    );
                },
            )?);
        }
        Ok(())
    }

    fn append(file: &mut Self::File, group: &mut Group) -> io::Result<()> {
        let mut writer = file.next_row_group()?;
        group.chunks.drain(..).try_for_each(|(bytes, closed)| writer.append_column(&bytes, closed))?;
        Ok(writer.close().map(drop)?)
    }

    fn finish(file: Self::File) -> io::Result<String> {
        ChecksummedFile::checksum(file.into_inner()?)
    }
}

pub fn checker(path: &Path, columns: &[String]) -> Result<Box<dyn Checker>> {
    let file = SerializedFileReader::try_from(path).map_err(|cause| file_error(path, cause))?;
    let is_expected =
        file.metadata().file_metadata().schema_descr().columns().iter().map(|column| column.name()).eq(columns);
    ensure!(is_expected, Data, "{} does not have the columns that its manifest implies", path.display());
    Ok(Box::new(Records { rows: file.into_iter(), path: path.into() }))
}

struct Records {
    rows: RowIter<'static>,
    path: PathBuf,
}

impl Checker for Records {
    fn row(&mut self, Row { labels, values, .. }: Row) -> Result<()> {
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
