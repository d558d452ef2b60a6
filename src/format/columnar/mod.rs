//! Parquet and Arrow IPC: rows to typed batches, batches to bytes, and back.

mod builder;
mod read;

use std::io::Write;
use std::sync::Arc;

use arrow_array::RecordBatchOptions;
use arrow_ipc::writer::{FileWriter, StreamWriter};
use arrow_schema::{Schema, SchemaRef};
use parquet::arrow::ArrowWriter;
use parquet::basic::Compression;
use parquet::file::properties::WriterProperties;

pub use arrow_array::RecordBatch;
use builder::Builder;
pub use read::Reader;

use super::Layout;
use crate::rows::Row;
use crate::schema::{Column, Table, Type};
use crate::{Error, Result};

/// A row group is held in memory until it is whole, so this bounds the memory of a run.
const ROW_GROUP_BYTES: usize = 16 << 20;

/// The columns of one table, with the types that they are written as.
pub struct Columns<'a> {
    table: &'a Table,
    fields: Vec<(usize, &'a Column, &'a Type)>,
    schema: SchemaRef,
}

impl<'a> Columns<'a> {
    /// A column is written as text if its true type cannot hold one of its values in `samples`, such as `NaN` for a
    /// decimal or `infinity` for a date.
    pub fn fitting(layout: &Layout<'a>, samples: &[Row]) -> Self {
        static TEXT: Type = Type::TEXT;
        let with_type = |(place, column): (usize, &'a Column)| {
            let mut trial = Builder::new(&column.ty);
            let fits = samples.iter().all(|row| trial.push(row.bytes(place)).is_some());
            (place, column, if fits { &column.ty } else { &TEXT })
        };
        let fields: Vec<_> = layout.fields().map(with_type).collect();
        let described = fields.iter().map(|(_, column, ty)| {
            builder::field(&column.name, ty).with_nullable(!(layout.well_typed && column.is_required()))
        });
        Self { table: layout.table, schema: Arc::new(Schema::new(described.collect::<Vec<_>>())), fields }
    }

    pub fn batch(&self) -> Batch<'_> {
        Batch { columns: self, builders: self.fields.iter().map(|(_, _, ty)| Builder::new(ty)).collect(), rows: 0 }
    }
}

/// Rows that are being gathered into a [`RecordBatch`].
pub struct Batch<'a> {
    columns: &'a Columns<'a>,
    builders: Vec<Builder<'a>>,
    rows: usize,
}

impl Batch<'_> {
    pub fn push(&mut self, row: &Row) -> Result<()> {
        for (builder, &(place, column, ty)) in self.builders.iter_mut().zip(&self.columns.fields) {
            builder.push(row.bytes(place)).ok_or_else(|| {
                let (table, name, cell) = (self.columns.table.id(), &column.name, row.text(place).unwrap_or_default());
                let held = builder::field(name, ty).data_type().to_string();
                Error::input(format!("{table}.{name} is written as {held}, which cannot hold `{cell:.60}`"))
                    .help("narrow the column in the seed file, or write a text format")
            })?;
        }
        self.rows += 1;
        Ok(())
    }

    /// Takes the rows so far, and leaves the batch empty.
    pub fn finish(&mut self) -> Result<RecordBatch> {
        let arrays = self.builders.iter_mut().map(Builder::finish).collect::<Result<_, _>>().map_err(cannot_encode)?;
        let options = RecordBatchOptions::new().with_row_count(Some(std::mem::take(&mut self.rows)));
        RecordBatch::try_new_with_options(self.columns.schema.clone(), arrays, &options).map_err(cannot_encode)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Container {
    Parquet,
    /// With an index at the end; also known as Feather.
    ArrowFile,
    /// For a pipe.
    ArrowStream,
}

/// Writes batches to `out`. The encoders write into memory, because Parquet's needs a writer that is `Send`.
pub struct Writer<'a> {
    encoder: BatchEncoder,
    out: &'a mut dyn Write,
}

enum BatchEncoder {
    Parquet(Box<ArrowWriter<Vec<u8>>>),
    File(Box<FileWriter<Vec<u8>>>),
    Stream(Box<StreamWriter<Vec<u8>>>),
}

impl<'a> Writer<'a> {
    pub fn new(container: Container, columns: &Columns<'_>, out: &'a mut dyn Write) -> Result<Self> {
        let schema = &columns.schema;
        let encoder = match container {
            Container::Parquet => {
                // Without a version in it, the file does not change when only a dependency does.
                let properties = WriterProperties::builder()
                    .set_created_by("seed".into())
                    .set_compression(Compression::SNAPPY)
                    .set_max_row_group_bytes(Some(ROW_GROUP_BYTES));
                let writer = ArrowWriter::try_new(Vec::new(), schema.clone(), Some(properties.build()));
                BatchEncoder::Parquet(writer.map_err(cannot_encode)?.into())
            }
            Container::ArrowFile => {
                BatchEncoder::File(FileWriter::try_new(Vec::new(), schema).map_err(cannot_encode)?.into())
            }
            Container::ArrowStream => {
                BatchEncoder::Stream(StreamWriter::try_new(Vec::new(), schema).map_err(cannot_encode)?.into())
            }
        };
        Ok(Self { encoder, out })
    }

    pub fn write(&mut self, batch: &RecordBatch) -> Result<()> {
        match &mut self.encoder {
            BatchEncoder::Parquet(encoder) => encoder.write(batch).map_err(cannot_encode),
            BatchEncoder::File(encoder) => encoder.write(batch).map_err(cannot_encode),
            BatchEncoder::Stream(encoder) => encoder.write(batch).map_err(cannot_encode),
        }?;
        self.drain()
    }

    pub fn finish(mut self) -> Result<()> {
        match &mut self.encoder {
            BatchEncoder::Parquet(encoder) => encoder.finish().map(drop).map_err(cannot_encode),
            BatchEncoder::File(encoder) => encoder.finish().map_err(cannot_encode),
            BatchEncoder::Stream(encoder) => encoder.finish().map_err(cannot_encode),
        }?;
        self.drain()
    }

    fn drain(&mut self) -> Result<()> {
        let bytes = match &mut self.encoder {
            BatchEncoder::Parquet(encoder) => encoder.inner_mut(),
            BatchEncoder::File(encoder) => encoder.get_mut(),
            BatchEncoder::Stream(encoder) => encoder.get_mut(),
        };
        self.out.write_all(bytes).map_err(cannot_encode)?;
        bytes.clear();
        Ok(())
    }
}

fn cannot_encode(cause: impl std::fmt::Display) -> Error {
    Error::input(format!("cannot write the rows: {cause}"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::schema::Field;

    fn round_trip(container: Container, ty: &Type, cell: &str) -> (Type, Vec<Option<String>>) {
        let column = Column { name: "value".into(), ty: ty.clone(), ..Column::default() };
        let table = Table { columns: vec![column], ..Table::default() };
        let rows = [Some(cell), None, Some(cell)].map(|cell| Row::from_cells([cell]));
        let columns = Columns::fitting(&Layout { table: &table, columns: &[0], rows: 0..3, well_typed: true }, &rows);
        let (mut bytes, mut batch) = (Vec::new(), columns.batch());
        let mut writer = Writer::new(container, &columns, &mut bytes).unwrap();
        for part in rows.chunks(2) {
            part.iter().for_each(|row| batch.push(row).unwrap());
            writer.write(&batch.finish().unwrap()).unwrap();
        }
        writer.finish().unwrap();

        let (reader, mut cells) = (Reader::new("sample", bytes).unwrap(), Vec::new());
        let ty = reader.columns()[0].ty.clone();
        let keep = |row: &Row| {
            cells.push(row.text(0).map(str::to_owned));
            Ok(())
        };
        reader.for_each(keep).unwrap();
        (ty, cells)
    }

    #[test]
    fn values_and_types_come_back() {
        let fields = vec![Field { name: "n".into(), ty: Type::INT }, Field { name: "s".into(), ty: Type::TEXT }];
        let pair = Type::Composite { name: "record".into(), fields };
        let samples = [
            (Type::Bool, "t"),
            (Type::BIGINT, "-9223372036854775808"),
            (Type::Numeric(Some((10, 2))), "-12.50"),
            (Type::Real, "0.1"),
            (Type::Double, "NaN"),
            (Type::TEXT, "名前"),
            (Type::Uuid, "00112233-4455-6677-8899-aabbccddeeff"),
            (Type::Date, "1969-12-31"),
            (Type::Time { zoned: false, precision: 6 }, "10:11:12.5"),
            (Type::TIMESTAMPTZ, "2025-03-04 10:11:12+00"),
            (Type::Bytea, "\\x00ff"),
            (Type::Json { binary: false }, "{\"a\": 1}"),
            (Type::Hstore, "\"a\"=>\"1\", \"b c\"=>NULL"),
            (Type::Array(Type::TEXT.into()), "{a,\"b \\\"c\\\"\",NULL}"),
            (Type::Array(pair.into()), "{\"(1,\\\"a b\\\")\",NULL,\"(,)\"}"),
        ];
        for container in [Container::Parquet, Container::ArrowFile, Container::ArrowStream] {
            for (ty, cell) in &samples {
                let expected = (ty.clone(), vec![Some(cell.to_string()), None, Some(cell.to_string())]);
                assert_eq!(round_trip(container, ty, cell), expected);
            }
        }
    }

    #[test]
    fn what_a_type_cannot_hold_is_kept_as_text() {
        let samples = [
            (Type::Numeric(None), "NaN"),
            (Type::Numeric(None), "0.33333333333333333333"),
            (Type::Numeric(Some((50, 0))), "1"),
            (Type::Date, "infinity"),
            (Type::INT, "many"),
            (Type::Array(Type::INT.into()), "{{1},{2}}"),
        ];
        for (ty, cell) in samples {
            let (ty, cells) = round_trip(Container::Parquet, &ty, cell);
            assert_eq!((ty, cells[0].as_deref()), (Type::TEXT, Some(cell)));
        }
    }
}
