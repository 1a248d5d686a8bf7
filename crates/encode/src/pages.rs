//! A row group's columns as Parquet pages, one data page to a column.

use bytes::Bytes;
use foldhash::HashMap;
use parquet::basic::{Compression, Encoding, Type};
use parquet::column::page::{CompressedPage, Page, PageWriter};
use parquet::column::writer::ColumnCloseResult;
use parquet::errors::Result;
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::statistics::Statistics;
use parquet::file::writer::{SerializedPageWriter, TrackedWrite};
use parquet::schema::types::{ColumnDescPtr, SchemaDescriptor};

use super::pack;
use super::rows::{Coding, Column, Rows};

const ZSTD_LEVEL: i32 = 1;
/// In bytes of a column. A reader takes longer to set up its decompressor than to read these.
const LEAST_SAVING: usize = 512;
/// Longer text gets no statistics, which would swell the footer.
const LONGEST_BOUND: usize = 128;

/// A row group, ready to be appended to a file.
pub struct Group {
    pub rows: u64,
    pub chunks: Vec<(Bytes, ColumnCloseResult)>,
    /// The least and greatest value of each column of numbers.
    pub bounds: Vec<Option<(i64, i64)>>,
}

/// A column's pages before compression.
struct Pages {
    dictionary: Option<(Vec<u8>, usize)>,
    data: Vec<u8>,
    encoding: Encoding,
}

impl Rows {
    /// `text` is the value of a [`Coding::Constant`] column.
    pub fn encode(&self, schema: &SchemaDescriptor, text: &str, compress: bool) -> Result<Group> {
        let mut group = Group {
            rows: self.len() as u64,
            chunks: Vec::new(),
            bounds: Vec::new(),
        };
        let mut compressor = compress
            .then(|| zstd::bulk::Compressor::new(ZSTD_LEVEL))
            .transpose()?;
        for (column, descriptor) in self.columns.iter().zip(schema.columns()) {
            let bounds = match column.coding {
                Coding::Delta | Coding::Choice | Coding::Flag => bounds(&column.numbers),
                _ => None,
            };
            group.bounds.push(bounds);
            if column.coding == Coding::Constant {
                group.chunks.push(constant(text, self.len(), descriptor)?);
                continue;
            }
            let statistics = statistics(column, descriptor, bounds, column.nulls.len() as u64);
            let pages = pages(column, descriptor, bounds);
            group.chunks.push(chunk(
                pages,
                self.len(),
                statistics,
                descriptor,
                compressor.as_mut(),
            )?);
        }
        Ok(group)
    }
}

fn bounds(numbers: &[i64]) -> Option<(i64, i64)> {
    let first = *numbers.first()?;
    Some(
        numbers
            .iter()
            .fold((first, first), |(least, most), &number| {
                (least.min(number), most.max(number))
            }),
    )
}

fn constant(
    text: &str,
    rows: usize,
    descriptor: &ColumnDescPtr,
) -> Result<(Bytes, ColumnCloseResult)> {
    let mut data = vec![1];
    pack::run(0, rows, 1, &mut data);
    let entries = [&(text.len() as u32).to_le_bytes(), text.as_bytes()].concat();
    let pages = Pages {
        dictionary: Some((entries, 1)),
        data,
        encoding: Encoding::RLE_DICTIONARY,
    };
    let statistics =
        Statistics::byte_array(Some(text.into()), Some(text.into()), None, Some(0), false);
    chunk(pages, rows, statistics, descriptor, None)
}

/// Which rows have a value, with the length before it.
fn levels(column: &Column, out: &mut Vec<u8>) {
    let rows = column.numbers.len() + column.nulls.len();
    out.extend([0; 4]);
    if column.nulls.is_empty() || column.numbers.is_empty() {
        pack::run(column.nulls.is_empty().into(), rows, 1, out);
    } else {
        let mut present = vec![1u8; rows];
        for (earlier, &values) in column.nulls.iter().enumerate() {
            present[earlier + values as usize] = 0;
        }
        pack::hybrid(&present, 1, out);
    }
    let length = out.len() as u32 - 4;
    out[..4].copy_from_slice(&length.to_le_bytes());
}

fn pages(column: &Column, descriptor: &ColumnDescPtr, bounds: Option<(i64, i64)>) -> Pages {
    let mut data = Vec::with_capacity(column.text.len() + column.numbers.len() * 4 + 64);
    if descriptor.max_def_level() > 0 {
        levels(column, &mut data);
    }
    let mut indexed = |indices: &[i64], entries: Vec<u8>, count: usize| {
        let width = pack::bits(count as u64 - 1).max(1);
        data.push(width as u8);
        pack::hybrid(indices, width, &mut data);
        (Some((entries, count)), Encoding::RLE_DICTIONARY)
    };
    let (dictionary, encoding) = match column.coding {
        _ if column.numbers.is_empty() => (None, Encoding::PLAIN),
        Coding::Label | Coding::Constant => {
            let mut entries = Vec::new();
            for label in &column.labels {
                entries.extend((label.len() as u32).to_le_bytes());
                entries.extend(label.as_bytes());
            }
            indexed(&column.numbers, entries, column.labels.len())
        }
        Coding::Choice => {
            let width = if descriptor.physical_type() == Type::INT32 {
                4
            } else {
                8
            };
            let (choices, indices) = match bounds {
                Some((least, most)) if least == most => {
                    (vec![least], vec![0; column.numbers.len()])
                }
                _ => choices(&column.numbers),
            };
            let entries = choices
                .iter()
                .flat_map(|choice| choice.to_le_bytes().into_iter().take(width));
            indexed(&indices, entries.collect(), choices.len())
        }
        Coding::Flag => {
            pack::pack_all(&column.numbers, 1, &mut data);
            (None, Encoding::PLAIN)
        }
        Coding::Delta => {
            pack::delta(&column.numbers, &mut data);
            (None, Encoding::DELTA_BINARY_PACKED)
        }
        Coding::Text | Coding::Fixed(_) => {
            pack::delta(&column.numbers, &mut data);
            data.extend_from_slice(&column.text);
            (None, Encoding::DELTA_LENGTH_BYTE_ARRAY)
        }
    };
    Pages {
        dictionary,
        data,
        encoding,
    }
}

/// The distinct numbers, and each number's index among them.
fn choices(numbers: &[i64]) -> (Vec<i64>, Vec<i64>) {
    let (mut distinct, mut known) = (Vec::new(), HashMap::default());
    let index = |&number: &i64| {
        *known.entry(number).or_insert_with(|| {
            distinct.push(number);
            distinct.len() as i64 - 1
        })
    };
    let indices = numbers.iter().map(index).collect();
    (distinct, indices)
}

fn statistics(
    column: &Column,
    descriptor: &ColumnDescPtr,
    bounds: Option<(i64, i64)>,
    nulls: u64,
) -> Statistics {
    let (least, most, nulls) = (
        bounds.map(|bounds| bounds.0),
        bounds.map(|bounds| bounds.1),
        Some(nulls),
    );
    match descriptor.physical_type() {
        Type::BOOLEAN => Statistics::boolean(
            least.map(|n| n != 0),
            most.map(|n| n != 0),
            None,
            nulls,
            false,
        ),
        Type::INT32 => Statistics::int32(
            least.map(|n| n as i32),
            most.map(|n| n as i32),
            None,
            nulls,
            false,
        ),
        Type::INT64 => Statistics::int64(least, most, None, nulls, false),
        _ => {
            let values: Vec<&[u8]> = match column.coding {
                Coding::Fixed(width) => column.text.chunks(width).collect(),
                _ => column.labels.iter().map(|label| label.as_bytes()).collect(),
            };
            let bounds = values.iter().min().zip(values.iter().max());
            let bounds =
                bounds.filter(|(least, most)| least.len().max(most.len()) <= LONGEST_BOUND);
            let (least, most) = bounds
                .map(|(least, most)| (least.to_vec().into(), most.to_vec().into()))
                .unzip();
            Statistics::byte_array(least, most, None, nulls, false)
        }
    }
}

fn chunk(
    pages: Pages,
    rows: usize,
    statistics: Statistics,
    descriptor: &ColumnDescPtr,
    compressor: Option<&mut zstd::bulk::Compressor>,
) -> Result<(Bytes, ColumnCloseResult)> {
    let (entries, entry_count) = pages.dictionary.unwrap_or_default();
    let sizes = [entries.len(), pages.data.len()];
    let (mut bodies, mut compression) = ([entries, pages.data], Compression::UNCOMPRESSED);
    if let Some(compressor) = compressor {
        let smaller = [
            compressor.compress(&bodies[0])?,
            compressor.compress(&bodies[1])?,
        ];
        // Packed times hardly shrink, and are read faster as they are. So are a few rows.
        let (before, after) = (sizes[0] + sizes[1], smaller[0].len() + smaller[1].len());
        if after + LEAST_SAVING.max(before / 20) < before {
            (bodies, compression) = (smaller, Compression::ZSTD(Default::default()));
        }
    }
    let [entries, data] = bodies.map(Bytes::from);
    let mut out = TrackedWrite::new(Vec::with_capacity(entries.len() + data.len() + 128));
    let mut writer = SerializedPageWriter::new(&mut out);
    let (mut encodings, mut uncompressed) = (vec![Encoding::RLE, pages.encoding], 0);
    if entry_count > 0 {
        let page = Page::DictionaryPage {
            buf: entries,
            num_values: entry_count as u32,
            encoding: Encoding::PLAIN,
            is_sorted: false,
        };
        uncompressed += writer
            .write_page(CompressedPage::new(page, sizes[0]))?
            .uncompressed_size;
        encodings.push(Encoding::PLAIN);
    }
    let page = Page::DataPage {
        buf: data,
        num_values: rows as u32,
        encoding: pages.encoding,
        def_level_encoding: Encoding::RLE,
        rep_level_encoding: Encoding::RLE,
        statistics: None,
    };
    let written = writer.write_page(CompressedPage::new(page, sizes[1]))?;
    let bytes = Bytes::from(out.into_inner()?);
    let metadata = ColumnChunkMetaData::builder(descriptor.clone())
        .set_compression(compression)
        .set_encodings(encodings)
        .set_num_values(rows as i64)
        .set_total_compressed_size(bytes.len() as i64)
        .set_total_uncompressed_size((uncompressed + written.uncompressed_size) as i64)
        .set_dictionary_page_offset((entry_count > 0).then_some(0))
        .set_data_page_offset(written.offset as i64)
        .set_statistics(statistics)
        .build()?;
    let close = ColumnCloseResult {
        bytes_written: bytes.len() as u64,
        rows_written: rows as u64,
        metadata,
        bloom_filter: None,
        column_index: None,
        offset_index: None,
    };
    Ok((bytes, close))
}
