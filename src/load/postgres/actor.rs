//! `--as`: rows go in under one user's policies, as they would through the API.

use serde_json::{Value, json};

use super::catalog::Catalog;
use super::session::set_local;
use crate::db::Connection;
use crate::recipe::{ColumnRule, Literal, Recipe, Source, TableRecipe};
use crate::rows::User;
use crate::schema::{Role, Schema, Table};
use crate::{Error, Result};

pub struct Actor {
    id: String,
}

impl Actor {
    /// Finds a user by name, email or id, among those in the database and those about to be loaded.
    pub fn find(db: &Connection, who: &str, users: &[User], is_reset: bool) -> Result<Self> {
        let planned = users
            .iter()
            .find(|user| user.name.as_deref() == Some(who) || user.email.eq_ignore_ascii_case(who) || user.id == who);
        let email = planned.map_or(who, |user| &user.email);
        let lookup = "select id::text from auth.users where lower(email) = lower($1) or id::text = $1";
        let stored = db
            .query_with(lookup, &[Some(email)])
            .map_err(|error| Error::database(format!("acting as a user needs Supabase's auth.users: {error}")))?;
        let stored = stored.into_value().filter(|_| !is_reset);
        let known = users.iter().map(|user| user.name.as_ref().unwrap_or(&user.email));
        let id = stored.or(planned.map(|user| user.id.clone())).ok_or_else(|| Error::unknown("user", who, known))?;
        Ok(Self { id })
    }

    /// Users, and the rows that come with signing up, are nobody's to insert.
    pub fn writes(schema: &Schema, table: &Table) -> bool {
        let users = schema.tables.iter().filter(|table| table.role == Role::Users);
        let id = table.id();
        table.role == Role::App && !users.flat_map(|users| &users.companions).any(|companion| companion.table == id)
    }

    /// Gives the user every column that an insert policy compares with `auth.uid()` and the seed file leaves open.
    pub fn claim_rows(&self, db: &Connection, catalog: &Catalog, schema: &Schema, recipe: &mut Recipe) -> Result<()> {
        let policies = db.query(
            "select polrelid, pg_get_expr(coalesce(polwithcheck, polqual), polrelid) from pg_policy
             where polcmd in ('a', '*')",
        )?;
        for (place, table) in schema.tables.iter().enumerate().filter(|(_, table)| Self::writes(schema, table)) {
            let oid = Some(catalog.require(table)?.oid.to_string());
            let checks: Vec<&str> =
                policies.rows.iter().filter(|row| row[0] == oid).filter_map(|row| row[1].as_deref()).collect();
            let owner =
                table.columns.iter().find(|column| checks.iter().any(|check| names_the_caller(check, &column.name)));
            let Some(owner) = owner else { continue };
            let known = recipe.tables.iter().position(|it| schema.position(&it.name.value) == Some(place));
            let known = known.unwrap_or_else(|| {
                recipe.tables.push(TableRecipe::new(table.id().into()));
                recipe.tables.len() - 1
            });
            let settings = &mut recipe.tables[known];
            let is_spread = settings.per.as_ref().is_some_and(|per| per.column.value == owner.name);
            if !is_spread && settings.columns.iter().all(|(name, _)| name.value != owner.name) {
                let source = Some(Source::Value(Literal::Text(self.id.clone())));
                settings.columns.push((owner.name.clone().into(), ColumnRule { source, ..ColumnRule::default() }));
            }
        }
        Ok(())
    }

    /// Runs `work` with the role and claims that PostgREST would set.
    pub fn act(&self, db: &Connection, work: impl FnOnce() -> Result<()>) -> Result<()> {
        let restore = self.assume(db)?;
        work()?;
        Ok(db.execute(&restore)?)
    }

    /// Sets the role and claims for the rest of the transaction, and gives the statement that sets them back.
    pub fn assume(&self, db: &Connection) -> Result<String> {
        let lookup = "select to_jsonb(users) from auth.users where id::text = $1";
        let user = db.query_with(lookup, &[Some(&self.id)])?.into_value();
        let user: Value = user.and_then(|user| serde_json::from_str(&user).ok()).unwrap_or_default();
        let role = user["role"].as_str().filter(|role| !role.is_empty()).unwrap_or("authenticated");
        let claims = json!({
            "sub": self.id, "role": role, "aud": "authenticated", "aal": "aal1", "is_anonymous": false,
            "email": user["email"], "app_metadata": user["raw_app_meta_data"], "user_metadata": user["raw_user_meta_data"],
        });
        let claims = claims.to_string();
        set_local(db, [("request.jwt.claims", &*claims), ("request.jwt.claim.sub", &self.id), ("role", role)])
    }
}

/// Whether a policy's expression, as Postgres prints it, holds `column = auth.uid()` in any of its spellings.
fn names_the_caller(check: &str, column: &str) -> bool {
    let plain = check.replace("( SELECT auth.uid() AS uid)", "auth.uid()").replace('"', "");
    [format!("({column} = auth.uid())"), format!("(auth.uid() = {column})")].iter().any(|test| plain.contains(test))
}
