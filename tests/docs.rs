//! Runs the examples in `README.md` and `docs/*.md`. Each page gets one empty folder, and is read from top to bottom.
//!
//! - A block whose first line ends in `title="seeds/default.yaml"` is written to that path.
//! - In a `console` block, each line that starts with `$ ` runs in `sh`, with `seed` on the path; a `\` at its end
//!   continues it. The lines below it are all that it prints, on both streams. In them, `...` stands for any text, and
//!   on a line of its own for any lines. With no lines below it, a command may print anything. It must exit with 0,
//!   unless the last line is like `[exit 1]`.
//! - `<!-- test: copy tests/cases/pets -->` copies in a folder's contents, or a file, from this repository.
//! - `<!-- test: database PATH... -->` sets `DATABASE_URL` to a new database, with those SQL files or folders of the
//!   page's folder applied. `<!-- test: supabase PATH... -->` starts from a fresh Supabase project's database.
//! - `<!-- test: reset -->` starts again in an empty folder.
//! - No other block runs, so use `sh` for commands that install, serve, or need what a test does not have.
//!
//! `SEED_DOCS_PAGE=output cargo test --test integration docs::` runs one page.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{Database, Run, Sandbox, repository};

#[test]
fn every_example_does_what_its_page_shows() {
    let only = std::env::var_os("SEED_DOCS_PAGE");
    let docs = fs::read_dir(repository("docs")).unwrap().map(|entry| entry.unwrap().path());
    let mut pages: Vec<PathBuf> = docs.chain([repository("README.md")]).collect();
    pages.retain(|page| page.is_file() && page.extension().is_some_and(|extension| extension == "md"));
    pages.retain(|page| only.as_deref().is_none_or(|only| page.file_stem() == Some(only)));
    let outcomes: Vec<_> = pages.iter().map(|page| run_page(page)).collect();
    let failures: Vec<&str> =
        outcomes.iter().filter_map(|outcome| outcome.as_ref().err()).map(String::as_str).collect();
    assert!(failures.is_empty(), "\n{}", failures.join("\n\n"));
    assert!(outcomes.iter().flatten().sum::<usize>() > 0, "no example was found");
}

/// Gives the number of commands that ran, or the first failure.
fn run_page(path: &Path) -> Result<usize, String> {
    let text = fs::read_to_string(path).unwrap();
    let (mut page, mut commands) = (Page::new(), 0);
    let mut lines = text.lines();
    while let Some(line) = lines.next() {
        if let Some(order) = line.strip_prefix("<!-- test: ").and_then(|rest| rest.strip_suffix(" -->")) {
            page.obey(&order.split_whitespace().collect::<Vec<_>>());
        }
        let Some(info) = line.strip_prefix("```") else { continue };
        let body: String = lines.by_ref().take_while(|line| *line != "```").flat_map(|line| [line, "\n"]).collect();
        if let Some((_, title)) = info.split_once("title=") {
            page.sandbox.write(title.trim_matches('"'), body);
        } else if info == "console" {
            for example in format!("\n{body}").split("\n$ ").skip(1) {
                page.run(example).map_err(|failure| format!("{}: {failure}", path.display()))?;
                commands += 1;
            }
        }
    }
    Ok(commands)
}

struct Page {
    sandbox: Sandbox,
    database: Option<Database>,
}

impl Page {
    fn new() -> Self {
        let program_folder = Path::new(env!("CARGO_BIN_EXE_seed")).parent().unwrap().to_owned();
        let usual = std::env::var_os("PATH").unwrap_or_default();
        let path = std::env::join_paths([program_folder].into_iter().chain(std::env::split_paths(&usual))).unwrap();
        Self { sandbox: Sandbox::new().env("PATH", path), database: None }
    }

    fn obey(&mut self, order: &[&str]) {
        match order {
            ["reset"] => *self = Self::new(),
            ["copy", path] => {
                let name = if repository(path).is_dir() { "" } else { path.rsplit('/').next().unwrap() };
                self.sandbox.copy(repository(path), name);
            }
            [kind @ ("database" | "supabase"), paths @ ..] => {
                let database = if *kind == "supabase" { Database::supabase() } else { Database::new() };
                for path in paths {
                    database.apply(self.sandbox.path(path));
                }
                self.database = Some(database);
            }
            _ => panic!("unknown order in a page: {order:?}"),
        }
    }

    fn run(&self, example: &str) -> Result<(), String> {
        let example = example.replace("\\\n", "");
        let (command, shown) = example.split_once('\n').unwrap_or((&example, ""));
        let mut shown: Vec<&str> = shown.trim_end().lines().collect();
        let exit = shown.pop_if(|line| line.starts_with("[exit "));
        let code = exit.map_or(0, |line| line.trim_matches(|c: char| !c.is_ascii_digit()).parse().unwrap());

        let mut shell = self.sandbox.program("sh");
        shell.envs(self.database.as_ref().map(|database| ("DATABASE_URL", &database.url)));
        let run = Run::from(shell.args(["-c", &format!("exec 2>&1\n{command}")]).output().unwrap());
        let printed: Vec<&str> = run.stdout.trim_end().lines().collect();
        if run.code == Some(code) && (shown.is_empty() || lines_match(&shown, &printed)) {
            return Ok(());
        }
        Err(format!("`{command}` exited with {:?} and printed:\n{:.3000}", run.code, run.stdout))
    }
}

fn lines_match(shown: &[&str], printed: &[&str]) -> bool {
    match (shown, printed) {
        ([], _) => printed.is_empty(),
        ([gap, rest @ ..], _) if gap.trim() == "..." => (0..=printed.len()).any(|at| lines_match(rest, &printed[at..])),
        ([pattern, rest @ ..], [line, more @ ..]) => {
            line_matches(pattern.trim_end(), line.trim_end()) && lines_match(rest, more)
        }
        (_, []) => false,
    }
}

fn line_matches(pattern: &str, line: &str) -> bool {
    let Some((start, rest)) = pattern.split_once("...") else { return pattern == line };
    let Some(line) = line.strip_prefix(start) else { return false };
    (0..=line.len()).filter_map(|at| line.get(at..)).any(|tail| line_matches(rest, tail))
}

#[test]
fn shown_output_must_match_apart_from_its_gaps() {
    assert!(lines_match(&["a ... c", "...", "z"], &["a b c", "x", "y", "z"]));
    assert!(!lines_match(&["a ... c"], &["a b d"]));
    assert!(!lines_match(&["a"], &["a", "b"]));
    assert!(!lines_match(&["...", "z"], &["z", "a"]));
}
