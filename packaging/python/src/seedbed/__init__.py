"""Deterministic test data that satisfies a real schema, as pyarrow, pandas and Polars tables.

Each library is imported only by the function that needs it. The Spark data source is in `seedbed.spark`.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Unpack

from seedbed._program import SeedError
from seedbed._project import Project, Settings

if TYPE_CHECKING:
    from os import PathLike

    import pandas
    import polars
    import pyarrow

__all__ = ["SeedError", "Settings", "to_arrow", "to_pandas", "to_polars"]


def to_arrow(path: str | PathLike[str], table: str, **settings: Unpack[Settings]) -> pyarrow.Table:
    """The rows of a table. `path` is a project's folder, a seed file or a schema."""
    import pyarrow

    with Project.at(path, settings).stream(table) as batches:
        return pyarrow.Table.from_batches(batches, batches.schema)


def to_pandas(path: str | PathLike[str], table: str, **settings: Unpack[Settings]) -> pandas.DataFrame:
    """As `to_arrow`, with UUIDs and JSON as text. Arrow backs the columns, so integers with NULLs stay exact."""
    import pandas

    from seedbed._types import FRAMES

    frame: pandas.DataFrame = FRAMES.table(to_arrow(path, table, **settings)).to_pandas(types_mapper=pandas.ArrowDtype)
    return frame


def to_polars(path: str | PathLike[str], table: str, **settings: Unpack[Settings]) -> polars.DataFrame:
    """As `to_arrow`, with UUIDs and JSON as text."""
    import polars

    from seedbed._types import FRAMES

    return polars.DataFrame(FRAMES.table(to_arrow(path, table, **settings)))
