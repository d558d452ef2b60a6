//! A seeded database that is ready for requests: whole plans, or one at a time.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::Value;

use super::catalog::Catalog;
use super::criteria::{Criterion, Kind};
use super::http::HttpRunner;
use super::model::{Case, Plan, Step};
use super::report::Execution;
use super::run::RunOptions;
use super::runner::Runner;
use super::seeded::Seeded;
use super::sql::SqlRunner;
use crate::db::{Address, Api, Canceller, Connection};
use crate::input::{source, yaml};
use crate::load::{self, Job};
use crate::project::Project;
use crate::rows::Blueprint;
use crate::solve::Target;
use crate::source::{self, Migrated, Source};
use crate::{Error, Result};

/// Where requests go. The default is a throwaway database.
#[derive(Clone, Default)]
pub struct Destination {
    /// A database that has the schema. Without `api`, nothing is committed to it.
    pub database: Option<String>,
    /// A Supabase API, whose writes are real. If `database` is given too and is local, missing rows are loaded first.
    pub api: Option<String>,
    /// With both: empties the seeded tables before that load.
    pub reset: bool,
    pub permission: load::guard::Permission,
}

/// Is told of each step of a long job as it begins: the table that it is about, and how many steps there are in all.
pub type Watch<'a> = &'a dyn Fn(&str, usize);

/// It can move between threads, and serves one at a time.
pub struct Session {
    pub(super) seeded: Seeded,
    catalog: Option<Arc<Catalog>>,
    carrier: Carrier,
    /// Last, so that it outlives the connection.
    _throwaway: Option<Migrated>,
}

enum Carrier {
    Sql(Box<SqlRunner>),
    Http(Box<HttpRunner>),
}

/// The plan that goes with a project's seed file, whether or not it exists.
pub fn paired_plan(project: &Project) -> PathBuf {
    let folder = project.seed_file.as_ref().and_then(|file| file.parent().map(PathBuf::from));
    folder.unwrap_or_else(|| project.root.join("seeds")).join(format!("{}.test.yaml", project.name))
}

impl Plan {
    /// The plan in `file`, or else the one that is paired with the project. A template brings its own.
    pub fn of(project: &Project, file: Option<&Path>) -> Result<Self> {
        let path = file.map_or_else(|| paired_plan(project), Path::to_owned);
        match &project.named_source {
            _ if path.exists() => Self::read(&path),
            Some(Source::Template(templates)) if file.is_none() => Self::parse(&yaml::parse(&templates.plan())?, &path),
            _ => Err(Error::input(format!("there is no test plan at {}", path.display()))
                .help("`seed plan` writes one from the schema's policies")),
        }
    }
}

impl Destination {
    /// The destination that will be used, if it is allowed. That is decided without reaching any host.
    fn permitted(&self, schema: Option<&Source>) -> Result<Self> {
        let mut destination = self.clone();
        if let (None, None, Some(Source::Postgres(url))) = (&self.database, &self.api, schema) {
            destination.database = Some(url.clone());
        }
        let address = destination.database.as_deref().map(Address::parse).transpose()?;
        let api = destination.api.as_deref().map(Api::new).transpose()?;
        let hosts = address.iter().flat_map(Address::remote_hosts).chain(api.as_ref().and_then(Api::remote_host));
        self.permission.check(&hosts.collect::<Vec<_>>())?;
        Ok(destination)
    }
}

impl Session {
    pub fn open(project: &Project, destination: &Destination) -> Result<Self> {
        let destination = destination.permitted(project.named_source.as_ref())?;
        match &destination.api {
            Some(url) => Self::over_http(project, Api::new(url)?, &destination),
            None => Self::over_sql(project, destination.database.as_deref()),
        }
    }

    fn over_sql(project: &Project, database: Option<&str>) -> Result<Self> {
        let (connection, throwaway) = connect(project, database)?;
        connection.execute("begin; set local idle_in_transaction_session_timeout = 0")?;
        let loaded = load::load_within(&connection, &Job { reset: database.is_some(), ..Job::new(project) })?;
        let mut blueprint = loaded.blueprint;
        blueprint.warnings.extend(loaded.warnings);
        let seeded = Seeded::new(Arc::new(blueprint), &project.recipe, Some(&connection))?;
        let runner = SqlRunner::new(connection)?;
        let catalog = Some(runner.catalog().clone());
        Ok(Self { seeded, catalog, carrier: Carrier::Sql(Box::new(runner)), _throwaway: throwaway })
    }

    fn over_http(project: &Project, api: Api, destination: &Destination) -> Result<Self> {
        let mut blueprint = project.blueprint(Target { resolves_stand_ins: true })?;
        // The API does not show its policies, so they are read from its database, or else from the migrations.
        let (connection, _throwaway) = match connect(project, destination.database.as_deref()) {
            Ok((connection, throwaway)) => (Some(connection), throwaway),
            Err(error) if destination.database.is_some() => return Err(error),
            Err(error) => {
                blueprint.notes.push(format!("table names are not checked, nor policies listed: {}", error.message()));
                (None, None)
            }
        };
        let database = connection.as_ref().filter(|_| destination.database.is_some());
        match database.filter(|database| database.address().is_local()) {
            Some(database) => drop(load::load(database, &Job { reset: destination.reset, ..Job::new(project) })?),
            None if destination.reset => {
                return Err(
                    Error::input("--reset needs a database on this machine").help("run `seed load --reset` first")
                );
            }
            None => {}
        }
        let seeded = Seeded::new(Arc::new(blueprint), &project.recipe, database)?;
        let read = |connection: Connection| {
            connection.execute("begin read only")?;
            Catalog::read(&connection).map(Arc::new)
        };
        let catalog = connection.map(read).transpose()?;
        Ok(Self { seeded, catalog, carrier: Carrier::Http(Box::new(HttpRunner::new(api))), _throwaway: None })
    }

    pub fn blueprint(&self) -> &Blueprint {
        &self.seeded.blueprint
    }

    /// The means for another thread to stop the statement that is running.
    pub fn canceller(&self) -> Option<Canceller> {
        Some(self.sql("").ok()?.connection().canceller())
    }

    /// Finds the faults of a plan without running it, and gives the warnings.
    pub fn check(&self, plan: &Plan, options: &RunOptions) -> Result<Vec<String>> {
        super::check::check(plan, &options.vars, &self.seeded, self.catalog())
    }

    /// Makes one request, written as in a plan: `{"as": "alice", "select": "pets"}`. Over SQL it is rolled back.
    pub fn ask(&self, request: &Value) -> Result<Execution> {
        let node = yaml::parse(&source("request", format!("{request:#}")))?;
        self.ask_step(&Plan::default(), Step::parse(&node)?)
    }

    /// Makes one of a plan's named requests, perhaps as somebody else.
    #[cfg(feature = "mcp")]
    pub fn ask_named(&self, plan: &Plan, name: &str, arguments: &Value, actor: Option<&str>) -> Result<Execution> {
        let unknown = || Error::unknown("request", name, plan.requests.iter().map(|request| &request.name));
        let named = plan.requests.iter().find(|request| request.name == name).ok_or_else(unknown)?;
        let mut step = named.step.clone();
        step.actor = actor.map(|actor| super::model::Actor::Named(actor.to_owned()).into()).or(step.actor);
        let mut arguments = arguments.as_object().cloned().unwrap_or_default();
        // Arguments are data, so braces in them open no variable.
        arguments.values_mut().for_each(super::template::escape);
        step.pass(&named.params, arguments)?;
        step.arguments.iter().try_for_each(|(parameter, value)| parameter.check(value))?;
        self.ask_step(&Plan { vars: plan.vars.clone(), timeout: plan.timeout, ..Plan::default() }, step)
    }

    fn ask_step(&self, plan: &Plan, step: Step) -> Result<Execution> {
        let (skip, each, timeout, given, extract, mentions) = Default::default();
        // The second tells an answer that policies emptied from one that is empty anyway.
        let admitted = Criterion { negated: true, ..Criterion::new(Kind::Denied, Value::Null) };
        let expect = vec![Criterion::new(Kind::Ok, Value::Null), admitted];
        let (name, place) = ("request".to_owned(), step.place.clone());
        let case = Case { name, place, skip, each, timeout, given, step, expect, extract, mentions };
        let outcome = self.run(&Plan { cases: vec![case], ..plan.clone() }, &RunOptions::default(), &mut |_| {})?;
        Ok(outcome.report.run.executions.into_iter().next().expect("the one case ran"))
    }

    pub(super) fn catalog(&self) -> Option<&Catalog> {
        self.catalog.as_deref()
    }

    pub(super) fn runner(&self) -> &dyn Runner {
        match &self.carrier {
            Carrier::Sql(runner) => &**runner,
            Carrier::Http(runner) => &**runner,
        }
    }

    pub(super) fn runner_name(&self) -> &'static str {
        if matches!(self.carrier, Carrier::Sql(_)) { "sql" } else { "http" }
    }

    /// For a `job` that needs the database itself.
    pub(super) fn sql(&self, job: &str) -> Result<&SqlRunner> {
        match &self.carrier {
            Carrier::Sql(runner) => Ok(runner),
            Carrier::Http(_) => Err(Error::input(format!("{job} works only over SQL")).help("leave out --url")),
        }
    }
}

fn connect(project: &Project, database: Option<&str>) -> Result<(Connection, Option<Migrated>)> {
    if let Some(url) = database {
        project.schema()?;
        return Ok((Connection::open(url)?, None));
    }
    // Reading the schema may take a database of its own, so the two are made side by side.
    let source = project.source()?;
    let (schema, migrated) = std::thread::scope(|scope| {
        let schema = scope.spawn(|| project.schema());
        let migrated = source::migrate(&source);
        (schema.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)), migrated)
    });
    let migrated = schema.and(migrated)?;
    Ok((migrated.connect()?, Some(migrated)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::load::guard::Permission;

    const LOCAL_DATABASE: &str = "postgres://postgres@127.0.0.1:5/app";
    const REMOTE_DATABASE: &str = "postgres://postgres@db.example.test/app";
    const LOCAL_API: &str = "http://localhost:5";
    const REMOTE_API: &str = "https://api.example.test";

    fn destination(database: Option<&str>, api: Option<&str>) -> Destination {
        Destination { database: database.map(String::from), api: api.map(String::from), ..Destination::default() }
    }

    fn refused_host(destination: &Destination, schema: Option<&Source>) -> Option<String> {
        let error = destination.permitted(schema).err()?;
        Some(error.message().split_once(" is not this machine").expect("only the guard objects").0.to_owned())
    }

    #[test]
    fn a_remote_database_or_api_is_refused_even_beside_a_local_one() {
        for (database, api, refused) in [
            (None, None, None),
            (Some(LOCAL_DATABASE), Some(LOCAL_API), None),
            (Some(REMOTE_DATABASE), None, Some("db.example.test")),
            (None, Some(REMOTE_API), Some("api.example.test")),
            (Some(REMOTE_DATABASE), Some(LOCAL_API), Some("db.example.test")),
            (Some(LOCAL_DATABASE), Some(REMOTE_API), Some("api.example.test")),
        ] {
            assert_eq!(refused_host(&destination(database, api), None).as_deref(), refused, "{database:?} {api:?}");
        }
    }

    #[test]
    fn naming_one_host_permits_no_other() {
        let remote = |permission| Destination { permission, ..destination(Some(REMOTE_DATABASE), Some(REMOTE_API)) };
        let named = Permission { any: false, hosts: vec!["db.example.test".into()] };
        assert_eq!(refused_host(&remote(named), None).as_deref(), Some("api.example.test"));
        assert_eq!(refused_host(&remote(Permission { any: true, hosts: Vec::new() }), None), None);
    }

    #[test]
    fn the_database_that_gave_the_schema_is_guarded_when_the_plan_would_run_on_it() {
        let schema = Source::Postgres(REMOTE_DATABASE.into());
        assert_eq!(refused_host(&destination(None, None), Some(&schema)).as_deref(), Some("db.example.test"));
        assert_eq!(refused_host(&destination(Some(LOCAL_DATABASE), None), Some(&schema)), None);
    }
}
