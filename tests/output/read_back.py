"""Reads Parquet and Arrow with pyarrow and DuckDB, for columnar.rs."""

import datetime
import json
import math
import sys
from decimal import Decimal
from pathlib import Path
from typing import Any
from uuid import UUID

import duckdb
import pyarrow.ipc
import pyarrow.parquet


def agrees(typed: Any, plain: Any) -> bool:
    """Whether a value from Parquet is the one that the JSON file spells."""
    match typed:
        case datetime.date() | datetime.time():
            return bool(typed == type(typed).fromisoformat(plain))
        case Decimal():
            return typed == Decimal(str(plain).replace("$", "").replace(",", ""))
        case float():
            return math.isclose(typed, plain, rel_tol=1e-6)
        case bytes():
            return bool(f"\\x{typed.hex()}" == plain)
        case UUID() | int() if isinstance(plain, str):
            return str(typed) == plain
        case dict():
            return typed.keys() == plain.keys() and all(agrees(typed[key], plain[key]) for key in typed)
        case list() if isinstance(plain, str):
            return ", ".join(f'"{key}"=>"{value}"' for key, value in typed) == plain
        case list():
            return len(typed) == len(plain) and all(map(agrees, typed, plain))
        case str() if typed != plain:
            return bool(json.loads(typed, parse_float=Decimal) == plain)
        case _:
            return bool(typed == plain)


def compare(name: str) -> None:
    path = f"parquet/{name}.parquet"
    rows = pyarrow.parquet.read_table(path).to_pylist()
    assert rows == pyarrow.ipc.open_file(f"arrow/{name}.arrow").read_all().to_pylist()
    for typed, plain in zip(rows, json.loads(Path(f"json/{name}.json").read_text(), parse_float=Decimal), strict=True):
        assert agrees(typed, plain), (typed, plain)
    table = duckdb.read_parquet(path)
    assert table.to_arrow_table().num_rows == len(rows)
    for column, column_type in zip(table.columns, table.types, strict=True):
        print(f"{name}.{column} {column_type}")


if sys.argv[1] == "count":
    print(pyarrow.ipc.open_stream(sys.argv[2]).read_all().num_rows)
else:
    for table_name in sys.argv[2:]:
        compare(table_name)
