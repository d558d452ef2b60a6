//! Creates users through Auth's admin API. Nothing there can be rolled back, so every step can be repeated instead.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use serde_json::{Value, json};

use super::{AddedUser, NewUser};
use crate::db::{Api, Caller};
use crate::rows::{Blueprint, Row, TableRows};
use crate::schema::Role;
use crate::{Error, Result};

/// Enough to hide the network's delay, and too few to trouble a small project.
const REQUESTS_AT_ONCE: usize = 4;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Created {
    pub added: u64,
    /// Those whose email was taken, and who were left as they are.
    pub kept: u64,
}

/// Gives `None` if the email was taken, since Auth does not say by whom.
pub fn create_user(api: &Api, user: &NewUser) -> Result<Option<AddedUser>> {
    user.check_password()?;
    let request = json!({
        "id": user.id(), "email": user.email, "email_confirm": true, "password": user.password,
        "user_metadata": user.user_metadata, "app_metadata": user.app_metadata,
    });
    Ok(create(api, &request)?.map(|id| AddedUser { id, is_new: true }))
}

/// The rows that a plan has for `auth.users`.
pub fn planned_users(plan: &Blueprint) -> Option<TableRows<'_>> {
    plan.tables().into_iter().find(|rows| rows.table().role == Role::Users)
}

pub fn create_users(api: &Api, users: TableRows<'_>) -> Result<Created> {
    let (next, added, kept) = (AtomicU64::new(0), AtomicU64::new(0), AtomicU64::new(0));
    let has_failed = AtomicBool::new(false);
    let work = || {
        let mut cursor = users.cursor();
        loop {
            let number = next.fetch_add(1, Ordering::Relaxed);
            if number >= users.len() || has_failed.load(Ordering::Relaxed) {
                return Ok(());
            }
            let outcome = cursor.row(number).and_then(|row| create(api, &request(users, row)));
            let id = outcome.inspect_err(|_| has_failed.store(true, Ordering::Relaxed))?;
            if id.is_some() { &added } else { &kept }.fetch_add(1, Ordering::Relaxed);
        }
    };
    let outcomes: Vec<Result<()>> = std::thread::scope(|scope| {
        let workers: Vec<_> = (0..REQUESTS_AT_ONCE).map(|_| scope.spawn(work)).collect();
        workers.into_iter().map(|worker| worker.join().expect("a worker does not panic")).collect()
    });
    let created = Created { added: added.into_inner(), kept: kept.into_inner() };
    outcomes.into_iter().collect::<Result<()>>().map_err(|error| created.outlives(error))?;
    Ok(created)
}

impl Created {
    /// Adds to an error that these users are there to stay.
    pub fn outlives(self, error: Error) -> Error {
        match self.added {
            0 => error,
            added => Error::database(error.to_string()).help(format!(
                "the users that the API had already created ({added}) stay; running this again resumes after them"
            )),
        }
    }
}

fn request(users: TableRows<'_>, row: &Row) -> Value {
    let written = |name| users.table().position(name).filter(|place| users.columns().contains(place));
    let text = |name| row.text(written(name)?);
    let object = |name| text(name).and_then(|json| serde_json::from_str(json).ok()).unwrap_or(json!({}));
    json!({
        "id": text("id"), "email": text("email"), "email_confirm": true, "password_hash": text("encrypted_password"),
        "user_metadata": object("raw_user_meta_data"), "app_metadata": object("raw_app_meta_data"),
    })
}

/// Gives the new user's id, or `None` if the email was taken.
fn create(api: &Api, request: &Value) -> Result<Option<String>> {
    let response = api.post_json(Caller::Service, "/auth/v1/admin/users", request)?;
    let (answer, complaint) = (response.json(), response.complaint());
    let is_taken = ["error_code", "code"].iter().any(|field| answer[field] == "email_exists")
        || complaint.contains("already been registered");
    let email = request["email"].as_str().unwrap_or_default();
    let refusal = Error::database(format!("{} did not create {email}: {complaint}", api.url()));
    match response.status {
        200..300 => Ok(answer["id"].as_str().or(request["id"].as_str()).map(str::to_owned)),
        _ if is_taken => Ok(None),
        401 | 403 => Err(refusal.help("SUPABASE_SECRET_KEY must hold this project's secret key")),
        404 => Err(refusal.help("this server has no admin API; leave out --url to add users by SQL")),
        _ => Err(refusal),
    }
}
