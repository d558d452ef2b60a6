"""Replaces the Arrow types that a library lacks, at any depth, with ones that hold the same values."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc

_UUID_LENGTH = 36
_UUID_DIGITS = [place for place in range(_UUID_LENGTH) if place not in (8, 13, 18, 23)]


def _uuid_as_text(array: pa.Array) -> pa.Array:
    """Moves each digit of all the rows at once, which is far faster than going row by row."""
    validity, data = array.storage.buffers()
    slots = array.offset + len(array)
    digits = memoryview(data or b"")[: slots * 16].hex().encode()
    text = bytearray(b"-" * _UUID_LENGTH * slots)
    for source, target in enumerate(_UUID_DIGITS):
        text[target::_UUID_LENGTH] = digits[source :: len(_UUID_DIGITS)]
    buffers = [validity, pa.py_buffer(text)]
    return pa.Array.from_buffers(pa.binary(_UUID_LENGTH), len(array), buffers, offset=array.offset).cast(pa.string())


def _time_as_text(array: pa.Array) -> pa.Array:
    """As Postgres spells it, with no zeros at the end of the fraction."""
    return pc.utf8_rtrim(pc.utf8_rtrim(array.cast(pa.string()), "0"), ".")


@dataclass(frozen=True)
class Replacements:
    by_type: Mapping[str, Callable[[pa.Array], pa.Array]]

    def table(self, table: pa.Table) -> pa.Table:
        return pa.Table.from_batches(map(self.batch, table.to_batches()), self.schema(table.schema))

    def schema(self, schema: pa.Schema) -> pa.Schema:
        return self.batch(pa.record_batch([pa.nulls(0, field.type) for field in schema], schema=schema)).schema

    def batch(self, batch: pa.RecordBatch) -> pa.RecordBatch:
        arrays = [self._array(array) for array in batch.columns]
        fields = [pa.field(old.name, new.type, old.nullable) for old, new in zip(batch.schema, arrays, strict=True)]
        return pa.record_batch(arrays, schema=pa.schema(fields))

    def _array(self, array: pa.Array) -> pa.Array:
        if pa.types.is_list(array.type):
            return pa.ListArray.from_arrays(array.offsets, self._array(array.values), mask=array.is_null())
        if pa.types.is_struct(array.type):
            parts = [self._array(part) for part in array.flatten()]
            return pa.StructArray.from_arrays(parts, [field.name for field in array.type], mask=array.is_null())
        replace = self.by_type.get(getattr(array.type, "extension_name", str(array.type)))
        return replace(array) if replace else array


FRAMES = Replacements({"arrow.uuid": _uuid_as_text, "arrow.json": lambda array: array.storage})
SPARK = Replacements(
    {**FRAMES.by_type, "time64[us]": _time_as_text, "uint64": lambda array: array.cast(pa.decimal128(20, 0))}
)
