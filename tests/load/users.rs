//! `seed user add`, by SQL.

use super::{App, SHOP};

const ID: &str = "11111111-2222-4333-8444-555555555555";

#[test]
fn a_user_has_all_that_auth_reads_at_sign_in() {
    let app = App::of_case("schemas/signup.sql");
    let command =
        format!(r#"user add Ann@Example.com --id {ID} --password it's\secret --metadata {{"full_name":"O'Hara\\"}}"#);
    app.run(&command).succeeds().prints(ID).never_shows("secret");
    let can_sign_in = r"auth.users u join auth.identities i on (i.user_id, i.provider_id, i.email) = (u.id, u.id::text, u.email)
        where u.email = 'ann@example.com' and encrypted_password = crypt('it''s\secret', encrypted_password)
          and instance_id = uuid_nil() and (aud, role) = ('authenticated', 'authenticated') and confirmed_at is not null
          and confirmation_token || recovery_token || email_change_token_new || email_change || phone_change = ''
          and phone is null and raw_app_meta_data ->> 'provider' = 'email' and i.updated_at is not null";
    assert_eq!(app.db.count(can_sign_in), 1);
    assert_eq!(app.db.sql("select full_name from profiles"), r"O'Hara\");
}

#[test]
fn an_existing_user_is_kept_and_counts_towards_a_load() {
    let app = App::pets();
    let id = app.run("user add alice@example.com --password her-own").succeeds().stdout;
    app.is_refused("user add ALICE@example.com", 0).says("already exists").prints(&id);
    app.is_refused(&format!("user add alice@example.com --id {ID}"), 2).says(id.trim());
    app.run("load").succeeds();
    assert_eq!(
        (app.db.count("auth.users"), app.db.sql("select owner_id from pets where name = 'Rex'")),
        (6, id.trim().into())
    );
}

#[test]
fn bad_input_adds_nobody() {
    let app = App::of_case("schemas/signup.sql");
    app.is_refused("user add ann", 2).says("not an email");
    app.is_refused("user add ann@example.com --id 7", 2).says("UUID");
    app.is_refused(&format!("user add ann@example.com --password {:x<73}", ""), 2).says("72").never_shows("xxx");
    app.db.sql("alter table profiles alter full_name set not null");
    app.is_refused("user add ann@example.com", 3).says("--metadata").never_shows("$2a$");
    App::new(SHOP).is_refused("user add ann@example.com", 3).says("no auth.users");
}
