//! `seed test`.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use clap::Args;
use clap::builder::styling::{AnsiColor, Style};
use serde_json::Value;

use super::console::{self, counted};
use super::load::PASSWORD_VARIABLE;
use super::options::{ProjectArgs, Settings, parse};
use crate::load::guard::Permission;
use crate::output::replace;
use crate::plan::history::{self, History};
use crate::plan::report::{Execution, Report, ReportFormat, Verdict, text};
use crate::plan::{
    Destination, Outcome, PGTAP_HEADER, Plan, RunOptions, Session, Standard, paired_plan, parse_duration,
};
use crate::project::Project;
use crate::{Error, Result};

#[derive(Args)]
pub struct Test {
    #[command(flatten)]
    project: ProjectArgs,

    /// The plan to run [default: NAME.test.yaml, beside the seed file]
    #[arg(long, value_name = "FILE")]
    plan: Option<PathBuf>,

    /// Run only the cases with this text in their names, and those that they need
    #[arg(long, value_name = "TEXT")]
    filter: Option<String>,

    /// Set a variable; may be repeated
    #[arg(long = "var", value_name = "NAME=VALUE", value_parser = parse_variable)]
    vars: Vec<(String, Value)>,

    /// Accept new and changed snapshots, and drop those whose cases are gone
    #[arg(long)]
    update: bool,

    /// The time limit of each case that sets none, such as 500ms or 5s [default: 10s]
    #[arg(long, value_name = "TIME", value_parser = |text: &str| parse_duration(text).map_err(|error| error.to_string()))]
    timeout: Option<Duration>,

    #[command(flatten)]
    database: TestDatabase,

    /// Send real requests to this Supabase API; the keys come from SUPABASE_PUBLISHABLE_KEY and SUPABASE_SECRET_KEY
    #[arg(long, value_name = "URL", conflicts_with_all = ["coverage", "mutate", "pgtap"])]
    url: Option<String>,

    /// With --url and a local --db: empty the seeded tables and load them afresh first
    #[arg(long, requires = "url")]
    reset: bool,

    /// text, json, junit, tap, markdown or html, to standard output or to a file; may be repeated [default: text]
    #[arg(long = "report", value_name = "KIND[=FILE]", value_parser = parse_report)]
    reports: Vec<(ReportFormat, Option<PathBuf>)>,

    /// List the policies that no case both passed and failed, and warn of tables with security off or no case
    #[arg(long)]
    coverage: bool,

    /// Loosen and tighten each policy in turn, and list the changes that the plan misses
    #[arg(long)]
    mutate: bool,

    /// Also write the plan as a pgTAP test
    #[arg(long, value_name = "FILE")]
    pgtap: Option<PathBuf>,

    /// List the plan's last runs, and run nothing
    #[arg(long)]
    history: bool,

    /// Show what changed between two runs, and run nothing [default: the last two]
    #[arg(long, value_name = "RUN", num_args = 0..=2, conflicts_with = "history")]
    compare: Option<Vec<u64>>,
}

/// The database that requests are tried on.
#[derive(Args)]
pub struct TestDatabase {
    /// A database that has the schema; over SQL, everything is rolled back [default: a throwaway one]
    #[arg(long, value_name = "URL", env = "DATABASE_URL", hide_env_values = true)]
    db: Option<String>,

    /// Allow a host other than this machine
    #[arg(long)]
    allow_remote: bool,
}

impl TestDatabase {
    pub fn destination(&self, project: &Project) -> Destination {
        let permission = Permission { any: self.allow_remote, hosts: project.allow_remote.clone() };
        Destination {
            database: self.db.clone().filter(|url| !url.trim().is_empty()),
            permission,
            ..Destination::default()
        }
    }
}

impl Test {
    pub fn run(self) -> Result<()> {
        let mut project = self.project.open()?;
        let path = self.plan.clone().unwrap_or_else(|| paired_plan(&project));
        if self.history || self.compare.is_some() {
            return self.look_back(&History::of(&path));
        }
        if self.reports.iter().filter(|(_, file)| file.is_none()).count() > 1 {
            return Err(
                Error::input("only one report can go to standard output").help("write KIND=FILE for the others")
            );
        }
        let plan = Plan::of(&project, self.plan.as_deref())?;
        let session = self.open(&mut project)?;
        let (vars, filter, interrupt) = (self.vars.clone(), self.filter.clone(), console::is_interrupted);
        let options =
            RunOptions { vars, filter, update: self.update, timeout: self.timeout, interrupt: Some(interrupt) };
        let early_warnings = session.check(&plan, &options)?;
        self.warn(&early_warnings)?;
        let outcome = cancelling_on_interrupt(&session, || session.run(&plan, &options, &mut |case| self.show(case)))?;
        self.publish(&plan, &outcome.report)?;
        let run = &outcome.report.run;
        let warned = self.warn(&run.warnings[early_warnings.len()..]);
        match run.stats {
            _ if run.interrupted => Err(Error::failed("interrupted")),
            stats if stats.failed > 0 => Err(self.failure(stats.failed)),
            stats if stats.passed == 0 => Err(Error::failed("every case was skipped, so nothing was tested")),
            _ => self.examine(&session, &plan, &options, &outcome).and(warned),
        }
    }

    fn failure(&self, cases: usize) -> Error {
        let error = Error::failed(format!("{} failed", counted(cases as u64, "case")));
        let Settings { seed, count, mode, profile, .. } = &self.project.settings;
        let flags = [
            ("--seed", seed.is_some()),
            ("--count", !count.is_empty()),
            ("--mode", mode.is_some()),
            ("--profile", profile.is_some()),
        ];
        let given: Vec<&str> = flags.into_iter().filter_map(|(flag, is_given)| is_given.then_some(flag)).collect();
        if given.is_empty() {
            return error;
        }
        error.help(format!(
            "the plan may have been written for other rows than you get with {}; give `seed plan` and `seed test` the same flags",
            given.join(" and ")
        ))
    }

    fn open(&self, project: &mut Project) -> Result<Session> {
        let password = std::env::var(PASSWORD_VARIABLE).ok().filter(|password| !password.is_empty());
        project.recipe.users.password = password.or(project.recipe.users.password.take());
        let destination =
            Destination { api: self.url.clone(), reset: self.reset, ..self.database.destination(project) };
        let session = Session::open(project, &destination)?;
        console::remarks(session.blueprint(), self.project.settings.strict)?;
        if let Some(url) = &self.url {
            console::note(format!("requests go to {url}; their writes are real, and are not rolled back"));
        }
        Ok(session)
    }

    fn warn(&self, warnings: &[String]) -> Result<()> {
        warnings.iter().for_each(console::warning);
        match warnings {
            [_, ..] if self.project.settings.strict => Err(Error::failed("--strict allows no warning")),
            _ => Ok(()),
        }
    }

    /// The report that standard output gets.
    fn shown(&self) -> ReportFormat {
        self.reports.iter().find(|(_, file)| file.is_none()).map_or(ReportFormat::Text, |(format, _)| *format)
    }

    fn show(&self, case: &Execution) {
        if console::is_quiet() && case.verdict() != Verdict::Failed {
            return;
        }
        let color = [AnsiColor::Green, AnsiColor::Red, AnsiColor::Yellow][case.verdict() as usize];
        let style = Style::new().bold().fg_color(Some(color.into()));
        if self.shown() == ReportFormat::Text {
            // A reader that has gone does not change the verdict.
            let _ = write!(anstream::stdout(), "{style}{}{style:#}{}", text::mark(case.verdict()), text::case(case));
        } else if case.verdict() == Verdict::Failed {
            console::status(format!("{}{}", text::mark(case.verdict()), text::case(case).trim_end()));
        }
    }

    /// Text for people goes to standard output only if no other report does.
    fn say(&self, text: &str) -> Result<()> {
        if self.shown() == ReportFormat::Text {
            return console::print(text);
        }
        console::status(text.trim());
        Ok(())
    }

    fn publish(&self, plan: &Plan, report: &Report) -> Result<()> {
        self.say(&text::summary(report))?;
        for (format, file) in &self.reports {
            match file {
                Some(file) if file.metadata().is_ok_and(|it| !it.is_file()) => {
                    write_into(file, &report.render(*format))?
                }
                Some(file) => replace(file, &report.render(*format))?,
                None if *format != ReportFormat::Text => console::print(report.render(*format))?,
                None => {}
            }
        }
        if let Err(error) = History::of(&plan.path).record(report, plan.history.unwrap_or(history::DEFAULT_LENGTH)) {
            console::note(format!("this run is not in the history: {}", error.message()));
        }
        Ok(())
    }

    /// What can be done only with a plan that passes.
    fn examine(&self, session: &Session, plan: &Plan, options: &RunOptions, outcome: &Outcome) -> Result<()> {
        if let Some(file) = &self.pgtap {
            if std::fs::read(file).is_ok_and(|old| !old.starts_with(PGTAP_HEADER.as_bytes())) {
                return Err(
                    Error::input(format!("{} is not an exported plan", file.display())).help("choose another name")
                );
            }
            replace(file, &session.export_pgtap(plan, options, outcome)?)?;
            console::status(format!("Wrote {}", file.display()));
        }
        let mut has_gaps = false;
        for (_, standard) in
            [(self.coverage, Standard::Coverage), (self.mutate, Standard::Mutation)].into_iter().filter(|it| it.0)
        {
            let assessment =
                console::with_progress("changes", |watch| session.assess(plan, options, outcome, standard, watch))?;
            self.say(&format!("\n{assessment}"))?;
            assessment.warnings.iter().for_each(console::warning);
            has_gaps |= assessment.has_gaps();
        }
        if has_gaps && self.project.settings.strict {
            Err(Error::failed("--strict allows no gap in the plan"))
        } else {
            Ok(())
        }
    }

    fn look_back(&self, history: &History) -> Result<()> {
        let as_json = self.shown() == ReportFormat::Json;
        let Some(runs) = &self.compare else {
            let entries = history.list()?;
            let line = |entry: &history::Entry| format!("{:>4}  {}  {}\n", entry.number, entry.started_at, entry.stats);
            return console::print(if as_json {
                format!("{:#}\n", serde_json::json!(entries))
            } else {
                entries.iter().map(line).collect()
            });
        };
        let changes = history.compare(runs.first().copied(), runs.get(1).copied())?;
        console::print(if as_json { format!("{:#}\n", serde_json::json!(changes)) } else { changes.to_string() })
    }
}

/// A pipe or a device cannot be replaced.
fn write_into(file: &Path, text: &str) -> Result<()> {
    std::fs::write(file, text).map_err(|cause| Error::input(format!("cannot write {}: {cause}", file.display())))
}

/// Lets Ctrl-C stop the statement that is running, so that the run ends at once and still reports.
fn cancelling_on_interrupt<T>(session: &Session, work: impl FnOnce() -> T) -> T {
    console::defer_interrupts();
    let canceller = session.canceller();
    let (working, finished) = mpsc::channel::<()>();
    std::thread::spawn(move || {
        while finished.recv_timeout(Duration::from_millis(50)) == Err(RecvTimeoutError::Timeout) {
            if let Some(canceller) = canceller.as_ref().filter(|_| console::is_interrupted()) {
                canceller.cancel();
            }
        }
    });
    let outcome = work();
    drop(working);
    outcome
}

/// A list or a map may be given as JSON. Anything else is text.
fn parse_variable(text: &str) -> Result<(String, Value), &'static str> {
    let (name, value) = text.split_once('=').filter(|(name, _)| !name.is_empty()).ok_or("expected NAME=VALUE")?;
    let structured = serde_json::from_str(value).ok().filter(|value: &Value| value.is_array() || value.is_object());
    Ok((name.to_owned(), structured.unwrap_or_else(|| value.into())))
}

fn parse_report(text: &str) -> Result<(ReportFormat, Option<PathBuf>), String> {
    let (kind, file) = text.split_once('=').map_or((text, None), |(kind, file)| (kind, Some(file.into())));
    Ok((parse(kind)?, file))
}
