//! `seed user`.

use clap::{Args, Subcommand};
use serde_json::{Map, Value};

use super::console;
use super::load::PASSWORD_VARIABLE;
use super::servers::DatabaseArgs;
use crate::db::Connection;
use crate::load::{NewUser, admin};
use crate::project::{Options, Project};
use crate::recipe::DEFAULT_PASSWORD;
use crate::{Error, Result};

#[derive(Subcommand)]
pub enum User {
    /// Add a user who can sign in, and print their id
    Add(Add),
}

#[derive(Args)]
pub struct Add {
    email: String,

    /// A UUID [default: one that follows from the email]
    #[arg(long)]
    id: Option<String>,

    /// [default: the seed file's, else password123]
    #[arg(long, env = PASSWORD_VARIABLE, hide_env_values = true, allow_hyphen_values = true)]
    password: Option<String>,

    /// The user's own metadata, which sign-up triggers read
    #[arg(long, value_name = "JSON", value_parser = parse_object)]
    metadata: Option<Map<String, Value>>,

    /// Metadata that the user cannot change, such as a role
    #[arg(long, value_name = "JSON", value_parser = parse_object)]
    app_metadata: Option<Map<String, Value>>,

    /// Go through this Supabase API instead of SQL; the key comes from SUPABASE_SECRET_KEY
    #[arg(long, value_name = "URL")]
    url: Option<String>,

    #[command(flatten)]
    database: DatabaseArgs,
}

impl User {
    pub fn run(self) -> Result<()> {
        let Self::Add(add) = self;
        let project = Project::open(&Options::default())?;
        let user = add.user(&project)?;
        let added = match &add.url {
            Some(url) => {
                let api = add.database.api(&project, url)?;
                refuse_known_password(&user, api.is_local())?;
                admin::create_user(&api, &user)?
            }
            None => {
                let address = add.database.postgres(&project)?;
                refuse_known_password(&user, address.is_local())?;
                Some(user.insert_alone(&Connection::connect(&address)?, add.database.lock_timeout())?)
            }
        };
        console::status(match &added {
            Some(added) if added.is_new && user.password == DEFAULT_PASSWORD => {
                format!("Added {}, with password {DEFAULT_PASSWORD}", user.email)
            }
            Some(added) if added.is_new => format!("Added {}", user.email),
            _ => format!("{} already exists, and was not changed", user.email),
        });
        added.map_or(Ok(()), |added| console::print(added.id + "\n"))
    }
}

impl Add {
    fn user(&self, project: &Project) -> Result<NewUser> {
        let mut user = NewUser::new(&self.email, self.id.as_deref())?;
        if let Some(password) = self.password.as_ref().or(project.recipe.users.password.as_ref()) {
            user.password.clone_from(password);
        }
        user.user_metadata = self.metadata.clone().unwrap_or_default();
        user.app_metadata = self.app_metadata.clone().unwrap_or_default();
        user.check_password().map(|()| user)
    }
}

fn refuse_known_password(user: &NewUser, is_local: bool) -> Result<()> {
    if is_local || user.password != DEFAULT_PASSWORD {
        return Ok(());
    }
    Err(Error::input("the default password is not used on a remote host")
        .help(format!("choose one with --password or {PASSWORD_VARIABLE}")))
}

fn parse_object(text: &str) -> Result<Map<String, Value>, String> {
    serde_json::from_str(text).map_err(|error| format!("expected a JSON object: {error}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_default_password_stays_on_this_machine() {
        let mut user = NewUser::new("ann@example.com", None).unwrap();
        assert!(refuse_known_password(&user, true).is_ok());
        assert!(refuse_known_password(&user, false).is_err());
        user.password = "chosen".into();
        assert!(refuse_known_password(&user, false).is_ok());
    }
}
