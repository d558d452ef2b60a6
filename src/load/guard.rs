//! Keeps production from being seeded by accident. Every decision here is made before connecting.

use crate::recipe::{DEFAULT_PASSWORD, Users};
use crate::{Error, Result};

/// The remote hosts that the user has agreed to.
#[derive(Clone, Debug, Default)]
pub struct Permission {
    /// `--allow-remote`.
    pub any: bool,
    /// Those that the seed file names.
    pub hosts: Vec<String>,
}

impl Permission {
    pub fn check(&self, remote_hosts: &[&str]) -> Result<()> {
        let is_allowed = |host: &str| self.any || self.hosts.iter().any(|named| named.eq_ignore_ascii_case(host));
        match remote_hosts.iter().find(|host| !is_allowed(host)) {
            Some(host) => Err(Error::input(format!("{host} is not this machine, and may be production")).help(
                format!("if you mean it, pass --allow-remote, or put `allow_remote: [{host}]` in the seed file"),
            )),
            None => Ok(()),
        }
    }
}

/// Deleting rows on a remote host takes that host's name, so that no flag left in a script can empty another one.
pub fn check_confirmation(remote_hosts: &[&str], confirmed: Option<&str>) -> Result<()> {
    let Some(host) = remote_hosts.first() else { return Ok(()) };
    match confirmed {
        Some(confirmed) if confirmed.trim().eq_ignore_ascii_case(host) => Ok(()),
        _ => Err(Error::input(format!("this would delete rows on {host}, which is not this machine"))
            .help(format!("if you mean it, pass --confirm {host}"))),
    }
}

/// Gives every user who would have the password that everyone knows one that nobody does. Tells whether there was any.
pub fn replace_default_password(users: &mut Users) -> Result<bool> {
    let is_default = |password: &Option<String>| password.as_deref() == Some(DEFAULT_PASSWORD);
    let mut replaced = false;
    if users.password.is_none() || is_default(&users.password) {
        (users.password, replaced) = (Some(unguessable_password()?), true);
    }
    for user in users.named.iter_mut().filter(|user| is_default(&user.password)) {
        (user.password, replaced) = (Some(unguessable_password()?), true);
    }
    Ok(replaced)
}

fn unguessable_password() -> Result<String> {
    let mut bytes = [0; 24];
    getrandom::fill(&mut bytes).map_err(|error| Error::input(format!("cannot make a random password: {error}")))?;
    Ok(crate::format::hex(&bytes))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::recipe::NamedUser;

    #[test]
    fn a_remote_host_needs_the_flag_or_its_name() {
        let named = Permission { any: false, hosts: vec!["Staging.example.com".into()] };
        assert!(Permission::default().check(&[]).is_ok());
        assert!(Permission::default().check(&["staging.example.com"]).is_err());
        assert!(Permission { any: true, hosts: Vec::new() }.check(&["db.example.com"]).is_ok());
        assert!(named.check(&["staging.example.com"]).is_ok());
        let error = named.check(&["staging.example.com", "db.example.com"]).unwrap_err();
        assert_eq!(error.message(), "db.example.com is not this machine, and may be production");
    }

    #[test]
    fn deleting_remote_rows_takes_the_hosts_own_name() {
        assert!(check_confirmation(&[], None).is_ok());
        assert!(check_confirmation(&["db.example.com"], Some("db.example.com\n")).is_ok());
        for wrong in [None, Some("yes"), Some("staging.example.com")] {
            assert!(check_confirmation(&["db.example.com"], wrong).is_err());
        }
    }

    #[test]
    fn the_known_password_is_replaced_wherever_it_stands() {
        let named = |password: &str| NamedUser {
            name: String::new().into(),
            id: None,
            email: None,
            password: Some(password.into()),
            app_metadata: Default::default(),
            user_metadata: Default::default(),
        };
        let mut users = Users { named: vec![named(DEFAULT_PASSWORD), named("chosen")], ..Users::default() };
        assert!(replace_default_password(&mut users).unwrap());
        let passwords = [&users.password, &users.named[0].password].map(|password| password.clone().unwrap());
        assert!(passwords.iter().all(|password| password.len() == 48) && passwords[0] != passwords[1]);
        assert_eq!(users.named[1].password.as_deref(), Some("chosen"));
        assert!(!replace_default_password(&mut users).unwrap());
    }
}
