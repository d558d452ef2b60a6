"""Has Python's jsonschema check what `seed generate` makes of JSON Schemas and OpenAPI documents.

A schema passes if its Valid and Boundary records are all accepted, formats included, and its Invalid ones are all
rejected. One that rejects nothing must get no Invalid records, and is counted apart.

    check_api_schemas.py --seed target/debug/seed suite JSON-Schema-Test-Suite/tests/draft2020-12
    check_api_schemas.py --seed target/debug/seed openapi github.json
"""

import argparse
import json
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jsonschema
import regex
import yaml
from jsonschema.protocols import Validator
from referencing import Registry
from referencing.jsonschema import DRAFT4, DRAFT202012

MODES = ("valid", "boundary", "invalid")
ONE_OF_EACH_TYPE: list[Any] = [None, True, 0, 1.5, "", "text", [], [1, 1], {}, {"a": 1}]

# Python's own `re` lacks \p{...}, which JSON Schema has.
for name in ("_keywords", "_utils"):
    vars(sys.modules[f"jsonschema.{name}"])["re"] = regex


@dataclass
class Seed:
    program: str
    flags: list[str]

    def generate(self, schema: Path, mode: str) -> tuple[dict[str, list[Any]], str]:
        """The records of each table, and what was said on standard error."""
        command = [self.program, "generate", "--schema", str(schema), "--mode", mode, *self.flags]
        run = subprocess.run(command, capture_output=True, text=True, check=False)
        if run.returncode not in (0, 2):
            return {}, f"crashed with {run.returncode}: {run.stderr}"
        return json.loads(run.stdout) if run.returncode == 0 else {}, run.stderr.strip()


def verdict(validator: Validator, records: dict[str, list[Any]], others: list[Any]) -> tuple[str, str]:
    """The outcome for the records of one schema, by mode, and the reason if they fail."""
    if reason := fault(validator, records):
        return "failed", reason
    if records["invalid"]:
        return "passed", ""
    takes_all = all(map(validator.is_valid, ONE_OF_EACH_TYPE + others))
    return ("passed with nothing to break", "") if takes_all else ("failed", "no invalid records")


def fault(validator: Validator, records: dict[str, list[Any]]) -> str | None:
    with_formats = validator.evolve(format_checker=jsonschema.Draft202012Validator.FORMAT_CHECKER)
    for mode in ("valid", "boundary"):
        if not records[mode]:
            return f"no {mode} records"
        for error in (error for record in records[mode] for error in with_formats.iter_errors(record)):
            cause = jsonschema.exceptions.best_match([error])
            return f"a {mode} record is rejected at {cause.json_path}: {cause.message[:200]}"
    for record in filter(validator.is_valid, records["invalid"]):
        return f"an invalid record is accepted: {json.dumps(record)[:200]}"
    return None


def needs_remote_file(schema: Any) -> bool:
    """The suite serves its other files from one address, and also refers to the published metaschemas."""
    text = json.dumps(schema)
    own_names = regex.findall(r'"\$?id": "[^"]*?([^"/#]+)#?"', text)
    references = regex.findall(r'"\$(?:ref|dynamicRef)": "([^"#]+)', text)
    has_foreign = any(reference.rsplit("/")[-1] not in own_names for reference in references)
    is_served = "localhost:1234" in text or any("json-schema.org" in reference for reference in references)
    return (is_served and has_foreign) or '"$schema": "http://localhost' in text


def suite(seed: Seed, folder: Path) -> Iterator[tuple[str, str, str]]:
    """The outcome of each schema, its name and the reason."""
    draft = {"draft4": jsonschema.Draft4Validator, "draft6": jsonschema.Draft6Validator}.get(folder.name)
    draft = draft or {"draft7": jsonschema.Draft7Validator}.get(folder.name)
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "case.json")
        for file in sorted(folder.glob("*.json")):
            for case in json.loads(file.read_text(encoding="utf-8")):
                schema, name = case["schema"], f"{file.name}: {case['description']}"
                if draft and isinstance(schema, dict):
                    schema = {"$schema": draft.META_SCHEMA["$schema"], **schema}
                if needs_remote_file(schema):
                    yield "needs a remote file", name, ""
                    continue
                path.write_text(json.dumps(schema), encoding="utf-8")
                yield check_case(seed, path, schema, case["tests"], name)


def check_case(seed: Seed, path: Path, schema: Any, tests: list[Any], name: str) -> tuple[str, str, str]:
    runs = {mode: seed.generate(path, mode) for mode in MODES}
    records = {mode: [record for table in tables.values() for record in table] for mode, (tables, _) in runs.items()}
    said = runs["valid"][1]
    if not records["valid"] and said.startswith("error") and not any(test["valid"] for test in tests):
        return "refused, and the suite has no valid value", name, said.splitlines()[0]
    validator = jsonschema.validators.validator_for(schema)(schema, registry=Registry())
    outcome, reason = verdict(validator, records, [test["data"] for test in tests])
    return outcome, name, reason and f"{reason} {said[:200]}"


def with_null_types(node: Any) -> Any:
    """Says OpenAPI 3.0's `nullable` as draft 4 does."""
    if isinstance(node, list):
        return [with_null_types(item) for item in node]
    if not isinstance(node, dict):
        return node
    copy = {key: with_null_types(value) for key, value in node.items()}
    if True in (node.get("nullable"), node.get("x-nullable")) and isinstance(node.get("type"), str):
        copy["type"] = [node["type"], "null"]
    return copy


def with_modern_keywords(node: Any, holder: str = "#") -> Any:
    """Says as 2020-12 does two older forms that stray into OpenAPI 3.1: a flag on a bound, and `$recursiveRef`."""
    if isinstance(node, list):
        return [with_modern_keywords(item, holder) for item in node]
    if not isinstance(node, dict):
        return node
    copy = {key: with_modern_keywords(value, holder) for key, value in node.items()}
    for flag, bound in (("exclusiveMinimum", "minimum"), ("exclusiveMaximum", "maximum")):
        if isinstance(copy.get(flag), bool) and copy.pop(flag) and bound in copy:
            copy[flag] = copy.pop(bound)
    if copy.pop("$recursiveRef", None) == "#":
        copy["$ref"] = holder
    return copy


def openapi(seed: Seed, path: Path) -> Iterator[tuple[str, str, str]]:
    text = path.read_text(encoding="utf-8")
    document = json.loads(text) if path.suffix == ".json" else yaml.safe_load(text)
    is_modern = str(document.get("openapi", "")).startswith(("3.1", "3.2"))
    components = document["components"]["schemas"] if is_modern else {}
    for name, schema in components.items():
        components[name] = with_modern_keywords(schema, f"#/components/schemas/{quote(name)}")
    resource = DRAFT202012.create_resource(document) if is_modern else DRAFT4.create_resource(with_null_types(document))
    registry: Registry[Any] = Registry().with_resource("urn:api", resource)
    draft = jsonschema.Draft202012Validator if is_modern else jsonschema.Draft4Validator
    place = "definitions" if "swagger" in document else "components/schemas"
    runs = {mode: seed.generate(path, mode)[0] for mode in MODES}
    for name in document.get("definitions") or document["components"]["schemas"]:
        validator = draft({"$ref": f"urn:api#/{place}/{quote(name)}"}, registry=registry)
        outcome, reason = verdict(validator, {mode: tables.get(name, []) for mode, tables in runs.items()}, [])
        yield outcome, name, reason


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seed", default="seed", help="the program to run")
    parser.add_argument("--count", type=int, default=10, help="records for each schema and mode")
    parser.add_argument("--cover", action="store_true", help="check the records of --cover instead")
    parser.add_argument("kind", choices=["suite", "openapi"])
    parser.add_argument("path", type=Path)
    arguments = parser.parse_args()
    check = suite if arguments.kind == "suite" else openapi
    seed = Seed(arguments.seed, ["--cover"] if arguments.cover else ["--count", str(arguments.count)])
    tally: Counter[str] = Counter()
    for outcome, name, reason in check(seed, arguments.path):
        tally[outcome] += 1
        if reason:
            print(f"{outcome}: {name}: {reason}")
    print("; ".join(f"{count} {outcome}" for outcome, count in tally.most_common()))
    return 1 if tally["failed"] or not tally["passed"] else 0


if __name__ == "__main__":
    sys.exit(main())
