//! Scenario rows as Parquet. The values are not compressed, since random doubles do not shrink.

use super::checker::{Checker, mismatch};
use super::layout::Sheet;
use super::set::{Batch, Block, Set};
use super::writing::Format;
use crate::checksum::as_bytes;
use crate::checksummed::ChecksummedFile;
use crate::file_error;
use bytes::Bytes;
use esgkit_numerics::Result;
use parquet::basic::Encoding;
use parquet::column::page::{CompressedPage, Page, PageWriter};
use parquet::column::writer::{ColumnCloseResult, get_column_writer, get_typed_column_writer};
use parquet::data_type::Int64Type;
use parquet::errors::ParquetError;
use parquet::file::metadata::{ColumnChunkMetaData, ColumnChunkMetaDataBuilder};
use parquet::file::properties::{EnabledStatistics, WriterProperties, WriterPropertiesPtr};
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::file::statistics::Statistics;
use parquet::file::writer::{SerializedFileWriter, SerializedPageWriter, TrackedWrite};
use parquet::record::Field;
use parquet::record::reader::RowIter;
use parquet::schema::parser::parse_message_type;
use parquet::schema::types::{ColumnDescPtr, SchemaDescriptor};
use std::io;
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

    /// The column of steps for so many scenarios.
    fn steps(&self, steps: &[u64], scenarios: usize) -> Result<Chunk, ParquetError> {
        let mut bytes = TrackedWrite::new(Vec::new());
        let pages = Box::new(SerializedPageWriter::new(&mut bytes));
        let writer = get_column_writer(self.schema.column(1), self.properties.clone(), pages);
        let mut writer = get_typed_column_writer::<Int64Type>(writer);
        let steps: Vec<i64> = steps.iter().map(|&step| step as i64).collect();
        writer.write_batch(&steps.repeat(scenarios), None, None)?;
        let closed = writer.close()?;
        Ok((bytes.into_inner()?.into(), closed))
    }
}

/// Appends a run of one value, in Parquet's run-length encoding. Its header is twice its length, seven bits to a byte.
fn push_run(runs: &mut Vec<u8>, length: usize, value: &[u8]) {
    let mut header = 2 * length;
    while header >= 0x80 {
        runs.push(header as u8 | 0x80);
        header >>= 7;
    }
    runs.push(header as u8);
    runs.extend(value);
}

fn data_page(bytes: Vec<u8>, rows: usize, encoding: Encoding) -> Result<Page, ParquetError> {
    Ok(Page::DataPage {
        buf: bytes.into(),
        num_values: rows.try_into()?,
        encoding,
        def_level_encoding: Encoding::RLE,
        rep_level_encoding: Encoding::RLE,
        statistics: None,
    })
}

/// A chunk of so many rows, whose pages are written into an empty buffer.
fn chunk_of(
    metadata: ColumnChunkMetaDataBuilder,
    rows: usize,
    buffer: Vec<u8>,
    pages: impl Iterator<Item = Result<Page, ParquetError>>,
) -> Result<Chunk, ParquetError> {
    let mut bytes = TrackedWrite::new(buffer);
    let mut data_offset = None;
    for page in pages {
        let page = page?;
        data_offset = data_offset.or(page.is_data_page().then(|| bytes.bytes_written()));
        let size = page.buffer().len();
        SerializedPageWriter::new(&mut bytes).write_page(CompressedPage::new(page, size))?;
    }
    let bytes = bytes.into_inner()?;
    let closed = ColumnCloseResult {
        bytes_written: bytes.len() as u64,
        rows_written: rows as u64,
        metadata: metadata
            .set_total_compressed_size(bytes.len() as i64)
            .set_total_uncompressed_size(bytes.len() as i64)
            .set_num_values(rows as i64)
            .set_data_page_offset(data_offset.unwrap_or(0) as i64)
            .build()?,
        bloom_filter: None,
        column_index: None,
        offset_index: None,
    };
    Ok((bytes.into(), closed))
}

/// The column of scenarios, as a dictionary of them and one run for each. The general encoder would read every row.
fn scenario_column(column: ColumnDescPtr, labels: &[u64], rows_each: usize) -> Result<Chunk, ParquetError> {
    let rows = labels.len() * rows_each;
    let bits = (usize::BITS - (labels.len() - 1).leading_zeros()).max(1) as usize;
    let mut runs = vec![bits as u8];
    (0..labels.len()).for_each(|place| push_run(&mut runs, rows_each, &place.to_le_bytes()[..bits.div_ceil(8)]));
    let dictionary = Page::DictionaryPage {
        buf: labels.iter().flat_map(|label| label.to_le_bytes()).collect(),
        num_values: labels.len().try_into()?,
        encoding: Encoding::PLAIN,
        is_sorted: false,
    };
    let [least, most] = [labels.iter().min(), labels.iter().max()].map(|label| label.map(|&label| label as i64));
    let metadata = ColumnChunkMetaData::builder(column)
        .set_encodings(vec![Encoding::PLAIN, Encoding::RLE, Encoding::RLE_DICTIONARY])
        .set_dictionary_page_offset(Some(0))
        .set_statistics(Statistics::int64(least, most, None, Some(0), false));
    chunk_of(metadata, rows, Vec::new(), [Ok(dictionary), data_page(runs, rows, Encoding::RLE_DICTIONARY)].into_iter())
}

/// The column of a series, as pages of plain values. The general encoder would copy each value three more times.
fn series_column(
    column: ColumnDescPtr,
    set: &Set,
    batch: &Batch,
    series: usize,
    mut buffer: Vec<u8>,
) -> Result<Chunk, ParquetError> {
    const ROWS_PER_PAGE: usize = 1 << 13;
    let path_len = set.plan.path_len();
    let width = set.plan.series().len();
    let steps = path_len / width;
    let start = set.start.get(series);
    let rows_each = steps + usize::from(start.is_some());
    let page = |paths: &[f64]| {
        let scenarios = paths.len() / path_len;
        let mut bytes = Vec::with_capacity(8 * scenarios * (rows_each + 1));
        if start.is_some_and(|start| start.is_nan()) {
            // The definition levels, after their length, say which rows have values.
            let mut levels = Vec::new();
            push_run(&mut levels, 1, &[0]);
            push_run(&mut levels, steps, &[1]);
            bytes.extend(u32::try_from(levels.len() * scenarios)?.to_le_bytes());
            bytes.extend(levels.repeat(scenarios));
        }
        for path in paths.chunks_exact(path_len) {
            bytes.extend(start.filter(|start| !start.is_nan()).into_iter().flat_map(|start| start.to_le_bytes()));
            if width == 1 {
                bytes.extend_from_slice(as_bytes(path));
            } else {
                bytes.extend(path.chunks_exact(width).flat_map(|step| step[series].to_le_bytes()));
            }
        }
        data_page(bytes, scenarios * rows_each, Encoding::PLAIN)
    };
    let rows = batch.labels.len() * rows_each;
    let metadata = ColumnChunkMetaData::builder(column).set_encodings(vec![Encoding::PLAIN, Encoding::RLE]);
    let pages = batch.values.chunks(ROWS_PER_PAGE.div_ceil(rows_each) * path_len).map(page);
    buffer.clear();
    buffer.reserve(8 * (rows + batch.labels.len()) + (1 << 12));
    chunk_of(metadata, rows, buffer, pages)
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
    type File = SerializedFileWriter<ChecksummedFile>;

    fn create(set: &Set, sheet: &Sheet, path: &Path) -> io::Result<Self::File> {
        let Columns { schema, properties } = Columns::new(set, sheet)?;
        Ok(SerializedFileWriter::new(
            ChecksummedFile::create(path, set.algorithm)?,
            schema.root_schema_ptr(),
            properties,
        )?)
    }

    fn encode(set: &Set, sheet: &Sheet, batch: &Batch, group: &mut Group) -> io::Result<()> {
        let columns = Columns::new(set, sheet)?;
        let count = batch.labels.len();
        let steps = set.steps();
        let step_chunk = match group.steps.take() {
            Some((size, chunk)) if size == count => chunk,
            _ => columns.steps(&steps, count)?,
        };
        // The last group's memory serves again, since the system would clear any that is new.
        let mut buffers = std::mem::take(&mut group.chunks).into_iter().skip(LABELS).map(|(bytes, _)| Vec::from(bytes));
        group.chunks = vec![scenario_column(columns.schema.column(0), &batch.labels, steps.len())?, step_chunk.clone()];
        group.steps = Some((count, step_chunk));
        for series in 0..sheet.series.len() {
            let buffer = buffers.next().unwrap_or_default();
            group.chunks.push(series_column(columns.schema.column(LABELS + series), set, batch, series, buffer)?);
        }
        Ok(())
    }

    fn append(file: &mut Self::File, group: &Group) -> io::Result<()> {
        let mut writer = file.next_row_group()?;
        group.chunks.iter().try_for_each(|(bytes, closed)| writer.append_column(bytes, closed.clone()))?;
        Ok(writer.close().map(drop)?)
    }

    fn finish(file: Self::File) -> io::Result<String> {
        file.into_inner()?.checksum()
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
    fn block(&mut self, block: Block) -> Result<()> {
        let field = |&value: &f64| if value.is_nan() { Field::Null } else { Field::Double(value) };
        for (row, values) in block.rows().zip(block.values.chunks_exact(block.width)) {
            let record = self.rows.next().transpose().map_err(|cause| file_error(&self.path, cause))?;
            let labels = [row.scenario].into_iter().chain(row.step).map(Field::ULong);
            let expected = labels.chain(values.iter().map(field));
            if !record.is_some_and(|record| record.into_columns().into_iter().map(|(_, found)| found).eq(expected)) {
                return Err(mismatch(&self.path, row));
            }
        }
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        ensure!(self.rows.next().is_none(), Data, "{} has more rows than its manifest implies", self.path.display());
        Ok(())
    }
}
