//! Supabase's users: rows of `auth.users` and `auth.identities` with which Auth's password sign-in works.

use std::sync::Arc;

use serde_json::{Map, Value as Json};

use super::naming;
use crate::error::Placed;
use crate::recipe::{
    ColumnRule, DEFAULT_PASSWORD, GivenRow, Literal, Name, NamedUser, Per, Recipe, Source, TableRecipe,
};
use crate::rows::parts::Fact;
use crate::rows::{Blueprint, User};
use crate::schema::{Column, Role, Schema, Table, Type};
use crate::values::{Limits, Maker, StreamKey, Style, World};
use crate::{Error, Result};

pub const METADATA: &str = "raw_user_meta_data";

/// The lowest at which Auth does not compute a second hash on each sign-in.
const BCRYPT_COST: u32 = 5;
const LISTED_USERS: u64 = 100;

/// Auth reads these into strings, so a NULL loads well and then breaks every sign-in.
const EMPTY_TOKENS: [&str; 8] = [
    "confirmation_token",
    "recovery_token",
    "email_change_token_new",
    "email_change",
    "phone_change",
    "phone_change_token",
    "email_change_token_current",
    "reauthentication_token",
];

/// The settings that the platform's tables need, in the same form as a seed file's.
pub fn table_recipes(schema: &Schema, recipe: &Recipe) -> Result<Vec<TableRecipe>> {
    let with_role = |role| schema.tables.iter().find(|table| table.role == role);
    match (with_role(Role::Users), with_role(Role::Identities)) {
        (Some(users), identities) => Ok([auth_users(users, recipe, &schema.signup_keys)?]
            .into_iter()
            .chain(identities.map(auth_identities))
            .collect()),
        (None, _) => Ok(plain_users(schema, recipe)?.into_iter().collect()),
    }
}

fn auth_users(table: &Table, recipe: &Recipe, signup_keys: &[String]) -> Result<TableRecipe> {
    let shared_hash = hash(recipe, recipe.users.password.as_deref().unwrap_or(DEFAULT_PASSWORD))?;
    let mut sources = vec![
        ("instance_id", fixed("00000000-0000-0000-0000-000000000000")),
        ("id", None),
        ("aud", fixed("authenticated")),
        ("role", fixed("authenticated")),
        ("email", Some(Source::Generator("email".to_owned().into()))),
        ("encrypted_password", fixed(&shared_hash)),
        ("email_confirmed_at", derived("created_at")),
        ("raw_app_meta_data", Some(Source::Value(Literal::Json(app_metadata(&Map::new()).into())))),
        (METADATA, None),
        ("created_at", None),
        ("updated_at", None),
        ("is_sso_user", fixed("false")),
        ("is_anonymous", fixed("false")),
    ];
    sources.extend(EMPTY_TOKENS.map(|token| (token, fixed(""))));
    let mut wanted = with_sources(table, sources);
    wanted.count = recipe.users.count.clone();
    wanted.unique = vec![vec!["email".to_owned().into()]];
    for user in &recipe.users.named {
        let mut row = named_row(table, user);
        let metadata = named_metadata(user, signup_keys);
        let mut values = vec![
            ("raw_app_meta_data", Literal::Json(app_metadata(&user.app_metadata).into())),
            (METADATA, Literal::Json(Box::new(metadata.into()))),
        ];
        if let Some(password) = &user.password {
            values.push(("encrypted_password", Literal::Text(hash(recipe, password)?)));
        }
        row.values.extend(cells(table, user, values));
        wanted.rows.push(row);
    }
    Ok(wanted)
}

fn auth_identities(table: &Table) -> TableRecipe {
    let data = "jsonb_build_object('sub', user_id::text, 'email', user_id.email, 'email_verified', true, 'phone_verified', false)";
    let mut wanted = with_sources(
        table,
        vec![
            ("id", None),
            ("user_id", None),
            ("provider_id", derived("user_id::text")),
            ("provider", fixed("email")),
            ("identity_data", derived(data)),
            ("last_sign_in_at", derived("user_id.created_at")),
            ("created_at", derived("user_id.created_at")),
            ("updated_at", derived("user_id.created_at")),
        ],
    );
    wanted.per = Some(Per { column: "user_id".to_owned().into(), min: 1, max: 1 });
    wanted
}

/// Without Supabase, `users:` speaks of the application's own table of that name.
fn plain_users(schema: &Schema, recipe: &Recipe) -> Result<Option<TableRecipe>> {
    let count = recipe.users.count.as_ref();
    let Some(place) = recipe.users.named.first().map(|user| &user.name.place).or(count.map(|count| &count.place))
    else {
        return Ok(None);
    };
    let Some(table) = users_table(schema).map(|at| &schema.tables[at]) else {
        return Err(Error::input(
            "`users` is set, but the schema has neither Supabase's auth.users nor a table named users",
        )
        .at(place)
        .help("put these rows under `tables`"));
    };
    let rows = recipe.users.named.iter().map(|user| named_row(table, user)).collect();
    Ok(Some(TableRecipe { count: count.cloned(), rows, ..TableRecipe::new(table.id().into()) }))
}

/// The table that `users.NAME` refers to.
pub fn users_table(schema: &Schema) -> Option<usize> {
    let position = |is_it: fn(&Table) -> bool| schema.tables.iter().position(is_it);
    position(|table| table.role == Role::Users).or_else(|| position(|table| naming::singular(&table.name) == "user"))
}

fn named_row(table: &Table, user: &NamedUser) -> GivenRow {
    let id = user.id.as_ref().map(|id| ("id", Literal::Text(id.value.clone())));
    let values = cells(table, user, id.into_iter().chain([("email", Literal::Text(email(user)))]).collect());
    GivenRow { name: Some(user.name.value.clone()), place: user.name.place.clone(), values, ..GivenRow::default() }
}

fn cells(table: &Table, user: &NamedUser, values: Vec<(&str, Literal)>) -> Vec<(Arc<Name>, Literal)> {
    let present = values.into_iter().filter(|(column, _)| table.position(column).is_some());
    present
        .map(|(column, value)| (Arc::new(Placed { value: column.to_owned(), place: user.name.place.clone() }), value))
        .collect()
}

/// Versions of Auth differ in their columns, so those that the table lacks are left out.
fn with_sources(table: &Table, sources: Vec<(&str, Option<Source>)>) -> TableRecipe {
    let is_writable = |name: &str| table.position(name).is_some_and(|at| table.columns[at].generated.is_none());
    let present = sources.into_iter().filter(|(name, _)| is_writable(name));
    let columns = present
        .map(|(name, source)| {
            (name.to_owned().into(), ColumnRule { source, nulls: Some(0.0), ..ColumnRule::default() })
        })
        .collect();
    TableRecipe { columns, ..TableRecipe::new(table.id().into()) }
}

fn fixed(text: &str) -> Option<Source> {
    Some(Source::Value(Literal::Text(text.into())))
}

fn derived(source: &str) -> Option<Source> {
    Some(Source::Expression(source.into()))
}

fn app_metadata(more: &Map<String, Json>) -> Json {
    let mut metadata =
        Map::from_iter([("provider".into(), "email".into()), ("providers".into(), vec!["email"].into())]);
    metadata.extend(more.clone());
    metadata.into()
}

/// What the seed file gives, and the user's name under each key that a sign-up trigger reads it from.
fn named_metadata(user: &NamedUser, signup_keys: &[String]) -> Map<String, Json> {
    let keys = ["full_name", "name"].into_iter().chain(signup_keys.iter().map(String::as_str));
    let mut metadata: Map<String, Json> =
        keys.filter_map(|key| Some((key.to_owned(), name_part(user, key)?.into()))).collect();
    metadata.extend(user.user_metadata.clone());
    metadata
}

/// What a column or key of this name would say about a named user, if it is their email or a part of their name.
pub fn fact_about(user: &NamedUser, name: &str) -> Option<String> {
    if naming::squashed(name) == "email" { Some(email(user)) } else { name_part(user, name) }
}

fn name_part(user: &NamedUser, key: &str) -> Option<String> {
    let given = |key: &str| user.user_metadata.get(key)?.as_str().map(String::from);
    let name = given("full_name").or_else(|| given("name")).unwrap_or_else(|| capitalised(&user.name.value));
    let (first, last) = name.split_once(' ').map_or((name.as_str(), None), |(first, last)| (first, Some(last)));
    let part = match naming::squashed(key).as_str() {
        "fullname" | "name" | "displayname" => Some(name.as_str()),
        "firstname" | "givenname" => Some(first),
        "lastname" | "familyname" => last,
        "username" | "preferredusername" => Some(user.name.value.as_str()),
        _ => None,
    };
    given(key).or(part.map(String::from))
}

fn email(user: &NamedUser) -> String {
    let made_up = || format!("{}@example.com", naming::words(&user.name.value).join("."));
    user.email.as_ref().map_or_else(made_up, |email| email.value.clone()).to_lowercase()
}

fn capitalised(name: &str) -> String {
    let capitalise =
        |word: String| word.chars().take(1).flat_map(char::to_uppercase).chain(word.chars().skip(1)).collect();
    naming::words(name).into_iter().map(capitalise).collect::<Vec<String>>().join(" ")
}

/// The salt comes from the seed, so that the file is the same in every run.
fn hash(recipe: &Recipe, password: &str) -> Result<String> {
    let mut draw = StreamKey::root(&recipe.seed).child("password salt").draw();
    let salt = (u128::from(draw.word()) << 64 | u128::from(draw.word())).to_le_bytes();
    let hash = bcrypt::non_truncating_hash_with_salt(password, BCRYPT_COST, salt);
    let too_long = |_| Error::input("a password is too long for bcrypt").help("use at most 71 bytes");
    Ok(hash.map_err(too_long)?.format_for_version(bcrypt::Version::TwoA))
}

/// What a user gave at sign-up: a name, and whatever else the schema's triggers read.
pub fn metadata(schema: &Schema, world: World) -> Vec<Fact> {
    let mut keys: Vec<&str> = schema.signup_keys.iter().map(String::as_str).chain(["full_name"]).collect();
    keys.sort_unstable();
    keys.dedup();
    let fact = |key: &str| {
        let is_flag = naming::words(key).first().is_some_and(|word| word == "is" || word == "has");
        let column =
            Column { name: key.into(), ty: if is_flag { Type::Bool } else { Type::TEXT }, ..Column::default() };
        let maker = Maker::new(&column.ty, &Style::guess("users", &column), &Limits::default(), world)?;
        Some(Fact { key: Json::from(key).to_string(), maker, is_flag })
    };
    keys.into_iter().filter_map(fact).collect()
}

/// Whom to sign in as.
pub fn sign_ins(blueprint: &Blueprint, recipe: &Recipe) -> Result<Vec<User>> {
    let Some(at) = blueprint.schema.tables.iter().position(|table| table.role == Role::Users) else {
        return Ok(Vec::new());
    };
    let rows = blueprint.table(at);
    let mut cursor = rows.cursor();
    let user = |number: u64| {
        let row = cursor.row(number)?;
        let cell =
            |name| rows.table().position(name).and_then(|column| row.text(column)).unwrap_or_default().to_owned();
        let named = recipe.users.named.iter().find(|user| rows.named(&user.name.value) == Some(number));
        let password = named
            .and_then(|user| user.password.as_deref())
            .or(recipe.users.password.as_deref())
            .unwrap_or(DEFAULT_PASSWORD);
        Ok(User {
            name: named.map(|user| user.name.value.clone()),
            id: cell("id"),
            email: cell("email"),
            password: password.into(),
        })
    };
    (0..rows.len().min(LISTED_USERS)).map(user).collect()
}
