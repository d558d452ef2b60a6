"""The npm package's script stands between the user and the program, and must not be noticed."""

import json
import os
import signal
import subprocess
import time
from pathlib import Path

import pytest
from support import SEED, package, run


@pytest.fixture
def launcher(pets: Path) -> Path:
    run("npm", "install", "--global", "--prefix", pets / "npm", "--offline", "--no-audit", package("*.tgz"))
    return pets / "npm/bin/seed"


def test_arguments_streams_and_exit_codes_pass_through(launcher: Path) -> None:
    assert "scripts" not in json.loads((launcher.resolve().parents[1] / "package.json").read_text())
    arguments = ["generate", "--seed", "it's $HOME * é", "--table", "pets", "--format", "csv"]
    rows = run(launcher, *arguments)
    assert rows == run(SEED, *arguments)
    Path("rows.csv").symlink_to("/dev/stdin")
    assert "Rex" in run(launcher, "convert", "rows.csv", "--format", "json", stdin=rows)
    assert "did you mean `pets`" in run(launcher, "generate", "--table", "pest", exits=2)


@pytest.mark.parametrize("kind", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_ends_both(launcher: Path, kind: signal.Signals) -> None:
    with subprocess.Popen([launcher, "generate", "--count=audit_log=1000000000"], stdout=subprocess.PIPE) as process:
        assert process.stdout is not None
        process.stdout.readline()
        process.send_signal(kind)
        process.communicate(timeout=60)
    assert process.returncode == -kind


def test_ctrl_c_which_reaches_both_still_lets_the_program_tidy_up(launcher: Path) -> None:
    command = [str(launcher), "generate", "--count=audit_log=1000000000", "--out=out/rows.sql"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, process_group=0) as process:
        while not any(Path().glob("out/.seed-partial-*")) and process.poll() is None:
            time.sleep(0.05)
        os.killpg(process.pid, signal.SIGINT)
        assert "nothing was changed" in process.communicate(timeout=60)[1]
    assert (process.returncode, os.listdir("out")) == (130, [])


def test_another_platform_is_told_what_to_do(launcher: Path) -> None:
    (folder,) = launcher.resolve().parents[1].glob("programs/*")
    folder.rename(folder.with_name("plan9-mips"))
    said = run(launcher, "--version", exits=2)
    assert f"no seed for {folder.name}, only for plan9-mips" in said
    assert "scripts/package.py" in said
