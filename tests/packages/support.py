"""What the tests of the packages share. They run under scripts/test-packages, in the wheel's environment."""

import os
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CASES = ROOT / "tests" / "cases"
SEED = Path(sys.prefix, "bin", "seed")


def package(pattern: str) -> Path:
    (path,) = Path(os.environ["SEED_PACKAGES"]).glob(pattern)
    return path


def run(*command: str | Path, exits: int = 0, folder: Path | None = None, stdin: str = "") -> str:
    """Standard output, or standard error if the command is to fail."""
    done = subprocess.run(command, cwd=folder, input=stdin, capture_output=True, text=True, check=False)
    assert done.returncode == exits, f"{command}\n{done.stdout[-4000:]}\n{done.stderr[-4000:]}"
    return done.stderr if exits else done.stdout


def blocks(page: str) -> list[tuple[str, str]]:
    """The first line and the body of each fenced block in a page of the docs."""
    return re.findall(r"^```(\S.*?)\n(.*?)^```$", (ROOT / "docs" / page).read_text(), re.MULTILINE | re.DOTALL)
