"""Finds and runs the `seed` program that came in this wheel."""

import re
import subprocess
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import IO

_NAMES = ("seed", "seed.exe")


class SeedError(Exception):
    """The program failed. The message is its own, with the place and the fix."""

    __module__ = "seedbed"


@cache
def _find() -> Path:
    """Never one from the search path, which may be another version, or lack Arrow."""
    site = Path(__file__).parent.parent
    wheels = metadata.distributions(name="seedbed", path=[str(site)])
    recorded = [site / file for wheel in wheels for file in wheel.files or [] if file.name in _NAMES]
    # `pip install --target` puts programs here, and records them as being elsewhere.
    beside = [site / "bin" / name for name in _NAMES]
    for path in beside + recorded:
        if path.is_file() and path.parent.name != "completions":
            return path
    raise SeedError(
        f"the seed program is not installed with {site}\n  help: install the wheel with pip on this machine"
    )


@contextmanager
def output_of(arguments: Sequence[str], folder: Path | None, *, warn: bool) -> Iterator[IO[bytes]]:
    """The program's standard output. Leaving the block raises if the program failed, however whole its output seemed.

    A block that is left before the end closes the pipe, which ends the program quietly.
    """
    # A file, since a second pipe that nobody reads could fill up.
    with tempfile.TemporaryFile() as log:
        command = [str(_find()), *arguments, "--quiet"]
        process = subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=log)
        assert process.stdout is not None
        try:
            with process:
                yield process.stdout
        except Exception:
            # Output that breaks off is only the symptom.
            _check(process.returncode, log)
            raise
        remarks = _check(process.returncode, log)
    if warn:
        for remark in re.split(r"^warning: ", remarks, flags=re.MULTILINE)[1:]:
            warnings.warn(remark.strip(), stacklevel=1)


def _check(code: int, log: IO[bytes]) -> str:
    log.seek(0)
    said = log.read().decode(errors="replace").strip()
    if code < 0:
        raise SeedError(f"seed was killed by signal {-code}\n{said}".strip()) from None
    if code > 0:
        raise SeedError(said.removeprefix("error: ") or f"seed exited with {code}") from None
    return said
