//! Writes a plan as a pgTAP file, for `supabase test db` and `pg_prove`.

use serde_json::{Value, json};

use super::catalog::Catalog;
use super::criteria::{Criterion, Kind};
use super::identity::Identity;
use super::json::text;
use super::model::{Isolation, Plan};
use super::report::{Execution, one_line};
use super::request::{Verb, joined};
use super::response::{NOT_ONE_ROW, Response};
use super::run::{Outcome, RunOptions};
use super::session::Session;
use super::sql::status::error_status;
use super::sql::{self, Binder};
use super::trial::{Call, Trial};
use crate::Result;
use crate::schema::quote_text;

pub const HEADER: &str = "-- Exported from a test plan by `seed test --pgtap`.";

const NOT_THE_DATABASES: &str = "it is PostgREST that refuses this, and not the database";

impl Session {
    /// Variables are written out with the values that they had in `baseline`, a run of `plan`.
    pub fn export_pgtap(&self, plan: &Plan, options: &RunOptions, baseline: &Outcome) -> Result<String> {
        let exporter = Exporter { catalog: self.sql("--pgtap")?.catalog(), keeps: plan.isolation == Isolation::Plan };
        let again = self.run(plan, &RunOptions { update: false, ..options.clone() }, &mut |_| {})?;
        let (mut cases, mut is_derailed) = (String::new(), false);
        let trials = baseline.trials.iter().zip(&again.trials);
        for (execution, (trial, twin)) in baseline.report.run.executions.iter().zip(trials) {
            let [first, second] = [trial, twin].map(|trial| exporter.case(execution, trial.as_ref()));
            let case = match first {
                _ if is_derailed => Err("an earlier case that this builds on was skipped"),
                Ok(_) if first != second => Err("it uses a value that differs from run to run"),
                first => first,
            };
            is_derailed |= exporter.keeps && case.is_err() && execution.skipped.is_none();
            let skip = |reason| {
                format!("select skip({}, 1);", quote_text(&format!("{}: {reason}", one_line(&execution.name))))
            };
            cases += &format!("\n-- {}\n{}\n", one_line(&execution.location()), case.unwrap_or_else(skip));
        }
        let (prelude, total) = (include_str!("prelude.sql"), baseline.trials.len());
        Ok(format!(
            "{HEADER} It needs a database that holds the seeded rows.\nbegin;\ncreate extension if not exists pgtap;\n\
             set local timezone = 'UTC';\nselect plan({total});\n\n{prelude}{cases}\nselect * from finish();\nrollback;\n"
        ))
    }
}

struct Exporter<'a> {
    catalog: &'a Catalog,
    keeps: bool,
}

/// Some SQL, or why there is none.
type Exported = std::result::Result<String, &'static str>;

impl Exporter<'_> {
    fn case(&self, execution: &Execution, trial: Option<&Trial>) -> Exported {
        let (trial, response) = trial.zip(execution.response.as_ref()).ok_or("it did not run over SQL")?;
        if response.code().is_some_and(|code| code.starts_with("PGRST") && code != NOT_ONE_ROW) {
            return Err(NOT_THE_DATABASES);
        }
        let condition = |criterion: &Criterion| -> Exported {
            let holds = self.condition(trial, criterion, response)?;
            Ok(format!("({holds}) is {}true", if criterion.negated { "not " } else { "" }))
        };
        let conditions = trial.expect.iter().map(condition).collect::<Result<Vec<_>, _>>()?.join("\n  and ");
        let writes = trial.call.request.rest().is_none_or(|rest| rest.verb != Verb::Select) || !trial.given.is_empty();
        let asked = self.ask(&trial.given, &trial.call, self.keeps && writes)?;
        let name = quote_text(&one_line(&trial.name).replace('#', r"\#"));
        let sql = format!("select pg_temp.verdict({name}, a,\n  {conditions}, {})\nfrom {asked} a;", self.keeps);
        let is_shown = |secret: &String| sql.contains(secret) || sql.contains(&secret.replace('\'', "''"));
        if trial.secrets.iter().any(is_shown) { Err("it uses a secret") } else { Ok(sql) }
    }

    fn ask(&self, given: &[Call], call: &Call, keep: bool) -> Exported {
        let mut steps = Vec::new();
        for Call { who, request } in given.iter().chain([call]) {
            let statements = sql::statements(self.catalog, request, || Binder::Literals);
            for (statement, _) in statements.map_err(|_| NOT_THE_DATABASES)? {
                let settings = sql::settings(self.catalog, who, request, &statement).into_iter();
                // What is kept would leave the rest of the transaction read-only.
                let settings = settings.filter(|(name, _)| !keep || name != "transaction_read_only");
                let settings: Value = settings.map(|(name, value)| (name, json!(value))).collect();
                let shape = format!("{:?}", statement.shape).to_lowercase();
                steps.push(format!(
                    "({},\n   {}, '{shape}')",
                    quote_text(&settings.to_string()),
                    quote_text(&statement.sql)
                ));
            }
        }
        let single = call.request.rest().is_some_and(|rest| rest.single);
        Ok(format!("pg_temp.ask(array[\n  {}]::pg_temp.step[], {single}, {keep})", steps.join(",\n  ")))
    }

    fn condition(&self, trial: &Trial, criterion: &Criterion, response: &Response) -> Exported {
        let (wanted, as_json) = (quote_text(&text(&criterion.operand)), quote_text(&criterion.operand.to_string()));
        let number = criterion.number().unwrap_or(0);
        Ok(match criterion.kind {
            Kind::Ok => "a.code is null".to_owned(),
            Kind::Error if criterion.operand.is_null() => "a.code is not null".to_owned(),
            Kind::Error => {
                format!("strpos(lower(concat_ws(E'\\n', a.code, a.message, a.detail, a.hint)), lower({wanted})) > 0")
            }
            Kind::ErrorCode => format!("a.code = {wanted}"),
            Kind::ErrorMatches => format!("a.message ~ {wanted}"),
            Kind::Contains => {
                format!("strpos(a.data::text, {wanted}) > 0 or strpos(a.data::text, btrim({as_json}, '\"')) > 0")
            }
            Kind::ContainsRows => format!(
                "select bool_and(exists (select from pg_temp.records(a) r where pg_temp.matches(wanted, r))) \
                 from jsonb_array_elements({as_json}) wanted"
            ),
            Kind::Row => {
                format!("select count(*) = 1 and bool_and(pg_temp.matches({as_json}, r)) from pg_temp.records(a) r")
            }
            Kind::Equals => format!("a.code is null and pg_temp.matches({as_json}, coalesce(a.data::jsonb, 'null'))"),
            Kind::AnyRows => "jsonb_array_length(pg_temp.list(a)) > 0".to_owned(),
            Kind::Count => format!("jsonb_array_length(pg_temp.list(a)) = {number}"),
            Kind::Affected => format!("a.count = {number}"),
            Kind::Empty => "a.code is null and coalesce(a.data::jsonb, '[]') = '[]'".to_owned(),
            Kind::Denied => self.denied(trial)?,
            Kind::File => "false".to_owned(),
            Kind::Status | Kind::StatusText => status(criterion, response, trial.call.who.role.as_deref()),
            Kind::UnderMs => format!("a.ms <= {number}"),
            Kind::Snapshot => return Err("snapshots are not exported"),
        })
    }

    fn denied(&self, trial: &Trial) -> Exported {
        let control =
            Call { who: Identity { role: None, ..trial.call.who.clone() }, request: trial.call.request.clone() };
        let changes_rows = control.request.rest().is_some_and(|rest| matches!(rest.verb, Verb::Update | Verb::Delete));
        let broke_rule = if changes_rows { " or control.code ~ '^(23|P0)'" } else { "" };
        let asked = self.ask(if self.keeps { &[] } else { &trial.given }, &control, false)?;
        Ok(format!("a.reached = 0 and (select control.reached > 0{broke_rule} from {asked} control)"))
    }
}

/// There is no HTTP here, so a status stands for the outcomes that would have led to it.
fn status(criterion: &Criterion, response: &Response, role: Option<&str>) -> String {
    let fits = |status: u16| match criterion.statuses().filter(|_| criterion.kind == Kind::Status) {
        Some(statuses) => statuses.contains(&status),
        None => {
            Response::success(status, Value::Null, None).status_text.eq_ignore_ascii_case(&text(&criterion.operand))
        }
    };
    let success = if response.error.is_none() { response.status } else { 200 };
    let classes = sql::status::ERROR_STATUSES.iter().flat_map(|(_, starts)| *starts).chain(&["08", "53"]);
    let branches = classes.map(|start| (*start, fits(error_status(start, role)))).chain([(NOT_ONE_ROW, fits(406))]);
    // Only what departs from the usual 400 needs saying, and the one exception to such a class.
    let branches = branches.filter(|(start, holds)| *holds != fits(400) || start.len() == 5 && fits(500) != fits(400));
    let branches = joined(branches.map(|(start, holds)| format!("when a.code like '{start}%' then {holds} ")), "");
    format!("case when a.code is null then {} {branches}else {} end", fits(success), fits(400))
}
