"""Each package, installed outside the checkout, does the main job."""

import os
import shutil
import sys
import tarfile
from pathlib import Path

import pytest
import yaml
from support import ROOT, SEED, blocks, package, run

FEATURES = os.environ["SEED_FEATURES"]


def does_the_main_job(*seed: str | Path) -> None:
    """Reads the migrations, writes the rows that the wheel's program does, and loads and tests them."""
    run(*seed, "generate", "--out", "supabase/seed.sql")
    assert 'INSERT INTO "public"."pets"' in Path("supabase/seed.sql").read_text()
    run(SEED, "generate", "--out", "supabase/seed.sql", "--check")
    assert " 0 failed" in run(*seed, "test")


def has_a_manual(prefix: Path) -> None:
    assert "--shard" in run("env", f"MANPATH={prefix}/share/man", "man", "seed-generate")
    assert not run("sh", "-c", 'man --warnings -l "$@" 2>&1 >/dev/null', "-", *prefix.glob("share/man/man1/*"))


def test_the_wheel_needs_no_other_package(pets: Path, tmp_path: Path) -> None:
    prefix = tmp_path / "venv"
    run(sys.executable, "-m", "venv", "--without-pip", prefix)
    run(sys.executable, "-m", "pip", "--python", prefix / "bin/python", "install", "--no-index", package("*.whl"))
    does_the_main_job(prefix / "bin/seed")
    run(prefix / "bin/python", "-c", "import seedbed")
    assert list(prefix.glob("lib/*/site-packages/seedbed/py.typed"))
    has_a_manual(prefix)
    words = "COMP_WORDS=(seed generate --sha); COMP_CWORD=2; _seed seed --sha generate; echo $COMPREPLY"
    assert run("bash", "-c", f'. "$0"; {words}', prefix / "share/bash-completion/completions/seed") == "--shard\n"


def test_npx_runs_the_npm_package(pets: Path) -> None:
    Path("package.json").write_text("{}")
    run("npm", "install", "--save-dev", "--offline", "--no-audit", "--ignore-scripts", package("*.tgz"))
    does_the_main_job("npx", "--offline", "--no", "seedbed")
    has_a_manual(pets / "node_modules/seedbed")


def test_cargo_installs_the_packaged_crate(pets: Path, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    run("cargo", "package", "--locked", "--no-verify", "--allow-dirty", "--target-dir", tmp_path, folder=ROOT)
    (crate,) = tmp_path.glob("package/*.crate")
    assert crate.stat().st_size < 10_000_000, "a registry takes no more"
    with tarfile.open(crate) as archive:
        archive.extractall(tmp_path, filter="data")
    monkeypatch.setenv("CARGO_INCREMENTAL", "0")
    flags = ["--locked", "--debug", "--features", FEATURES]
    run("cargo", "install", "--path", tmp_path / crate.stem, "--root", tmp_path, *flags)
    does_the_main_job(tmp_path / "bin/seed")


def test_the_workflow_installs_from_git_with_cargo(pets: Path, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    (text,) = (body for first_line, body in blocks("installing.md") if "workflows" in first_line)
    run(
        sys.executable,
        "-m",
        "check_jsonschema",
        "--builtin-schema=github-workflows",
        "--force-filetype=yaml",
        "-",
        stdin=text,
    )
    (job,) = yaml.safe_load(text)["jobs"].values()
    commit = run("git", "rev-parse", "HEAD", folder=ROOT).strip()
    variables = {"SEED_GIT": ROOT.as_uri(), "SEED_COMMIT": commit, "SEED_FEATURES": FEATURES}
    for name, value in job["env"].items():
        monkeypatch.setenv(name, variables[value.removeprefix("${{ vars.").removesuffix(" }}")])
    monkeypatch.setenv("CARGO_INCREMENTAL", "0")
    monkeypatch.setenv("CARGO_INSTALL_ROOT", str(tmp_path))
    monkeypatch.setenv("PATH", str(tmp_path / "bin"), prepend=os.pathsep)
    monkeypatch.setenv("GITHUB_STEP_SUMMARY", str(tmp_path / "summary of the job"))
    run(SEED, "generate", "--out", "supabase/seed.sql")

    install, check, test = (step["run"] for step in job["steps"] if "run" in step)
    for script in [install, check, test]:
        run("shellcheck", "--shell=bash", "-", stdin=script)
        run("bash", "-e", "-c", script)
    assert shutil.which("seed") == str(tmp_path / "bin/seed")
    assert "passed" in (tmp_path / "summary of the job").read_text()

    shutil.copy("leaks/any_user_reads.sql", "supabase/migrations/20270101000000_leak.sql")
    run("bash", "-e", "-c", test, exits=1)
    Path("supabase/migrations/20270102000000_more.sql").write_text("alter table pets add nickname text;")
    assert "out of date" in run("bash", "-e", "-c", check, exits=1)
