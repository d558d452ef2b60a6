//! `seed load`.

use std::cell::RefCell;
use std::time::Instant;

use clap::Args;

use super::console::{self, Progress, counted};
use super::options::{ProjectArgs, Threads, parse};
use super::servers::{Confirmation, DatabaseArgs};
use crate::db::Api;
use crate::format::sql::Triggers;
use crate::load::admin::{self, Created};
use crate::load::{Destination, Job, Loaded, LocalSupabase, Observer, Tally, Uploads, guard};
use crate::project::Project;
use crate::rows::Blueprint;
use crate::solve::Target;
use crate::{Error, Result};

pub const PASSWORD_VARIABLE: &str = "SEED_USER_PASSWORD";

#[derive(Args)]
pub struct Load {
    #[command(flatten)]
    project: ProjectArgs,

    #[command(flatten)]
    database: DatabaseArgs,

    /// A Supabase API, through which users are created and files uploaded; the key comes from SUPABASE_SECRET_KEY
    #[arg(long, value_name = "URL")]
    url: Option<String>,

    /// Empty the seeded tables first, keeping what the migrations inserted
    #[arg(long)]
    reset: bool,

    #[command(flatten)]
    confirmation: Confirmation,

    /// Show what would happen, and change nothing
    #[arg(long)]
    dry_run: bool,

    /// Insert under this user's row-level security policies: a name from the seed file, an email or an id
    #[arg(long = "as", value_name = "USER")]
    actor: Option<String>,

    /// on lets the database's triggers fire, and merges with the rows that they make [default: off]
    #[arg(long, value_name = "on|off", value_parser = parse::<Triggers>)]
    triggers: Option<Triggers>,

    #[command(flatten)]
    threads: Threads,
}

impl Load {
    pub fn run(self) -> Result<()> {
        let mut project = self.project.open()?;
        project.lock_timeout = Some(self.database.lock_timeout());
        let api = self.url.as_deref().map(|url| self.database.api(&project, url)).transpose()?;
        let destination = self.destination(&project, api.as_ref())?;
        let database_hosts = destination.iter().flat_map(Destination::remote_hosts);
        let remote_hosts: Vec<&str> = database_hosts.chain(api.iter().filter_map(Api::remote_host)).collect();
        self.database.permission(&project).check(&remote_hosts)?;
        if self.reset && !self.dry_run {
            self.confirmation.check(&remote_hosts)?;
        }
        if let Some(password) = std::env::var(PASSWORD_VARIABLE).ok().filter(|password| !password.is_empty()) {
            project.recipe.users.password = Some(password);
        }
        let hides_passwords = !remote_hosts.is_empty() && guard::replace_default_password(&mut project.recipe.users)?;
        if let Some(destination) = destination.as_ref().filter(|_| project.source().is_err()) {
            project.named_source = Some(destination.as_source());
        }
        let watcher = Watcher { strict: self.project.settings.strict, hides_passwords, bar: None.into() };
        let job = Job {
            reset: self.reset,
            dry_run: self.dry_run,
            triggers: self.triggers.unwrap_or_default(),
            actor: self.actor.as_deref(),
            lock_timeout: self.database.lock_timeout(),
            threads: self.threads.get(),
            observer: &watcher,
            ..Job::new(&project)
        };
        match (&api, &destination) {
            (Some(api), destination) => load_with_api(job, &watcher, api, destination.as_ref()),
            (None, Some(destination)) => {
                load_rows(job, &watcher, destination).map(|loaded| watcher.conclude(&loaded.blueprint, job))
            }
            (None, None) => unreachable!("without an API there is always a database"),
        }
    }

    /// `None` if an API was named, and nothing tells which database is behind it.
    fn destination(&self, project: &Project, api: Option<&Api>) -> Result<Option<Destination>> {
        if let (Some(api), None) = (api, self.database.named())
            && !LocalSupabase::of_project(&project.root)?.serves(api)
        {
            return Ok(None);
        }
        Destination::parse(&self.database.url(project)?).map(Some)
    }
}

/// Users first, so that rows can refer to them; files last, since only then is the load known to have worked.
fn load_with_api(job: Job<'_>, watcher: &Watcher, api: &Api, destination: Option<&Destination>) -> Result<()> {
    let fresh = job.project.blueprint(Target { resolves_stand_ins: true })?;
    let uploads = Uploads::find(&job.project.storage, &fresh)?;
    let job = Job { uses_api: true, ..job };
    let rehearsal = destination.map(|it| it.load(&Job { dry_run: true, observer: &(), ..job })).transpose()?;
    let plan = rehearsal.as_ref().map_or(&fresh, |loaded| &loaded.blueprint);
    if destination.is_none() || watcher.strict && !plan.warnings.is_empty() {
        console::remarks(plan, watcher.strict)?;
    }
    let users = match admin::planned_users(plan) {
        Some(users) if job.dry_run => Created { added: users.len(), kept: 0 },
        Some(users) => admin::create_users(api, users)?,
        None => Created::default(),
    };
    report_created("user", users, api, job.dry_run);
    match destination {
        Some(destination) => {
            let job = Job { plan_before_signups: Some(plan), ..job };
            let loaded = load_rows(job, watcher, destination).map_err(|error| users.outlives(error))?;
            if !job.dry_run && admin::planned_users(&loaded.blueprint).is_some() {
                console::warning("the API's users were not in the database; check that --url and --db are one project");
            }
        }
        None => console::warning("no table was filled, because the database behind this API is not known; add --db"),
    }
    if !job.project.storage.is_empty() {
        let files =
            if job.dry_run { Created { added: uploads.files(), kept: 0 } } else { uploads.send(api, job.reset)? };
        report_created("file", files, api, job.dry_run);
    }
    watcher.conclude(plan, job);
    Ok(())
}

fn report_created(noun: &str, created: Created, api: &Api, dry_run: bool) {
    let verb = if dry_run { "Would create" } else { "Created" };
    let kept = if created.kept > 0 { format!("; {} already there", created.kept) } else { String::new() };
    console::status(format!("{verb} {} through {}{kept}", counted(created.added, noun), api.url()));
}

fn load_rows(job: Job<'_>, watcher: &Watcher, destination: &Destination) -> Result<Loaded> {
    let started = Instant::now();
    let loaded = destination.load(&job).inspect_err(|_| drop(watcher.bar.take()))?;
    watcher.bar.take();
    loaded.notes.iter().for_each(console::note);
    loaded.warnings.iter().for_each(console::warning);
    let total = |count: fn(&Tally) -> u64| loaded.tables.iter().map(count).sum::<u64>();
    let (added, removed, kept) = (total(|it| it.added), total(|it| it.removed), total(|it| it.kept));
    let tables = counted(loaded.tables.iter().filter(|tally| tally.added > 0).count() as u64, "table");
    if job.dry_run {
        console::print(table_of(&loaded.tables))?;
        let (removed, added) = (counted(removed, "row"), counted(added, "row"));
        console::status(format!("Would remove {removed} from {destination} and add {added}; nothing was changed"));
    } else if added + removed == 0 {
        let hint = if kept > 0 && !job.reset { "; --reset replaces them" } else { "" };
        console::status(format!("Nothing to add: {destination} already holds {}{hint}", counted(kept, "row")));
    } else {
        let removed = if removed > 0 { format!(", after removing {}", counted(removed, "row")) } else { String::new() };
        let (added, seconds) = (counted(added, "row"), started.elapsed().as_secs_f32());
        console::status(format!("Loaded {added} into {tables} of {destination} in {seconds:.1} s{removed}"));
    }
    match loaded.warnings.is_empty() || !watcher.strict {
        true => Ok(loaded),
        false => Err(Error::failed("--strict allows no warning; the rows were loaded")),
    }
}

fn table_of(tallies: &[Tally]) -> String {
    let width = tallies.iter().map(|tally| tally.table.chars().count()).fold("table".len(), usize::max);
    let line =
        |Tally { table, removed, kept, added }: &Tally| format!("{table:width$} {removed:9} {kept:9} {added:9}\n");
    format!("{:width$} {:>9} {:>9} {:>9}\n", "table", "remove", "keep", "add")
        + &tallies.iter().map(line).collect::<String>()
}

struct Watcher {
    strict: bool,
    hides_passwords: bool,
    bar: RefCell<Option<Progress>>,
}

impl Watcher {
    fn conclude(&self, plan: &Blueprint, job: Job<'_>) {
        if !job.uses_api && !job.project.storage.is_empty() {
            console::warning("the seed file's storage was left out, because files go through the API; add --url");
        }
        if job.dry_run || admin::planned_users(plan).is_none() {
            return;
        }
        match self.hides_passwords {
            true => console::warning(format!(
                "the default password is not used on a remote host, so users got a random one; \
                 to sign in as them, set {PASSWORD_VARIABLE} before loading"
            )),
            false => console::sign_in_hint(plan),
        }
    }
}

impl Observer for Watcher {
    fn planned(&self, plan: &Blueprint) -> Result<()> {
        self.bar.replace(Some(Progress::new(plan.tables().iter().map(|rows| rows.len()).sum())));
        console::remarks(plan, self.strict)
    }

    fn wrote(&self, table: &str, rows: u64) {
        self.bar.borrow().iter().for_each(|bar| bar.advance(table, rows));
    }
}
