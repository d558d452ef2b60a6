//! What pydantic and zod export, judged by those libraries.

use crate::support::{Run, Sandbox, repository, tool};

const SEED: &str = env!("CARGO_BIN_EXE_seed");

#[test]
#[ignore = "needs pydantic; run scripts/test"]
fn pydantic_parses_valid_and_boundary_records() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.program(tool("venv/bin/python"));
    command.arg(repository("tests/api/pydantic_models.py")).arg(SEED);
    Run::with_input(command, b"").succeeds().prints("0 rejected");
}

#[test]
#[ignore = "needs zod; run scripts/test"]
fn zod_parses_valid_and_boundary_records_and_refuses_invalid_ones() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.program("node");
    command.arg(repository("tests/api/zod_models.mjs")).arg(SEED).arg(tool("node_modules/zod"));
    Run::with_input(command, b"").succeeds().prints("0 misjudged");
}
