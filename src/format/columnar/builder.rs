//! Which Arrow type holds each column type, and how a cell's text becomes a value of it.

use std::sync::Arc;

use arrow_array::{ArrayRef, BinaryArray, BooleanArray, ListArray, MapArray, StringArray, StructArray};
use arrow_buffer::{Buffer, NullBufferBuilder, OffsetBuffer};
use arrow_data::ArrayData;
use arrow_schema::{ArrowError, DataType, Field, Fields, TimeUnit, extension};

use crate::expr::{self, Decimal, Value, calendar};
use crate::format::literal::{self, Token};
use crate::schema::Type;

/// Spark and DuckDB read no wider decimals.
const MOST_DIGITS: i32 = 38;
/// For a `numeric` that states none; Spark's choice too.
const USUAL_SCALE: i8 = 18;

pub fn field(name: &str, ty: &Type) -> Field {
    let field = Field::new(name, data_type(ty), true);
    match ty.base() {
        Type::Uuid => field.with_extension_type(extension::Uuid),
        Type::Json { .. } => field.with_extension_type(extension::Json::default()),
        _ => field,
    }
}

fn data_type(ty: &Type) -> DataType {
    match ty.base() {
        Type::Bool => DataType::Boolean,
        Type::Integer { bits: ..=8, unsigned: false } => DataType::Int8,
        Type::Integer { bits: ..=16, unsigned: false } | Type::Integer { bits: ..=8, .. } => DataType::Int16,
        Type::Integer { bits: ..=32, unsigned: false } | Type::Integer { bits: ..=16, .. } => DataType::Int32,
        Type::Integer { unsigned: false, .. } | Type::Integer { bits: ..=32, .. } | Type::Oid => DataType::Int64,
        Type::Integer { .. } => DataType::UInt64,
        Type::Numeric(None) => DataType::Decimal128(MOST_DIGITS as u8, USUAL_SCALE),
        // Parquet has no negative scale, and no scale above the precision.
        &Type::Numeric(Some((digits, scale))) => {
            match (i32::from(digits) - i32::from(scale.min(0))).max(scale.into()) {
                digits @ ..=MOST_DIGITS => DataType::Decimal128(digits as u8, scale.max(0) as i8),
                _ => DataType::Utf8,
            }
        }
        Type::Money => DataType::Decimal128(19, 2),
        Type::Real => DataType::Float32,
        Type::Double => DataType::Float64,
        Type::Uuid => DataType::FixedSizeBinary(16),
        Type::Date => DataType::Date32,
        Type::Time { zoned: false, .. } => DataType::Time64(TimeUnit::Microsecond),
        Type::Timestamp { zoned, .. } => DataType::Timestamp(TimeUnit::Microsecond, zoned.then(|| "UTC".into())),
        Type::Bytea => DataType::Binary,
        Type::Array(element) => DataType::List(field("element", element).into()),
        Type::Vector { .. } => DataType::List(field("element", &Type::Real).into()),
        Type::Composite { fields, .. } if !fields.is_empty() => {
            DataType::Struct(fields.iter().map(|part| field(&part.name, &part.ty)).collect())
        }
        Type::Hstore => DataType::Map(Field::new("key_value", DataType::Struct(pair_fields()), false).into(), false),
        _ => DataType::Utf8,
    }
}

fn pair_fields() -> Fields {
    vec![Field::new("key", DataType::Utf8, false), Field::new("value", DataType::Utf8, true)].into()
}

/// The values of one column, laid out as Arrow keeps them.
pub struct Builder<'a> {
    ty: &'a Type,
    data_type: DataType,
    nulls: NullBufferBuilder,
    /// Values of a fixed width, or text and bytes end to end.
    bytes: Vec<u8>,
    /// Where each value ends in `bytes` or in the first child, for the types whose values vary in length.
    ends: Vec<i32>,
    children: Vec<Builder<'a>>,
}

impl<'a> Builder<'a> {
    pub fn new(ty: &'a Type) -> Self {
        static REAL: Type = Type::Real;
        static TEXT: Type = Type::TEXT;
        let children = match ty.base() {
            Type::Array(element) => vec![Self::new(element)],
            Type::Vector { .. } => vec![Self::new(&REAL)],
            Type::Composite { fields, .. } => fields.iter().map(|part| Self::new(&part.ty)).collect(),
            Type::Hstore => vec![Self::new(&TEXT), Self::new(&TEXT)],
            _ => Vec::new(),
        };
        let nulls = NullBufferBuilder::new(0);
        Self { ty: ty.base(), data_type: data_type(ty), nulls, bytes: Vec::new(), ends: vec![0], children }
    }

    /// `None` if the type cannot hold the value exactly, after which the builder is of no more use.
    pub fn push(&mut self, cell: Option<&[u8]>) -> Option<()> {
        self.nulls.append(cell.is_some());
        match (cell, &self.data_type) {
            (Some(cell), DataType::Utf8) => self.bytes.extend_from_slice(cell),
            (Some(cell), DataType::List(_) | DataType::Map(..) | DataType::Struct(_)) => self.push_parts(cell)?,
            (Some(cell), _) => self.push_scalar(str::from_utf8(cell).ok()?)?,
            (None, DataType::Struct(_)) => self.children.iter_mut().try_for_each(|child| child.push(None))?,
            (None, _) => self.bytes.resize(self.bytes.len() + self.width(), 0),
        }
        match self.data_type {
            DataType::Utf8 | DataType::Binary => self.ends.push(self.bytes.len().try_into().ok()?),
            DataType::List(_) | DataType::Map(..) => self.ends.push(self.children[0].nulls.len().try_into().ok()?),
            _ => {}
        }
        Some(())
    }

    fn width(&self) -> usize {
        match self.data_type {
            DataType::Boolean => 1,
            DataType::FixedSizeBinary(width) => width as usize,
            _ => self.data_type.primitive_width().unwrap_or(0),
        }
    }

    fn push_scalar(&mut self, text: &str) -> Option<()> {
        let mut put = |bytes: &[u8]| self.bytes.extend_from_slice(bytes);
        match self.data_type {
            DataType::Int8 => put(&text.parse::<i8>().ok()?.to_ne_bytes()),
            DataType::Int16 => put(&text.parse::<i16>().ok()?.to_ne_bytes()),
            DataType::Int32 => put(&text.parse::<i32>().ok()?.to_ne_bytes()),
            DataType::Int64 => put(&text.parse::<i64>().ok()?.to_ne_bytes()),
            DataType::UInt64 => put(&text.parse::<u64>().ok()?.to_ne_bytes()),
            DataType::Float32 => put(&text.parse::<f32>().ok()?.to_ne_bytes()),
            DataType::Float64 => put(&text.parse::<f64>().ok()?.to_ne_bytes()),
            DataType::Decimal128(digits, scale) => {
                let number = Value::parse(text, self.ty).ok()?.as_decimal()?;
                put(&units_of(number, digits, scale)?.to_ne_bytes());
            }
            _ => match Value::parse(text, self.ty).ok()? {
                Value::Bool(value) => put(&[value.into()]),
                Value::Uuid(value) => put(&value.to_be_bytes()),
                Value::Bytes(value) => put(&value),
                Value::Date(days) if !calendar::is_infinite(calendar::midnight(days)) => put(&days.to_ne_bytes()),
                Value::Time(micros) if micros < calendar::DAY => put(&micros.to_ne_bytes()),
                Value::Timestamp(micros) if !calendar::is_infinite(micros) => put(&micros.to_ne_bytes()),
                _ => return None,
            },
        }
        Some(())
    }

    fn push_parts(&mut self, cell: &[u8]) -> Option<()> {
        let children = &mut self.children;
        match self.ty {
            Type::Array(element) => {
                let mut is_open = false;
                literal::array(cell, element, |token| match token {
                    // A list has one dimension.
                    Token::Open => (!std::mem::replace(&mut is_open, true)).then_some(()),
                    Token::Close => Some(()),
                    Token::Item(item) => children[0].push(item.as_deref()),
                })
            }
            Type::Vector { .. } => {
                let mut numbers = cell.strip_prefix(b"[")?.strip_suffix(b"]")?.split(|&byte| byte == b',');
                numbers.try_for_each(|number| children[0].push(Some(number.trim_ascii())))
            }
            Type::Hstore => {
                expr::literal::read_hstore(str::from_utf8(cell).ok()?)?.into_iter().try_for_each(|(key, value)| {
                    children[0].push(Some(key.as_bytes()))?;
                    children[1].push(value.as_deref().map(str::as_bytes))
                })
            }
            _ => literal::record(cell, children.len(), |place, part| children[place].push(part.as_deref())),
        }
    }

    /// Takes the values so far, and leaves the builder empty.
    pub fn finish(&mut self) -> Result<ArrayRef, ArrowError> {
        let (len, nulls) = (self.nulls.len(), self.nulls.finish());
        // A copy is aligned for any type, and lets the next batch use the same memory.
        let bytes = Buffer::from_slice_ref(&self.bytes);
        self.bytes.clear();
        let ends = OffsetBuffer::new(std::mem::replace(&mut self.ends, vec![0]).into());
        let mut children = self.children.iter_mut().map(Self::finish).collect::<Result<Vec<_>, _>>()?;
        Ok(match self.data_type.clone() {
            DataType::Boolean => Arc::new(BooleanArray::new(bytes.iter().map(|&byte| byte != 0).collect(), nulls)),
            DataType::Utf8 => Arc::new(StringArray::try_new(ends, bytes, nulls)?),
            DataType::Binary => Arc::new(BinaryArray::try_new(ends, bytes, nulls)?),
            DataType::List(element) => Arc::new(ListArray::try_new(element, ends, children.remove(0), nulls)?),
            DataType::Struct(fields) => Arc::new(StructArray::try_new(fields, children, nulls)?),
            DataType::Map(entry, _) => {
                let pairs = StructArray::try_new(pair_fields(), children, None)?;
                Arc::new(MapArray::try_new(entry, ends, pairs, nulls, false)?)
            }
            fixed => {
                arrow_array::make_array(ArrayData::builder(fixed).len(len).add_buffer(bytes).nulls(nulls).build()?)
            }
        })
    }
}

/// The number in units of the scale's last place, if that loses nothing.
fn units_of(number: Decimal, digits: u8, scale: i8) -> Option<i128> {
    let number = if number.scale > scale as u8 { number.normalized() } else { number };
    let units = number.units.checked_mul(10_i128.checked_pow((scale as u8).checked_sub(number.scale)?.into())?)?;
    (units.unsigned_abs() < 10_u128.pow(digits.into())).then_some(units)
}
