"""Turns a path and settings into the program's arguments, and its output into Arrow batches."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, TypedDict

from seedbed._program import SeedError, output_of

if TYPE_CHECKING:
    import pyarrow


class Settings(TypedDict, total=False):
    """The flags of `seed generate` that choose the rows. They beat the seed file."""

    count: int | str | Mapping[str, int]
    """For every table; for some, as `{"orders": 100}`; or both, as `"10, orders=100"`."""
    mode: str
    profile: str
    schema: str | os.PathLike[str]
    seed: int | str


@dataclass(frozen=True)
class Project:
    """A project on this machine."""

    arguments: tuple[str, ...]
    folder: Path | None = None

    @classmethod
    def at(cls, path: str | os.PathLike[str], settings: Mapping[str, object]) -> Project:
        flags = [flag for name, value in settings.items() for flag in _flags(name, value)]
        text, place = os.fspath(path), Path(path)
        if place.is_dir() and ("schema" in settings or (place / "seeds").is_dir() or place.samefile(".")):
            return cls(tuple(flags), place)
        is_schema = place.exists() or "://" in text or text.startswith("template:")
        is_seed_file = place.suffix.lower() in (".yaml", ".yml") or not is_schema
        return cls((text if is_seed_file else f"--schema={text}", *flags))

    @contextmanager
    def stream(self, table: str, *flags: str, warn: bool = True) -> Iterator[pyarrow.RecordBatchReader]:
        import pyarrow

        arguments = ["generate", *self.arguments, f"--table={table}", "--format=arrow", "--out=-", *flags]
        with output_of(arguments, self.folder, warn=warn) as output:
            yield pyarrow.ipc.open_stream(output)

    def pack(self, table: str) -> Packed:
        with TemporaryDirectory(prefix="seed-") as parent:
            folder = Path(parent, "project")
            arguments = ["pack", *self.arguments, f"--table={table}", f"--out={folder}"]
            with output_of(arguments, self.folder, warn=True) as output:
                rows = output.read()
            files = (path for path in folder.rglob("*") if path.is_file())
            return Packed(table, int(rows), {path.relative_to(folder).as_posix(): path.read_bytes() for path in files})


@dataclass(frozen=True)
class Packed:
    """A table with all that its rows depend on, for a machine that has neither the project nor Postgres."""

    table: str
    rows: int
    files: dict[str, bytes]

    @contextmanager
    def stream(self, shard: int, shards: int) -> Iterator[pyarrow.RecordBatchReader]:
        """On one thread, since that is what a task is given."""
        with TemporaryDirectory(prefix="seed-") as folder:
            for name, contents in self.files.items():
                Path(folder, name).parent.mkdir(exist_ok=True)
                Path(folder, name).write_bytes(contents)
            project = Project(("seed.yaml",), Path(folder))
            with project.stream(self.table, f"--shard={shard}/{shards}", "--threads=1", warn=False) as batches:
                yield batches


def _flags(name: str, value: object) -> list[str]:
    if name not in Settings.__optional_keys__:
        raise SeedError(f"unknown setting `{name}`\n  help: there are {', '.join(sorted(Settings.__optional_keys__))}")
    if name == "count" and isinstance(value, Mapping):
        return [f"--count={table}={rows}" for table, rows in value.items()]
    if name == "count":
        return [f"--count={part.strip()}" for part in str(value).split(",")]
    # The program may run in another folder.
    if name == "schema" and os.path.exists(str(value)):
        value = os.path.abspath(str(value))
    return [f"--{name}={value}"]
