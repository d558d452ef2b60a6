#!/usr/bin/env python3
"""Times seed beside its peers, taking turns in one run, and prints the tables of docs/measurements.md.

The peers are installed under target/peers. Timed runs write to /dev/null, because on two cores a reader would take a
good part of one; each program's bytes are counted in a run of its own, which also warms it up.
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
TABLES = {"people": 1, "shop": 4}


@dataclass(frozen=True)
class Job:
    name: str
    command: tuple[str, ...]
    rows: int | None


@dataclass(frozen=True)
class Timing:
    seconds: float
    peak_mib: float


def count_bytes(job: Job) -> int:
    buffer, size = bytearray(1 << 20), 0
    with subprocess.Popen(job.command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, cwd=PEERS) as process:
        assert process.stdout is not None
        while count := os.readv(process.stdout.fileno(), [buffer]):
            size += count
    if process.returncode:
        sys.exit(f"failed: {' '.join(job.command)}")
    return size


def time_once(job: Job) -> Timing:
    """GNU time reports the peak, because a child of Python would start with Python's."""
    report = PEERS / "peak"
    command = ["/usr/bin/time", "--format=%M", f"--output={report}", *job.command]
    started = time.perf_counter()
    subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, cwd=PEERS, check=True)
    return Timing(time.perf_counter() - started, int(report.read_text()) / 1024)


def time_in_turns(jobs: list[Job], rounds: int) -> list[tuple[Timing, ...]]:
    """Each job's timings, one for each round."""
    return list(zip(*([time_once(job) for job in jobs] for _ in range(rounds)), strict=True))


def typical(runs: tuple[Timing, ...]) -> Timing:
    """The median time and the highest peak."""
    return Timing(statistics.median(run.seconds for run in runs), max(run.peak_mib for run in runs))


def install_peers() -> None:
    if not (PEERS / "bin" / "seedfaker").exists():
        subprocess.run(["cargo", "install", "--quiet", "--root", str(PEERS), "seedfaker@0.4.0-alpha.1"], check=True)
    if not (PEERS / "venv" / "bin" / "tpchgen-cli").exists():
        subprocess.run([sys.executable, "-m", "venv", str(PEERS / "venv")], check=True)
        subprocess.run([str(PEERS / "venv" / "bin" / "pip"), "install", "--quiet", "tpchgen-cli==4.0.0"], check=True)


def ours(seed: Path, name: str, schema: str, rows: int, flags: str, threads: int = 2, shards: int = 1) -> Job:
    """With `shards`, the rows are the last part of tables that many times as long."""
    source = ROOT / "tests" / "cases" / "speed" / f"{schema}.sql"
    flags += f" --count {rows * shards // TABLES[schema]} --threads {threads} --shard {shards}/{shards}"
    return Job(name, (str(seed), "generate", "--schema", str(source), *flags.split()), rows)


def beside_peers(seed: Path, rows: int, rounds: int) -> None:
    seedfaker = f"{SEEDFAKER_FIELDS} -n {rows} -s 42 --until 2025 -l en -f csv --threads 2".split()
    tpchgen = ["csv", "--scale-factor", "1", "--num-threads", "2", "--stdout"]
    jobs = [
        Job("seedfaker, CSV", (str(PEERS / "bin" / "seedfaker"), *seedfaker), rows),
        ours(seed, "people, CSV", "people", rows, "--format csv"),
        ours(seed, "people, CSV, one thread", "people", rows, "--format csv", threads=1),
        ours(seed, "people, SQL", "people", rows, "--format sql"),
        ours(seed, "people, NDJSON", "people", rows, "--format ndjson"),
        ours(seed, "shop, SQL", "shop", rows * 2, "--format sql"),
        Job("tpchgen-cli, CSV", (str(PEERS / "venv" / "bin" / "tpchgen-cli"), *tpchgen), None),
    ]
    sizes, speeds = [count_bytes(job) for job in jobs], {}
    print("| Run | Million rows/s | MB/s | Peak MiB |\n| --- | --- | --- | --- |")
    for job, size, runs in zip(jobs, sizes, time_in_turns(jobs, rounds), strict=True):
        speeds[job.name] = {"rows/s": [1 / run.seconds for run in runs], "MB/s": [size / run.seconds for run in runs]}
        timing = typical(runs)
        rate = f"{job.rows / timing.seconds / 1e6:.2f}" if job.rows else ""
        print(f"| {job.name} | {rate} | {size / timing.seconds / 1e6:.0f} | {timing.peak_mib:.0f} |")

    # A shared machine's speed drifts, so each ratio is taken within a round.
    print("\n| Ratio | Of | Median | Range |\n| --- | --- | --- | --- |")
    for first, second, unit in [
        ("people, CSV", "seedfaker, CSV", "rows/s"),
        ("shop, SQL", "tpchgen-cli, CSV", "MB/s"),
        ("people, SQL", "people, CSV", "MB/s"),
        ("people, NDJSON", "people, CSV", "MB/s"),
        ("people, CSV", "people, CSV, one thread", "rows/s"),
    ]:
        ratios = sorted(a / b for a, b in zip(speeds[first][unit], speeds[second][unit], strict=True))
        figures = f"{statistics.median(ratios):.2f} | {ratios[0]:.2f} to {ratios[-1]:.2f}"
        print(f"| {first} to {second} | {unit} | {figures} |")


def at_scale(seed: Path) -> None:
    print("\n| Run | Nanoseconds a row | Peak MiB |\n| --- | --- | --- |")
    for schema, flags in [("people", "--format csv"), ("shop", "--format sql")]:
        million = 1_000_000 * TABLES[schema]
        small = [
            ours(seed, "the first million rows", schema, million, flags),
            ours(seed, "the last million of ten billion", schema, million, flags, shards=10_000),
        ]
        large = [ours(seed, "100 million rows in all", schema, 100_000_000, flags)]
        timings = map(typical, time_in_turns(small, 5) + time_in_turns(large, 1))
        for job, timing in zip(small + large, timings, strict=True):
            assert job.rows is not None
            print(f"| {schema}, {job.name} | {timing.seconds / job.rows * 1e9:.0f} | {timing.peak_mib:.0f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=3_000_000)
    parser.add_argument("--rounds", type=int, default=11)
    parser.add_argument("--binary", type=Path, help="a seed that is already built")
    arguments = parser.parse_args()
    if not arguments.binary:
        subprocess.run(["cargo", "build", "--release", "--locked"], cwd=ROOT, check=True)
    seed = (arguments.binary or ROOT / "target" / "release" / "seed").resolve()
    install_peers()
    beside_peers(seed, arguments.rows, arguments.rounds)
    at_scale(seed)


if __name__ == "__main__":
    main()
