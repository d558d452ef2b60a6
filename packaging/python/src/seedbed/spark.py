"""The Spark data source: `spark.read.format("seed").option("table", "orders").load(path)`."""

from collections.abc import Iterator
from dataclasses import dataclass
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pyarrow
from pyspark.sql.datasource import DataSource, DataSourceReader, InputPartition
from pyspark.sql.pandas.types import from_arrow_schema
from pyspark.sql.types import StructType

from seedbed._program import SeedError
from seedbed._project import Packed, Project
from seedbed._types import SPARK

__all__ = ["SeedDataSource"]

_ROWS_PER_PARTITION = 1_000_000


class SeedDataSource(DataSource):
    """Reads the project once, on the driver. Each partition is then one shard of the table."""

    def __init__(self, options: dict[str, str]) -> None:
        super().__init__(options)
        settings = dict(options)
        path, table, partitions = settings.pop("path", "."), settings.pop("table", ""), settings.pop("partitions", "")
        if not table:
            raise SeedError('no table was named\n  help: add .option("table", NAME)')
        if partitions and not (partitions.isdecimal() and int(partitions) > 0):
            raise SeedError(f"`partitions` must be a whole number above 0, not `{partitions}`")
        if path.startswith("file:"):
            path = url2pathname(urlsplit(path).path)
        self._packed = Project.at(path, settings).pack(table)
        self._shards = int(partitions) if partitions else max(1, -(-self._packed.rows // _ROWS_PER_PARTITION))
        # The types are the program's to say: a column is text if its own type cannot hold its values.
        with self._packed.stream(1, self._shards) as batches:
            self._columns = SPARK.schema(batches.schema)
        # Spark sends this object to the executors, which have no use for a database's URL.
        self.options = {}

    @classmethod
    def name(cls) -> str:
        return "seed"

    def schema(self) -> StructType:
        return from_arrow_schema(self._columns, prefer_timestamp_ntz=True)

    def reader(self, schema: StructType) -> DataSourceReader:
        if schema != self.schema():
            raise SeedError("the table decides the schema\n  help: leave .schema() out, and cast after .load()")
        return _Reader(self._packed, self._shards)


@dataclass(frozen=True)
class _Reader(DataSourceReader):
    packed: Packed
    shards: int

    def partitions(self) -> list[InputPartition]:
        return [InputPartition(shard) for shard in range(1, self.shards + 1)]

    def read(self, partition: InputPartition) -> Iterator[pyarrow.RecordBatch]:
        with self.packed.stream(partition.value, self.shards) as batches:
            yield from map(SPARK.batch, batches)
