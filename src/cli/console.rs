//! The terminal. Data goes to standard output; everything else goes to standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use clap::builder::styling::{AnsiColor, Style};
use indicatif::{ProgressBar, ProgressStyle};

use crate::rows::Blueprint;
use crate::{Error, Result};

static QUIET: AtomicBool = AtomicBool::new(false);
static PIPE_CLOSED: AtomicBool = AtomicBool::new(false);
static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// What shells report for a program that Ctrl-C ended.
pub const INTERRUPTED_EXIT: u8 = 130;

pub fn set_quiet(quiet: bool) {
    QUIET.store(quiet, Ordering::Relaxed);
}

pub fn is_quiet() -> bool {
    QUIET.load(Ordering::Relaxed)
}

/// From now on, a first Ctrl-C only sets [`is_interrupted`], so that the command can tidy up. A second ends it.
pub fn defer_interrupts() {
    // Launchers such as npx pass on a Ctrl-C that the terminal has also sent us, and the two count as one.
    const ECHO: Duration = Duration::from_millis(500);
    let mut first = None;
    let _ = ctrlc::try_set_handler(move || {
        INTERRUPTED.store(true, Ordering::Relaxed);
        if first.get_or_insert_with(Instant::now).elapsed() > ECHO {
            std::process::exit(INTERRUPTED_EXIT.into());
        }
    });
}

pub fn is_interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

/// Whether whoever read [`Stdout`] has gone.
pub fn pipe_is_closed() -> bool {
    PIPE_CLOSED.load(Ordering::Relaxed)
}

/// Standard output. Unlike `println!`, it lets the program end quietly when the pipe closes.
pub struct Stdout;

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        io::stdout().write(bytes).inspect_err(notice_closed_pipe)
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush().inspect_err(notice_closed_pipe)
    }
}

fn notice_closed_pipe(error: &io::Error) {
    PIPE_CLOSED.fetch_or(error.kind() == io::ErrorKind::BrokenPipe, Ordering::Relaxed);
}

/// Writes to standard output, adding no line end. A closed pipe is no error, so the command still reaches its verdict.
pub fn print(data: impl AsRef<[u8]>) -> Result<()> {
    match Stdout.write_all(data.as_ref()).and_then(|()| Stdout.flush()) {
        Err(cause) if !pipe_is_closed() => Err(Error::input(format!("cannot write to standard output: {cause}"))),
        _ => Ok(()),
    }
}

/// A line of a summary.
pub fn status(message: impl Display) {
    if !is_quiet() {
        let _ = writeln!(io::stderr(), "{message}");
    }
}

pub fn note(message: impl Display) {
    if !is_quiet() {
        labelled("note", AnsiColor::Cyan, &message);
    }
}

pub fn warning(message: impl Display) {
    labelled("warning", AnsiColor::Yellow, &message);
}

pub fn error(error: &Error) {
    labelled("error", AnsiColor::Red, error);
}

fn labelled(label: &str, color: AnsiColor, message: &dyn Display) {
    let style = Style::new().bold().fg_color(Some(color.into()));
    // There is nowhere left to report a failure of standard error.
    let _ = writeln!(anstream::stderr(), "{style}{label}:{style:#} {message}");
}

/// Prints a blueprint's notes and warnings. With `strict`, a warning is a failure.
pub fn remarks(blueprint: &Blueprint, strict: bool) -> Result<()> {
    blueprint.notes.iter().for_each(note);
    super::modes::report_coverage(blueprint);
    blueprint.warnings.iter().for_each(warning);
    match blueprint.warnings.len() as u64 {
        count @ 1.. if strict => Err(Error::failed(format!("--strict allows no warning, and there {}", were(count)))),
        _ => Ok(()),
    }
}

fn were(count: u64) -> String {
    if count == 1 { "was 1".into() } else { format!("were {count}") }
}

/// Says whom to sign in as, if the blueprint has users.
pub fn sign_in_hint(blueprint: &Blueprint) {
    let Some(user) = blueprint.users.first().filter(|_| crate::modes::fills_database(blueprint)) else { return };
    // Only the password that everyone knows may reach a log.
    match user.password.as_str() {
        crate::recipe::DEFAULT_PASSWORD => status(format!("Sign in as {} with password {}", user.email, user.password)),
        _ => status(format!("Sign in as {} with the password that you set", user.email)),
    }
}

/// "1 row", "12,000 rows".
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", indicatif::HumanCount(count), if count == 1 { "" } else { "s" })
}

/// Shows a bar while `work` runs. It is to report each of its steps, with a label and the number of all.
pub fn with_progress<T>(steps: &str, work: impl FnOnce(&dyn Fn(&str, usize)) -> T) -> T {
    let progress = Progress::counting(steps, 0);
    work(&|label, total| {
        progress.bar.set_length(total as u64);
        progress.advance(label, 1);
    })
}

/// A bar that counts rows, or other steps. It shows only on a terminal, only once the work has proved slow, and goes when dropped.
pub struct Progress {
    bar: ProgressBar,
    started: Instant,
}

impl Progress {
    pub fn new(total_rows: u64) -> Self {
        Self::counting("rows", total_rows)
    }

    fn counting(steps: &str, total: u64) -> Self {
        let template = format!("{{bar:30}} {{human_pos}}/{{human_len}} {steps}, {{eta}} left  {{wide_msg}}");
        let style = ProgressStyle::with_template(&template).expect("the template is valid");
        let bar = ProgressBar::hidden().with_style(style);
        bar.set_length(total);
        Self { bar, started: Instant::now() }
    }

    /// Counts `rows` more rows of `table` as done.
    pub fn advance(&self, table: &str, rows: u64) {
        const SLOW: Duration = Duration::from_millis(500);
        self.bar.inc(rows);
        if is_quiet() || self.started.elapsed() < SLOW {
            return;
        }
        if self.bar.is_hidden() {
            self.bar.set_draw_target(indicatif::ProgressDrawTarget::stderr());
        }
        if self.bar.message() != table {
            self.bar.set_message(table.to_owned());
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
