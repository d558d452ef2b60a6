#!/usr/bin/env python3
"""Builds the wheel and the npm package for this machine, and prints their paths. Nothing is published."""

import argparse
import json
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parent.parent
FEATURES = "embedded,mcp,mysql,parquet,sqlite"
PROGRAM = "seed.exe" if sys.platform == "win32" else "seed"
COMPLETIONS = {
    "bash": "bash-completion/completions/seed",
    "fish": "fish/vendor_completions.d/seed.fish",
    "zsh": "zsh/site-functions/_seed",
}


def run(program: str | Path, *arguments: str | Path, folder: Path = ROOT) -> str:
    """Its standard output. On Windows, only `which` finds a script such as npm.cmd."""
    found = shutil.which(program) or sys.exit(f"error: cannot run {program}")
    done = subprocess.run([found, *arguments], cwd=folder, stdout=subprocess.PIPE, encoding="utf-8", check=False)
    if done.returncode:
        sys.exit(f"{done.stdout}error: {program} exited with {done.returncode}")
    return done.stdout


def build_program() -> Path:
    flags = ["--release", "--locked", f"--features={FEATURES}", "--message-format=json-render-diagnostics"]
    messages = map(json.loads, run("cargo", "build", *flags).splitlines())
    return next(Path(message["executable"]) for message in messages if message.get("executable"))


def copy_program(program: Path, folder: Path) -> None:
    folder.mkdir(parents=True)
    shutil.copyfile(program, folder / PROGRAM)
    (folder / PROGRAM).chmod(0o755)


def stage(source: str, program: Path, folder: Path) -> None:
    """Copies a folder of packaging/, and adds what every package has."""
    shutil.copytree(ROOT / "packaging" / source, folder, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ["LICENSE", "README.md"]:
        shutil.copy(ROOT / name, folder)
    run(program, "man", "--out", folder / "share/man/man1")
    for shell, name in COMPLETIONS.items():
        script = folder / "share" / name
        script.parent.mkdir(parents=True)
        script.write_bytes(run(program, "completions", shell).encode())


def wheel(program: Path, folder: Path) -> Path:
    stage("python", program, folder)
    copy_program(program, folder / "bin")
    shutil.copy(ROOT / "Cargo.toml", folder)
    run(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", ".", folder=folder)
    return next(folder.glob("*.whl"))


def npm(program: Path, folder: Path) -> Path:
    stage("npm", program, folder)
    platform = run("node", "--print", "process.platform + '-' + process.arch").strip()
    copy_program(program, folder / "programs" / platform)
    version = tomllib.loads((ROOT / "Cargo.toml").read_text(encoding="utf-8"))["package"]["version"]
    manifest = folder / "package.json"
    manifest.write_text(json.dumps({**json.loads(manifest.read_text()), "version": version}, indent=2))
    run("npm", "pack", "--loglevel=warn", folder=folder)
    return next(folder.glob("*.tgz"))


def main() -> None:
    kinds = {"wheel": wheel, "npm": npm}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", nargs="?", choices=kinds, help="build only this one")
    parser.add_argument("--binary", type=Path, help=f"a seed that is already built, in place of one with {FEATURES}")
    parser.add_argument("--out", type=Path, default=ROOT / "target" / "dist", help="default: target/dist")
    arguments = parser.parse_args()
    program = (arguments.binary or build_program()).resolve()
    arguments.out.mkdir(parents=True, exist_ok=True)
    for kind in [arguments.kind] if arguments.kind else kinds:
        with TemporaryDirectory(prefix="seed-package-") as parent:
            print(shutil.copy(kinds[kind](program, Path(parent, kind)), arguments.out))


if __name__ == "__main__":
    main()
