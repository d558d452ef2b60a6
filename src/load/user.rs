//! Adds one Supabase user by SQL, as Auth itself would. Sign-up triggers fire.

use std::time::Duration;

use serde_json::{Map, Value, json};
use sha2::{Digest, Sha256};

use super::postgres::catalog::name_list;
use super::postgres::session;
use crate::db::Connection;
use crate::format::hex;
use crate::recipe::DEFAULT_PASSWORD;
use crate::schema::quote_text;
use crate::{Error, Result};

const NIL_UUID: &str = "00000000-0000-0000-0000-000000000000";
/// bcrypt reads no further.
const LONGEST_PASSWORD: usize = 72;

/// It has no `Debug`, because it holds a password.
#[derive(Clone)]
pub struct NewUser {
    pub email: String,
    pub password: String,
    pub user_metadata: Map<String, Value>,
    pub app_metadata: Map<String, Value>,
    id: String,
    has_chosen_id: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct AddedUser {
    pub id: String,
    /// False if the email was taken, and that user was left as they are.
    pub is_new: bool,
}

/// Adds a user who can sign in with the default password, and gives their id. It joins any open transaction.
pub fn insert_user(db: &Connection, email: &str, id: Option<&str>) -> Result<String> {
    Ok(NewUser::new(email, id)?.insert(db)?.id)
}

impl NewUser {
    /// Without an `id`, the same email always gets the same one.
    pub fn new(email: &str, id: Option<&str>) -> Result<Self> {
        let email = email.trim().to_lowercase();
        let has_both_parts = email.split_once('@').is_some_and(|(name, host)| !name.is_empty() && !host.is_empty());
        if !has_both_parts || email.contains(char::is_whitespace) {
            return Err(Error::input(format!("`{email}` is not an email address")));
        }
        let (has_chosen_id, id) = (id.is_some(), id.map_or_else(|| uuid_from(&email), str::to_lowercase));
        let fits = |(c, model): (char, char)| if model == '-' { c == '-' } else { c.is_ascii_hexdigit() };
        if id.len() != NIL_UUID.len() || !id.chars().zip(NIL_UUID.chars()).all(fits) || id == NIL_UUID {
            return Err(Error::input(format!("`{id}` cannot be a user's id")).help("give a UUID that is not all zeros"));
        }
        let (user_metadata, app_metadata) = Default::default();
        Ok(Self { email, password: DEFAULT_PASSWORD.into(), user_metadata, app_metadata, id, has_chosen_id })
    }

    pub fn id(&self) -> &str {
        &self.id
    }

    pub fn check_password(&self) -> Result<()> {
        match self.password.len() {
            1..=LONGEST_PASSWORD => Ok(()),
            _ => Err(Error::input(format!("a password has from 1 to {LONGEST_PASSWORD} bytes"))),
        }
    }

    /// Like [`Self::insert`], in a transaction of its own.
    pub fn insert_alone(&self, db: &Connection, lock_timeout: Duration) -> Result<AddedUser> {
        session::transaction(db, "read committed", || session::scope(db, lock_timeout, || self.insert(db)))
    }

    pub fn insert(&self, db: &Connection) -> Result<AddedUser> {
        self.check_password()?;
        let user = insert_statement(db, "users", &self.user_row()?)?.ok_or_else(|| {
            Error::database("this database has no auth.users").help("users can be added to a Supabase database only")
        })?;
        let taken = db.query_with("select id::text from auth.users where lower(email) = $1", &[Some(&self.email)])?;
        match taken.into_value() {
            Some(id) if self.has_chosen_id && id != self.id => {
                return Err(Error::input(format!("{} already exists, with the id {id}", self.email)));
            }
            Some(id) => return Ok(AddedUser { id, is_new: false }),
            None => {}
        }
        let identity = insert_statement(db, "identities", &self.identity_row())?.unwrap_or_default();
        // Statements that are sent together succeed or fail together.
        db.execute(&format!("{user}{identity}")).map_err(|error| {
            // The detail would show the row, and the hash in it.
            let refusal = Error::database(format!("cannot add {}: {} ({})", self.email, error.message, error.code));
            match error.context.is_some() {
                true => refusal.help("a sign-up trigger refused; give what it reads with --metadata"),
                false => refusal,
            }
        })?;
        Ok(AddedUser { id: self.id.clone(), is_new: true })
    }

    fn user_row(&self) -> Result<Value> {
        // A password that everyone knows is not worth a slow hash.
        let cost = if self.password == DEFAULT_PASSWORD { 5 } else { 10 };
        let hash = bcrypt::hash_with_result(&self.password, cost)
            .map_err(|error| Error::input(format!("cannot hash the password: {error}")))?;
        let mut app_metadata =
            Map::from_iter([("provider".into(), json!("email")), ("providers".into(), json!(["email"]))]);
        app_metadata.extend(self.app_metadata.clone());
        Ok(json!({
            "instance_id": NIL_UUID, "id": self.id, "aud": "authenticated", "role": "authenticated",
            "email": self.email, "encrypted_password": hash.format_for_version(bcrypt::Version::TwoA),
            "email_confirmed_at": "now", "created_at": "now", "updated_at": "now",
            "raw_app_meta_data": app_metadata, "raw_user_meta_data": self.user_metadata,
            // With NULL in any of these, Auth answers a sign-in with 500.
            "confirmation_token": "", "recovery_token": "", "email_change_token_new": "", "email_change": "",
        }))
    }

    fn identity_row(&self) -> Value {
        json!({
            "id": uuid_from(&self.id), "user_id": self.id, "provider": "email", "provider_id": self.id,
            "identity_data": {"sub": self.id, "email": self.email, "email_verified": true, "phone_verified": false},
            "last_sign_in_at": "now", "created_at": "now", "updated_at": "now",
        })
    }
}

/// Inserts the fields that this version of Auth has columns for. `None` if it lacks the table.
fn insert_statement(db: &Connection, table: &str, row: &Value) -> Result<Option<String>> {
    let columns = db.query(&format!(
        "select attname from pg_attribute where attrelid = to_regclass('auth.{table}') and attnum > 0 and attgenerated = ''"
    ))?;
    let columns = name_list(columns.rows.iter().flatten().flatten().filter(|name| row.get(name).is_some()));
    let json = quote_text(&row.to_string()).replace('\\', "\\\\");
    let source = format!("jsonb_populate_record(null::auth.{table}, E{json})");
    Ok((!columns.is_empty()).then(|| format!("insert into auth.{table} ({columns}) select {columns} from {source};")))
}

/// A version 4 UUID in form, with a digest of the text for its random part.
fn uuid_from(text: &str) -> String {
    let hex = hex(&Sha256::digest(text));
    format!("{}-{}-4{}-8{}-{}", &hex[..8], &hex[8..12], &hex[12..15], &hex[15..18], &hex[18..30])
}
