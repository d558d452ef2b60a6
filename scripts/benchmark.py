#!/usr/bin/env python3
"""Times seed beside its peers, taking turns in one run, and prints the tables of docs/measurements.md.

The peers are installed under target/peers. Every program writes to a pipe that this script drains and counts.
"""

import argparse
import os
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PEERS = ROOT / "target" / "peers"
SEEDFAKER_FIELDS = "serial uuid first-name last-name email phone city boolean amount timestamp"


@dataclass(frozen=True)
class Job:
    name: str
    command: tuple[str, ...]
    rows: int | None


@dataclass(frozen=True)
class Result:
    seconds: float
    size: int
    peak_mib: float


def run(job: Job) -> Result:
    """GNU time reports the peak, because a child of Python would start with Python's."""
    report = PEERS / "peak"
    buffer, size = bytearray(1 << 20), 0
    started = time.perf_counter()
    command = ["/usr/bin/time", "--format=%M", f"--output={report}", *job.command]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, cwd=PEERS) as process:
        assert process.stdout is not None
        while count := os.readv(process.stdout.fileno(), [buffer]):
            size += count
    if process.returncode:
        sys.exit(f"failed: {' '.join(job.command)}")
    return Result(time.perf_counter() - started, size, int(report.read_text()) / 1024)


def install_peers() -> None:
    if not (PEERS / "bin" / "seedfaker").exists():
        subprocess.run(["cargo", "install", "--quiet", "--root", str(PEERS), "seedfaker@0.4.0-alpha.1"], check=True)
    if not (PEERS / "venv" / "bin" / "tpchgen-cli").exists():
        subprocess.run([sys.executable, "-m", "venv", str(PEERS / "venv")], check=True)
        subprocess.run([str(PEERS / "venv" / "bin" / "pip"), "install", "--quiet", "tpchgen-cli==4.0.0"], check=True)


def jobs(seed: Path, rows: int) -> list[Job]:
    def ours(name: str, schema: str, count: int, kind: str, threads: int = 2, tables: int = 1) -> Job:
        source = ROOT / "tests" / "cases" / "speed" / f"{schema}.sql"
        flags = f"--count {count} --format {kind} --threads {threads}".split()
        return Job(name, (str(seed), "generate", "--schema", str(source), *flags), count * tables)

    seedfaker = f"{SEEDFAKER_FIELDS} -n {rows} -s 42 --until 2025 -l en -f csv --threads 2".split()
    tpchgen = ["csv", "--scale-factor", "1", "--num-threads", "2", "--stdout"]
    return [
        ours("people, CSV", "people", rows, "csv"),
        Job("seedfaker, CSV", (str(PEERS / "bin" / "seedfaker"), *seedfaker), rows),
        ours("people, CSV, one thread", "people", rows, "csv", threads=1),
        ours("people, SQL", "people", rows, "sql"),
        ours("people, NDJSON", "people", rows, "ndjson"),
        ours("shop, SQL", "shop", rows // 2, "sql", tables=4),
        Job("tpchgen-cli, CSV", (str(PEERS / "venv" / "bin" / "tpchgen-cli"), *tpchgen), None),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=3_000_000)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--binary", type=Path, help="a seed that is already built")
    arguments = parser.parse_args()
    if not arguments.binary:
        subprocess.run(["cargo", "build", "--release", "--locked"], cwd=ROOT, check=True)
    seed = (arguments.binary or ROOT / "target" / "release" / "seed").resolve()
    install_peers()
    for job in jobs(seed, 2):
        if job.command[0] == str(seed):
            run(job)  # Reads the schema into the cache, so that no timed run starts a database.

    timed = jobs(seed, arguments.rows)
    rounds = [[run(job) for job in timed] for _ in range(arguments.rounds)]
    speed = {}
    print("| Run | Million rows/s | MB/s | Peak MiB |\n| --- | --- | --- | --- |")
    for job, results in zip(timed, zip(*rounds, strict=True), strict=True):
        seconds = statistics.median(result.seconds for result in results)
        speed[job.name] = (1 / seconds, results[0].size / seconds / 1e6)
        rate = f"{job.rows / seconds / 1e6:.2f}" if job.rows else ""
        print(f"| {job.name} | {rate} | {speed[job.name][1]:.0f} | {max(result.peak_mib for result in results):.0f} |")

    print("\n| Ratio | Of | |\n| --- | --- | --- |")
    for ours, theirs, unit in [
        ("people, CSV", "seedfaker, CSV", 0),
        ("people, CSV", "people, CSV, one thread", 0),
        ("people, SQL", "people, CSV", 1),
        ("people, NDJSON", "people, CSV", 1),
        ("shop, SQL", "tpchgen-cli, CSV", 1),
    ]:
        print(f"| {ours} to {theirs} | {('rows/s', 'MB/s')[unit]} | {speed[ours][unit] / speed[theirs][unit]:.2f} |")


if __name__ == "__main__":
    main()
