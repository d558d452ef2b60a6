"""`to_arrow`, `to_pandas` and `to_polars`."""

import csv
import io
import json
import shutil
import sys
from pathlib import Path
from typing import Any

import pyarrow
import pytest
import seedbed
from support import CASES, SEED, package, run

KINDS = """
create type tagged as (id uuid, note jsonb);
create table kinds (id uuid primary key, parent uuid, big bigint, note jsonb, ids uuid[], tags tagged[]);
"""


def ids(path: str | Path, **settings: Any) -> list[str]:
    return [str(value) for value in seedbed.to_arrow(path, "pets", **settings)["owner_id"].to_pylist()]


def test_each_way_to_name_a_project_gives_the_programs_rows(pets: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    def expected(*arguments: str) -> list[str]:
        text = run(SEED, "generate", *arguments, "--table=pets", "--format=csv", folder=pets)
        return [row["owner_id"] for row in csv.DictReader(io.StringIO(text))]

    run(SEED, "freeze", "default", "1")
    assert ids(".") == ids("default") == ids("default@1") == expected()
    monkeypatch.chdir(pets.parent)
    assert ids(pets) == ids("my pets/seeds/default.yaml") == expected()
    assert ids(pets, seed=-7, count={"pets": 9}) == expected("--seed=-7", "--count=pets=9") != expected()
    shutil.rmtree(pets / "seeds")
    assert ids(pets) == ids(pets / "supabase/migrations") == ids(".", schema="my pets/supabase") == expected()


@pytest.mark.parametrize("count", [0, 5000])
def test_frames_hold_what_json_does(tmp_path: Path, count: int) -> None:
    schema = tmp_path / "kinds.sql"
    schema.write_text(KINDS)
    expected = json.loads(run(SEED, "generate", "--schema", schema, f"--count={count}", "-t", "kinds", "-f", "json"))
    pandas = pyarrow.Table.from_pandas(seedbed.to_pandas(schema, "kinds", count=count)).to_pylist()
    polars = seedbed.to_polars(schema, "kinds", count=count).to_dicts()
    assert pandas == polars
    for row in polars:
        for holder in [row, *(row["tags"] or [])]:
            holder["note"] = holder["note"] and json.loads(holder["note"])
    assert len(polars) == count
    assert polars == expected


@pytest.mark.parametrize("table", ["numbers", "words", "moments", "places", "nested"])
def test_every_type_reaches_each_frame(table: str) -> None:
    schema = CASES / "schemas/types.sql"
    shape = seedbed.to_arrow(schema, table).shape
    assert seedbed.to_pandas(schema, table).shape == seedbed.to_polars(schema, table).shape == shape
    assert shape[0] == 10


def test_mistakes_and_warnings_are_the_programs_own(pets: Path) -> None:
    with pytest.raises(seedbed.SeedError, match="did you mean `pets`"):
        seedbed.to_arrow(pets, "pest")
    with pytest.raises(seedbed.SeedError, match="unknown setting `cuont`"):
        ids(pets, cuont=3)
    Path("stuck.sql").write_text("create table stuck (a int not null, b int not null, check (a < b and b < a));")
    with pytest.warns(UserWarning, match="stuck is left empty"):
        assert seedbed.to_arrow("stuck.sql", "stuck").num_rows == 0


def test_the_program_is_found_after_an_install_into_a_folder(pets: Path) -> None:
    run(sys.executable, "-m", "pip", "install", "--no-index", "--target", "site", package("*.whl"))
    script = "import seedbed; print(seedbed.__file__, seedbed.to_arrow('..', 'pets').num_rows)"
    assert run(sys.executable, "-c", script, folder=pets / "site") == f"{pets}/site/seedbed/__init__.py 3\n"
    shutil.rmtree("site/bin")
    assert "install the wheel with pip" in run(sys.executable, "-c", script, folder=pets / "site", exits=1)
