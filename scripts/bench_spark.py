#!/usr/bin/env python3
"""Measures rows a second per core through Arrow and through Spark, and prints the table of docs/python.md.

Run it with the Python of scripts/install-tools: target/tools/venv/bin/python scripts/bench_spark.py
"""

import argparse
import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil
from pyspark.sql import DataFrame, SparkSession

ROOT = Path(__file__).resolve().parent.parent
PEOPLE = str(ROOT / "tests" / "cases" / "speed" / "people.sql")


def install(binary: Path, site: Path) -> None:
    """Makes the wheel importable here and in Spark's workers."""
    build = [sys.executable, str(ROOT / "scripts" / "package.py"), "wheel", f"--binary={binary}", f"--out={site}"]
    wheel = subprocess.check_output(build, text=True).strip()
    subprocess.run(
        [sys.executable, "-m", "pip", "install", "--quiet", "--no-index", f"--target={site}", wheel], check=True
    )
    sys.path.insert(0, str(site))
    os.environ.update(PYTHONPATH=str(site), PYSPARK_PYTHON=sys.executable, SPARK_LOCAL_IP="127.0.0.1")


def cpu_seconds() -> tuple[float, float]:
    """Of this process and all below it; and the part spent by those that have ended, which are the runs of seed."""
    times = [process.cpu_times() for process in [psutil.Process(), *psutil.Process().children(recursive=True)]]
    ended = sum(it.children_user + it.children_system for it in times)
    return sum(it.user + it.system for it in times) + ended, ended


def report(name: str, rows: int, job: Callable[[], object]) -> None:
    job()  # Warms the cache of schemas, the JVM and the workers.
    before, started = cpu_seconds(), time.perf_counter()
    job()
    wall, after = time.perf_counter() - started, cpu_seconds()
    cpu, seed = after[0] - before[0], after[1] - before[1]
    millions = rows / 1e6
    print(
        f"| {name} | {seed / millions:.2f} | {(cpu - seed) / millions:.2f} | {rows / cpu:,.0f} | {rows / wall:,.0f} |"
    )


def measure(rows: int, folder: Path) -> None:
    import seedbed

    print("| Path | CPU s per million rows: seed | The rest | Rows per CPU second | Rows a second |")
    print("| --- | --- | --- | --- | --- |")
    report("`to_arrow`", rows, lambda: seedbed.to_arrow(PEOPLE, "people", count=rows))
    builder = SparkSession.builder.master("local[*]").config("spark.driver.host", "127.0.0.1")
    with builder.config("spark.ui.enabled", False).config("spark.ui.showConsoleProgress", False).getOrCreate() as spark:
        people: DataFrame = spark.read.format("seed").options(table="people", count=rows).load(PEOPLE)
        report("Spark, discarding the rows", rows, lambda: people.write.format("noop").mode("overwrite").save())
        report("Spark, writing Parquet", rows, lambda: people.write.mode("overwrite").parquet(str(folder / "people")))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=4_000_000)
    parser.add_argument("--binary", type=Path, help="a seed with the parquet feature that is already built")
    arguments = parser.parse_args()
    if not arguments.binary:
        subprocess.run(["cargo", "build", "--release", "--locked", "--features=parquet"], cwd=ROOT, check=True)
    with TemporaryDirectory(prefix="seed-bench-") as folder:
        install(arguments.binary or ROOT / "target" / "release" / "seed", Path(folder, "site"))
        measure(arguments.rows, Path(folder))


if __name__ == "__main__":
    main()
