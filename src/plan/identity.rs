//! Who makes a request: a database role, and the claims of the token that Supabase Auth would have issued.

use serde_json::{Map, Value, json};

use super::catalog::{ANON, AUTHENTICATED, SERVICE_ROLE};
use super::model::Actor;
use super::seeded::Seeded;
use crate::{Error, Result};

/// What a plan calls the role of the connection itself.
pub const ADMINISTRATOR: &str = "postgres";

/// The start of the year 2100. Some policies refuse a token that has expired, or that does not say when it will.
const EXPIRY: u64 = 4_102_444_800;

/// It has no `Debug`, because it may hold a password.
#[derive(Clone, Default)]
pub struct Identity {
    /// For reports.
    pub label: String,
    /// `None` for the connection's own role, which no policy binds.
    pub role: Option<String>,
    pub claims: Map<String, Value>,
    pub credentials: Credentials,
    /// Whether rows are written as seeded ones are, with triggers and foreign keys off.
    pub is_arranging: bool,
}

/// How an identity is proved to the API.
#[derive(Clone, Default)]
pub enum Credentials {
    #[default]
    None,
    PublishableKey,
    SecretKey,
    Password {
        email: String,
        password: String,
    },
}

impl Identity {
    pub fn of(actor: &Actor, seeded: &Seeded) -> Result<Self> {
        let (role, user, claims) = match actor {
            Actor::Named(name) => return Self::named(name, seeded),
            Actor::Claims { role, user, claims } => (role, user, claims),
        };
        let mut identity = match user {
            Some(user) => Self::named(user, seeded)?,
            None => Self::role(role.as_deref().unwrap_or(AUTHENTICATED)),
        };
        if let Some(role) = role.as_ref().filter(|_| user.is_some()) {
            identity.claims.insert("role".to_owned(), json!(role));
            (identity.role, identity.credentials) = (Some(role.clone()), Credentials::None);
        }
        if !claims.is_empty() {
            identity.claims.extend(claims.clone());
            identity.label = format!("{} with {}", identity.label, json!(claims));
            identity.credentials = Credentials::None;
        }
        Ok(identity)
    }

    pub fn role(role: &str) -> Self {
        let credentials = match role {
            ANON => Credentials::PublishableKey,
            SERVICE_ROLE => Credentials::SecretKey,
            _ => Credentials::None,
        };
        let claims = Map::from_iter([("role".to_owned(), json!(role)), ("exp".to_owned(), json!(EXPIRY))]);
        Self { label: role.to_owned(), role: Some(role.to_owned()), claims, credentials, is_arranging: false }
    }

    /// Who makes the requests under `given` that name nobody.
    pub fn arranger() -> Self {
        Self { is_arranging: true, credentials: Credentials::SecretKey, ..Self::administrator() }
    }

    pub fn administrator() -> Self {
        Self { label: ADMINISTRATOR.to_owned(), ..Self::default() }
    }

    fn named(name: &str, seeded: &Seeded) -> Result<Self> {
        let Some(number) = seeded.find_user(name) else {
            return match name {
                ANON | SERVICE_ROLE => Ok(Self::role(name)),
                ADMINISTRATOR => Ok(Self::administrator()),
                AUTHENTICATED => Err(Error::input("`authenticated` is a role, not a user")
                    .help("name a user from the seed file, or write `{role: authenticated, claims: {sub: ID}}`")),
                _ => Err(Error::unknown("user", name, seeded.user_names().chain([ANON, SERVICE_ROLE]))),
            };
        };
        let user = seeded.user(number)?;
        let field = |name: &str| user.get(name).cloned().unwrap_or_default();
        let text = |name: &str| field(name).as_str().unwrap_or_default().to_owned();
        let role = Some(text("role")).filter(|role| !role.is_empty()).unwrap_or_else(|| AUTHENTICATED.to_owned());
        let claims = [
            ("sub", field("id")),
            ("aud", json!(AUTHENTICATED)),
            ("role", json!(role)),
            ("email", field("email")),
            ("phone", json!(text("phone"))),
            ("app_metadata", field("raw_app_meta_data")),
            ("user_metadata", field("raw_user_meta_data")),
            ("exp", json!(EXPIRY)),
            ("aal", json!("aal1")),
            ("amr", json!([{"method": "password"}])),
            ("is_anonymous", json!(field("is_anonymous") == true)),
        ];
        Ok(Self {
            label: name.to_owned(),
            role: Some(role),
            claims: claims.into_iter().map(|(name, value)| (name.to_owned(), value)).collect(),
            credentials: Credentials::Password { email: text("email"), password: text("password") },
            is_arranging: false,
        })
    }
}
