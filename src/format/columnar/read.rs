//! Reads Parquet and Arrow IPC, whoever wrote them, into rows of Postgres's text.

use std::io::Cursor;

use arrow_array::cast::AsArray;
use arrow_array::types::*;
use arrow_array::{Array, RecordBatchReader, downcast_dictionary_array};
use arrow_ipc::reader::{FileReader, StreamReader};
use arrow_schema::{DataType, Field, TimeUnit};
use parquet::arrow::arrow_reader::ParquetRecordBatchReader;

use crate::expr::{Decimal, Value, calendar, literal};
use crate::rows::Row;
use crate::schema::{self, Column, Type};
use crate::{Error, Result};

const BATCH_ROWS: usize = 4096;

pub struct Reader {
    name: String,
    columns: Vec<Column>,
    batches: Box<dyn RecordBatchReader>,
}

impl Reader {
    /// Tells Parquet from the two forms of Arrow by the first bytes. `name` is for errors.
    pub fn new(name: &str, bytes: Vec<u8>) -> Result<Self> {
        let batches: Box<dyn RecordBatchReader> = match &bytes[..] {
            [b'P', b'A', b'R', b'1', ..] => {
                let reader = ParquetRecordBatchReader::try_new(bytes::Bytes::from(bytes), BATCH_ROWS);
                Box::new(reader.map_err(|cause| damaged(name, cause))?)
            }
            [b'A', b'R', b'R', b'O', b'W', ..] => {
                Box::new(FileReader::try_new(Cursor::new(bytes), None).map_err(|cause| damaged(name, cause))?)
            }
            [0xff, 0xff, 0xff, 0xff, ..] => {
                Box::new(StreamReader::try_new(Cursor::new(bytes), None).map_err(|cause| damaged(name, cause))?)
            }
            _ => return Err(Error::input(format!("{name} is neither Parquet nor Arrow"))),
        };
        let column = |field: &Field| {
            let unknown = || Error::input(format!("{name}: cannot read `{}`, a {}", field.name(), field.data_type()));
            let ty = type_of(field).ok_or_else(unknown)?;
            Ok(Column { name: field.name().clone(), ty, not_null: !field.is_nullable(), ..Column::default() })
        };
        let columns = batches.schema().fields().iter().map(|field| column(field)).collect::<Result<_>>()?;
        Ok(Self { name: name.to_owned(), columns, batches })
    }

    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    pub fn for_each(self, mut visit: impl FnMut(&Row) -> Result<()>) -> Result<()> {
        let mut row = Row::default();
        for batch in self.batches {
            let batch = batch.map_err(|cause| damaged(&self.name, cause))?;
            for at in 0..batch.num_rows() {
                row.reset(self.columns.len());
                for (place, (array, column)) in batch.columns().iter().zip(&self.columns).enumerate() {
                    row.set(place, text(array, at, &column.ty).as_deref());
                }
                visit(&row)?;
            }
        }
        Ok(())
    }
}

fn damaged(name: &str, cause: impl std::fmt::Display) -> Error {
    Error::input(format!("cannot read {name}: {cause}"))
}

fn type_of(field: &Field) -> Option<Type> {
    use DataType::*;
    let integer = |ty: &DataType| {
        Some(Type::Integer { bits: ty.primitive_width()? as u8 * 8, unsigned: ty.is_unsigned_integer() })
    };
    Some(match (field.data_type(), field.extension_type_name()) {
        (FixedSizeBinary(16), Some("arrow.uuid")) => Type::Uuid,
        (Utf8 | LargeUtf8 | Utf8View, Some("arrow.json")) => Type::Json { binary: false },
        (Utf8 | LargeUtf8 | Utf8View | Null, _) => Type::TEXT,
        (Binary | LargeBinary | BinaryView | FixedSizeBinary(_), _) => Type::Bytea,
        (Boolean, _) => Type::Bool,
        (ty, _) if ty.is_integer() => integer(ty)?,
        (Float32, _) => Type::Real,
        (Float64, _) => Type::Double,
        (&Decimal128(digits, scale @ 0..), _) => Type::Numeric(Some((digits.into(), scale.into()))),
        (Date32, _) => Type::Date,
        (Time32(_) | Time64(_), _) => Type::Time { zoned: false, precision: 6 },
        (Timestamp(_, zone), _) => Type::Timestamp { zoned: zone.is_some(), precision: 6 },
        (List(element) | LargeList(element) | FixedSizeList(element, _), _) => Type::Array(type_of(element)?.into()),
        (Struct(fields), _) => {
            let part = |field: &Field| Some(schema::Field { name: field.name().clone(), ty: type_of(field)? });
            Type::Composite { name: "record".into(), fields: fields.iter().map(|it| part(it)).collect::<Option<_>>()? }
        }
        (Map(entry, _), _) => type_of(entry).map(|_| Type::Hstore)?,
        (Dictionary(_, values), _) => type_of(&Field::new("", (**values).clone(), true))?,
        _ => return None,
    })
}

/// One value of an array whose type [`type_of`] knows, or `None` for NULL.
fn text(array: &dyn Array, at: usize, ty: &Type) -> Option<Vec<u8>> {
    if array.is_null(at) || *array.data_type() == DataType::Null {
        return None;
    }
    let mut out = Vec::new();
    match (array.data_type(), ty) {
        (DataType::Dictionary(..), _) => {
            return downcast_dictionary_array!(array => text(array.values(), array.key(at)?, ty), _ => None);
        }
        (_, Type::Array(element)) => {
            let items = match array.data_type() {
                DataType::List(_) => array.as_list::<i32>().value(at),
                DataType::LargeList(_) => array.as_list::<i64>().value(at),
                _ => array.as_fixed_size_list().value(at),
            };
            literal::write_array((0..items.len()).map(|at| text(&items, at, element)), &mut out);
        }
        (_, Type::Composite { fields, .. }) => {
            let parts = array.as_struct().columns().iter().zip(fields);
            literal::write_record(parts.map(|(part, field)| text(part, at, &field.ty)), &mut out);
        }
        (_, Type::Hstore) => {
            let pairs = array.as_map().value(at);
            let part = |side: usize, at| text(pairs.column(side), at, &type_of(&pairs.fields()[side])?);
            literal::write_hstore((0..pairs.len()).map(|at| (part(0, at).unwrap_or_default(), part(1, at))), &mut out);
        }
        _ => write_scalar(array, at, ty, &mut out)?,
    }
    Some(out)
}

fn write_scalar(array: &dyn Array, at: usize, ty: &Type, out: &mut Vec<u8>) -> Option<()> {
    fn get<T: ArrowPrimitiveType>(array: &dyn Array, at: usize) -> T::Native {
        array.as_primitive::<T>().value(at)
    }
    use DataType::*;
    use TimeUnit::*;
    let value = match array.data_type() {
        Boolean => Value::Bool(array.as_boolean().value(at)),
        Int8 => Value::Int(get::<Int8Type>(array, at).into()),
        Int16 => Value::Int(get::<Int16Type>(array, at).into()),
        Int32 => Value::Int(get::<Int32Type>(array, at).into()),
        Int64 => Value::Int(get::<Int64Type>(array, at)),
        UInt8 => Value::Int(get::<UInt8Type>(array, at).into()),
        UInt16 => Value::Int(get::<UInt16Type>(array, at).into()),
        UInt32 => Value::Int(get::<UInt32Type>(array, at).into()),
        UInt64 => Value::Numeric(Decimal { units: get::<UInt64Type>(array, at).into(), scale: 0 }),
        Float32 => Value::Float(get::<Float32Type>(array, at).into()),
        Float64 => Value::Float(get::<Float64Type>(array, at)),
        &Decimal128(_, scale) => {
            Value::Numeric(Decimal { units: get::<Decimal128Type>(array, at), scale: scale as u8 })
        }
        Date32 => Value::Date(get::<Date32Type>(array, at)),
        Time32(Second) => Value::Time(i64::from(get::<Time32SecondType>(array, at)) * calendar::SECOND),
        Time32(_) => Value::Time(i64::from(get::<Time32MillisecondType>(array, at)) * 1000),
        Time64(Nanosecond) => Value::Time(get::<Time64NanosecondType>(array, at) / 1000),
        Time64(_) => Value::Time(get::<Time64MicrosecondType>(array, at)),
        Timestamp(unit, _) => Value::Timestamp(match unit {
            Second => get::<TimestampSecondType>(array, at).saturating_mul(calendar::SECOND),
            Millisecond => get::<TimestampMillisecondType>(array, at).saturating_mul(1000),
            Microsecond => get::<TimestampMicrosecondType>(array, at),
            Nanosecond => get::<TimestampNanosecondType>(array, at).div_euclid(1000),
        }),
        _ => match (bytes_of(array, at)?, ty) {
            (bytes, Type::Uuid) => Value::Uuid(u128::from_be_bytes(bytes.try_into().ok()?)),
            (bytes, Type::Bytea) => Value::Bytes(bytes.to_vec()),
            (text, _) => {
                out.extend_from_slice(text);
                return Some(());
            }
        },
    };
    value.write(ty, out).ok()
}

fn bytes_of(array: &dyn Array, at: usize) -> Option<&[u8]> {
    Some(match array.data_type() {
        DataType::Utf8 => array.as_string::<i32>().value(at).as_bytes(),
        DataType::LargeUtf8 => array.as_string::<i64>().value(at).as_bytes(),
        DataType::Utf8View => array.as_string_view().value(at).as_bytes(),
        DataType::Binary => array.as_binary::<i32>().value(at),
        DataType::LargeBinary => array.as_binary::<i64>().value(at),
        DataType::BinaryView => array.as_binary_view().value(at),
        _ => array.as_fixed_size_binary_opt()?.value(at),
    })
}
