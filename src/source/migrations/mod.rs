//! Migrations: finds them, orders them, and applies them to a throwaway database.

mod apply;
mod config;
mod extensions;
mod harmless;
mod layout;
mod repair;
mod supabase;

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use sha2::{Digest, Sha256};

pub use self::apply::Migrated;
pub use self::config::read as supabase_config;
use self::supabase::Supabase;
use crate::error::{Place, SourceFile};
use crate::input::sql::{Kind, Script, Statement, Step};
use crate::{Error, Result, input};

/// The SQL that builds a schema, read into memory.
pub struct Migrations {
    scripts: Vec<Migration>,
    supabase: Option<Supabase>,
}

struct Migration {
    file: Arc<SourceFile>,
    /// The files that its `\i` commands name, in order.
    includes: Vec<Migration>,
}

impl Migrations {
    /// `path` is a SQL file or a folder of them.
    pub fn open(path: &Path) -> Result<Self> {
        let mut paths = if path.is_dir() { layout::files(path)? } else { vec![path.to_owned()] };
        if paths.is_empty() {
            return Err(Error::input(format!("{} holds no SQL migrations", path.display()))
                .help("name the folder with the .sql files, a dump, or the URL of a database that has the schema"));
        }
        supabase::order_declared(path, &mut paths)?;
        paths.splice(..0, supabase::roles_file(path));
        let scripts = paths.iter().map(|path| Migration::open(path, &mut 0)).collect::<Result<_>>()?;
        let mut migrations = Self { scripts, supabase: None };
        migrations.supabase = Supabase::detect(path, migrations.statements())?;
        Ok(migrations)
    }

    /// SQL that is already in memory.
    pub fn from_files(files: impl IntoIterator<Item = Arc<SourceFile>>) -> Self {
        let scripts = files.into_iter().map(|file| Migration { file, includes: Vec::new() }).collect();
        let mut migrations = Self { scripts, supabase: None };
        migrations.supabase = Supabase::used_by(migrations.statements());
        migrations
    }

    /// Changes when the SQL does, but not with its place, its encoding or its line ends.
    pub fn digest(&self) -> String {
        let mut hash = Sha256::new().chain_update([self.supabase.is_some().into()]);
        for file in self.files() {
            hash.update(file.text.trim_end());
            hash.update([0]);
        }
        super::hex(&hash.finalize())
    }

    pub fn files(&self) -> Vec<&Arc<SourceFile>> {
        let (mut files, mut pending) = (Vec::new(), self.scripts.iter().rev().collect::<Vec<_>>());
        while let Some(migration) = pending.pop() {
            files.push(&migration.file);
            pending.extend(migration.includes.iter().rev());
        }
        files
    }

    pub fn statements(&self) -> impl Iterator<Item = Statement<'_>> {
        self.files().into_iter().flat_map(|file| Script::new(&file.text).statements())
    }
}

impl Migration {
    /// `included` counts the files that one script has pulled in, which stops those that include each other.
    fn open(path: &Path, included: &mut u32) -> Result<Self> {
        const MOST_INCLUDES: u32 = 500;
        refuse_archive(path)?;
        let mut file = input::read_text(path)?;
        if let Some(text) = layout::without_down_parts(&file.text) {
            file = input::source(&file.name, text);
        }
        if let Some(text) = with_plain_spaces(&file.text) {
            file = input::source(&file.name, text);
        }
        let mut includes = Vec::new();
        let may_include = file.text.contains("\\i");
        for step in Script::new(if may_include { &file.text } else { "" }) {
            let Step::Backslash(command) = step else { continue };
            let Some(name) = included_name(command.text) else { continue };
            let place = place(&file, command.start);
            *included += 1;
            if *included > MOST_INCLUDES {
                let error = Error::input(format!("the script includes more than {MOST_INCLUDES} files"));
                return Err(error.at(&place).help("check that no file includes itself"));
            }
            // `\i` is relative to where psql runs, which is some folder above the script.
            let target = path.ancestors().skip(1).map(|folder| folder.join(name)).find(|target| target.is_file());
            includes.push(Self::open(&target.unwrap_or_else(|| name.into()), included).map_err(|e| e.at(&place))?);
        }
        Ok(Self { file, includes })
    }
}

fn refuse_archive(path: &Path) -> Result<()> {
    let mut start = [0; 5];
    // A pipe can be read only once.
    if path.is_file() {
        let _ = File::open(path).and_then(|mut file| file.read_exact(&mut start));
    }
    let help = match &start {
        b"PGDMP" | b"toc.d" => "turn it into SQL with `pg_restore --schema-only --file schema.sql FILE`",
        [0x1f, 0x8b, ..] | [0x28, 0xb5, ..] | [b'P', b'K', 3, ..] => "unpack it first",
        _ => return Ok(()),
    };
    Err(Error::input(format!("{} is an archive, not SQL", path.display())).help(help))
}

/// SQL that was copied from a web page has no-break spaces between its words, which Postgres would take for letters.
fn with_plain_spaces(text: &str) -> Option<String> {
    const NO_BREAK_SPACE: char = '\u{a0}';
    let mut plain = text.contains(NO_BREAK_SPACE).then(String::new)?;
    let mut copied = 0;
    for word in Script::new(text).statements().flat_map(|it| it.tokens).filter(|token| token.kind == Kind::Word) {
        plain += &text[copied..word.start];
        plain += &word.text.replace(NO_BREAK_SPACE, " ");
        copied = word.end();
    }
    Some(plain + &text[copied..])
}

fn included_name(command: &str) -> Option<&str> {
    let (verb, name) = command.split_once(char::is_whitespace)?;
    ["\\i", "\\ir", "\\include", "\\include_relative"].contains(&verb).then(|| name.trim_matches([' ', '\'', ';']))
}

/// The line and column of a byte of the file.
pub(super) fn place(file: &Arc<SourceFile>, offset: usize) -> Place {
    let before = &file.text[..offset];
    let column = before.rsplit('\n').next().unwrap_or_default().chars().count() + 1;
    Place { file: file.clone(), line: before.matches('\n').count() as u32 + 1, column: column as u32 }
}
