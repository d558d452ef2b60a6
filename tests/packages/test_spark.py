"""The data source, on a cluster with two executors."""

import csv
import io
import os
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import psutil
import pyarrow
import pytest
import seedbed
from pyspark import TaskContext
from pyspark.sql import DataFrame, SparkSession, functions
from support import CASES, SEED, run

SHOP = CASES / "speed/shop.sql"


def read(spark: SparkSession, path: str | Path, table: str, **options: Any) -> DataFrame:
    return spark.read.format("seed").option("table", table).options(**options).load(str(path))


def test_partitions_on_both_executors_hold_the_rows_of_a_single_run(spark: SparkSession) -> None:
    orders = read(spark, SHOP, "orders", count=5000, partitions=7)
    expected = seedbed.to_polars(SHOP, "orders", count=5000).to_dicts()
    assert orders.toArrow().to_pylist() == expected
    places = orders.rdd.mapPartitions(lambda rows: [(os.getcwd(), sum(1 for _ in rows))]).collect()
    assert len({folder for folder, _ in places}) == 2
    assert sorted(rows for _, rows in places) == [714] * 5 + [715] * 2


def test_joins_find_every_parent(spark: SparkSession) -> None:
    customers, products, orders, items = (
        read(spark, SHOP, table, count="3000, order_items=20000", partitions=partitions)
        for table, partitions in [("customers", 2), ("products", 1), ("orders", 3), ("order_items", 4)]
    )
    joined = items.join(orders, items.order_id == orders.id).join(products, items.product_id == products.id)
    joined = joined.join(customers, orders.customer_id == customers.id)
    counts = joined.agg(functions.count("*"), functions.count_distinct("order_id", "product_id"))
    assert [tuple(row) for row in counts.collect()] == [(20000, 20000)]


def test_executors_need_none_of_the_projects_files(spark: SparkSession, pets: Path) -> None:
    Path("seeds/breeds.csv").write_text("name\nBeagle\nTabby\nHusky\n")
    Path("seeds/more.yaml").write_text("schema: ../supabase/migrations\ntables: {breeds: {from: breeds.csv}}")
    breeds = read(spark, (pets / "seeds/more.yaml").as_uri(), "breeds", partitions=5)
    shutil.rmtree(pets)
    assert [row.name for row in breeds.collect()] == ["Beagle", "Tabby", "Husky"]


def test_a_killed_program_fails_its_task_and_the_retry_gives_the_same_rows(spark: SparkSession, tmp_path: Path) -> None:
    def kill_at_first(batches: Iterator[pyarrow.RecordBatch]) -> Iterator[pyarrow.RecordBatch]:
        task = TaskContext.get()
        assert task is not None
        yield next(batches)
        executor = next(process for process in psutil.Process().parents() if process.name() == "java")
        programs = [process for process in executor.children(recursive=True) if process.name() == "seed"]
        (tmp_path / f"attempt {task.attemptNumber()} found {len(programs)}").touch()
        if task.attemptNumber() == 0:
            programs[0].kill()
        yield from batches

    # Far more than the buffers hold, so that the program is still at work.
    people = read(spark, CASES / "speed/people.sql", "people", count=300_000)
    rows = people.mapInArrow(kill_at_first, people.schema).toArrow()
    assert sorted(path.name for path in tmp_path.iterdir()) == ["attempt 0 found 1", "attempt 1 found 1"]
    assert rows.equals(people.toArrow())
    assert rows.num_rows == 300_000


def test_an_error_after_whole_batches_fails_the_job(spark: SparkSession, tmp_path: Path) -> None:
    (tmp_path / "schema.sql").write_text("create table prices (id serial primary key, amount numeric);")
    rule = "case when id = 40000 then 1e30 else 1 end"
    (tmp_path / "late.yaml").write_text(f"schema: schema.sql\ncolumns: {{amount: {{expr: '{rule}'}}}}\ncount: 40000")
    with pytest.raises(Exception, match="which cannot hold"):
        read(spark, tmp_path / "late.yaml", "prices").collect()


@pytest.mark.parametrize("mode", ["valid", "boundary"])
def test_types_that_spark_lacks_keep_their_values(spark: SparkSession, tmp_path: Path, mode: str) -> None:
    schema = tmp_path / "schema.sql"
    schema.write_text("""
        create extension hstore;
        create type visit as (id uuid, at time);
        create table kinds (
          id uuid, at time, note jsonb, lasts interval, visits visit[],
          pairs hstore, local timestamp, zoned timestamptz, price numeric(6, 2), raw bytea, small smallint, day date
        );""")
    kinds = read(spark, schema, "kinds", count=200, mode=mode, partitions=2)
    types = dict(kinds.dtypes)
    assert types["visits"] == "array<struct<id:string,at:string>>"
    assert (types["pairs"], types["small"]) == ("map<string,string>", "smallint")
    assert mode == "boundary" or (types["local"], types["zoned"]) == ("timestamp_ntz", "timestamp")
    rows = kinds.toArrow()
    text = run(SEED, "generate", "--schema", schema, "--count=200", f"--mode={mode}", "--format=csv")
    for name in ["id", "at", "note", "lasts"]:
        assert rows[name].to_pylist() == [row[name] or None for row in csv.DictReader(io.StringIO(text))]
    typed = seedbed.to_arrow(schema, "kinds", count=200, mode=mode)
    for name in ["pairs", "local", "zoned", "price", "raw", "small", "day"]:
        assert rows[name].equals(typed[name].cast(rows[name].type))


def test_unsigned_integers_are_decimals(spark: SparkSession, tmp_path: Path) -> None:
    (tmp_path / "schema.sql").write_text("create table hits (n bigint unsigned not null) engine=InnoDB;")
    hits = read(spark, tmp_path / "schema.sql", "hits", mode="boundary")
    assert max(row.n for row in hits.collect()) == 2**64 - 1


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        ("", {}, "no table was named"),
        ("order", {}, "did you mean `orders`"),
        ("orders", {"partitions": 0}, "a whole number above 0"),
        ("orders", {"cuont": 3}, "unknown setting `cuont`"),
    ],
)
def test_mistakes_stop_the_driver(spark: SparkSession, table: str, options: dict[str, int], message: str) -> None:
    with pytest.raises(Exception, match=message):
        read(spark, SHOP, table, **options)


def test_another_schema_is_refused(spark: SparkSession) -> None:
    with pytest.raises(Exception, match="the table decides the schema"):
        spark.read.format("seed").schema("id int").option("table", "orders").load(str(SHOP)).collect()
