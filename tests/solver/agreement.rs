//! Data that hangs together with no configuration.

use super::Subject;
use crate::support::case;

const TRACKER: &str = "
create table profiles (id uuid primary key references auth.users, email text not null, created_at timestamptz not null);
create table teams (id serial primary key, name text not null, created_at timestamptz not null);
create table members (team_id int references teams, user_id uuid references profiles, role text not null,
  primary key (team_id, user_id));
create table projects (id serial primary key, team_id int not null references teams, created_at timestamptz not null);
create table labels (id serial primary key, team_id int not null references teams);
create table tasks (id serial primary key, project_id int not null references projects,
  team_id int not null references teams, label_id int references labels, author_id uuid not null references profiles,
  parent_id int references tasks, created_at timestamptz not null, updated_at timestamptz not null, deleted_at timestamptz);
create table drafts (id serial primary key, user_id uuid not null, project_id int);
";

#[test]
fn relations_and_times_agree() {
    let database = Subject::new(TRACKER).seeded(&["--count", "40", "--count", "tasks=1300"]);
    let none = |rows: &str| assert_eq!(database.count(rows), 0, "{rows}");
    none("tasks t join projects p on p.id = t.project_id where p.team_id <> t.team_id");
    none("tasks t join labels l on l.id = t.label_id where l.team_id <> t.team_id");
    none("tasks t where (team_id, author_id) not in (select team_id, user_id from members)");
    none("tasks t join projects p on p.id = t.project_id where t.created_at < p.created_at");
    none("tasks where updated_at < created_at or updated_at > '2026-01-01' or parent_id >= id");
    none("tasks t join tasks parent on parent.id = t.parent_id where parent.project_id <> t.project_id");
    none("profiles p join auth.users u using (id) where p.email <> u.email");
    none("drafts where user_id not in (select id from auth.users) or project_id not in (select id from projects)");
    assert!(database.count("tasks where parent_id is not null") > 300);
    assert!((1..260).contains(&database.count("tasks where deleted_at is not null")));
    let spread = "select max(n) > 3 * min(n) from (select count(*) n from tasks group by project_id) counts";
    assert_eq!(database.sql(spread), "t");
}

#[test]
fn an_event_has_a_time_where_a_flag_or_status_says_that_it_happened() {
    let schema = "
        create table orders (id serial primary key, is_read boolean not null, read_at timestamptz,
          status text not null check (status in ('open', 'paid', 'shipped', 'cancelled')),
          paid_at timestamptz, canceled_at timestamptz, canceled_reason text);";
    let database = Subject::new(schema).seeded(&["--count", "1300"]);
    for (column, sign) in [
        ("read_at", "is_read"),
        ("paid_at", "status in ('paid', 'shipped')"),
        ("canceled_at", "status = 'cancelled'"),
        ("canceled_reason", "status = 'cancelled'"),
    ] {
        assert_eq!(database.count(&format!("orders where ({column} is not null) <> ({sign})")), 0, "{column}");
        assert!(database.count(&format!("orders where {sign}")) > 50, "{column}");
    }
}

#[test]
fn a_count_stays_within_the_limit_beside_it() {
    let schema = "
        create table invites (id serial primary key, used_count int not null, max_uses int,
          spots_left int not null check (spots_left > 0), capacity int not null)";
    let database = Subject::new(schema).seeded(&["--count", "1300"]);
    assert_eq!(database.count("invites where spots_left > capacity or used_count > max_uses"), 0);
    assert!(database.count("invites where used_count between 1 and max_uses - 1") > 100);
    assert!(database.count("invites where max_uses is null") > 10);
}

#[test]
fn users_are_counted_under_the_name_that_seed_files_give_them() {
    assert_eq!(Subject::new(TRACKER).seeded(&["--count", "users=7"]).count("auth.users"), 7);
}

#[test]
fn each_of_the_first_users_owns_something_everywhere() {
    let subject = Subject::new(TRACKER);
    let rows = subject.generate(&["--format", "json"]).succeeds().json();
    for user in &rows["auth.users"].as_array().unwrap()[..5] {
        for (table, column) in [("members", "user_id"), ("tasks", "author_id"), ("drafts", "user_id")] {
            assert!(rows[table].as_array().unwrap().iter().any(|row| row[column] == user["id"]), "{table}");
        }
    }
}

#[test]
fn a_named_users_profile_is_about_them_without_a_trigger_to_say_so() {
    let subject = Subject::with(
        "create table profiles (id uuid primary key references auth.users, full_name text, email text, username text unique);
         create table cards (profile_id uuid not null unique references profiles, first_name text, last_name varchar(3));",
        "users: {named: {ada: {user_metadata: {full_name: Ada King}}}}",
    );
    let hers = "select full_name, p.email, username, first_name from auth.users u join profiles p using (id)
        join cards on profile_id = id where u.email = 'ada@example.com'";
    assert_eq!(subject.seeded(&[]).sql(hers), "Ada King|ada@example.com|ada|Ada");
}

#[test]
fn a_named_user_signs_up_under_their_own_name() {
    let subject = Subject::with(
        "create table profiles (id uuid primary key references auth.users, given text, handle text);
         create function welcome() returns trigger language plpgsql as $$ begin
           insert into public.profiles
           values (new.id, new.raw_user_meta_data ->> 'first_name', new.raw_user_meta_data ->> 'username');
           return new;
         end $$;
         create trigger welcome after insert on auth.users for each row execute function welcome();",
        "users: {named: {ada: {user_metadata: {full_name: Ada King}}}}",
    );
    assert_eq!(subject.seeded(&[]).count("profiles where (given, handle) = ('Ada', 'ada')"), 1);
}

#[test]
fn a_seeded_user_has_what_signing_up_gives() {
    let database = Subject::new(&std::fs::read_to_string(case("schemas/signup.sql")).unwrap()).seeded(&[]);
    let signed_up = "auth.users u
        join profiles p on (p.id, p.email, p.full_name) = (u.id, u.email, u.raw_user_meta_data ->> 'full_name')
        join workspaces w on w.owner_id = u.id and w.personal and w.name = 'Personal'";
    assert_eq!(database.count(signed_up), 10);
    assert_eq!(database.count("workspaces where not personal"), 10);
    assert_eq!(
        database.count(
            "workspaces w join memberships m on (w.id, w.owner_id, 'owner') = (m.workspace_id, m.user_id, m.role)"
        ),
        20
    );
    assert_eq!(
        database.count("notes where (workspace_id, author_id) in (select workspace_id, user_id from memberships)"),
        10
    );
}
