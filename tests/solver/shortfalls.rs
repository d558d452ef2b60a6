//! What happens when fewer rows can exist than a count asks for.

use super::Subject;

#[test]
fn a_table_that_cannot_be_filled_is_named_and_the_others_are_filled() {
    let subject = Subject::new(
        "create table fine (id serial primary key);
         create table stuck (id serial primary key, low int not null, high int not null,
           constraint backwards check (low < high and high < low));
         create table below (stuck_id int not null references stuck);
         create table beside (stuck_id int references stuck);",
    );
    let run =
        subject.generate(&[]).succeeds().says("stuck is left empty").says("backwards").says("tables.stuck.columns");
    let database = subject.load(&run.says("below is left empty"));
    assert_eq!(["fine", "stuck", "below", "beside"].map(|table| database.count(table)), [10, 0, 0, 10]);
    subject.generate(&["--strict"]).exits(1);
}

#[test]
fn a_general_count_shrinks_to_what_fits_but_a_tables_own_does_not() {
    let subject = Subject::new("create table grades (letter text not null unique check (letter ~ '^[ABC]$'))");
    let run = subject.generate(&["--strict"]).succeeds().says("grades (3)");
    assert_eq!(subject.load(&run).count("grades"), 3);
    subject.generate(&["--count", "grades=4"]).exits(2).says("4 rows of grades").says("only 3");
}

#[test]
fn parents_grow_when_the_general_count_would_leave_a_child_empty() {
    let subject = Subject::new(
        "create table people (id serial primary key);
         create table follows (a int references people, b int references people, primary key (a, b), check (a <> b))",
    );
    let run = subject.generate(&["--count", "1", "--strict"]).succeeds().says("people has 2 rows");
    assert_eq!(subject.load(&run).count("follows"), 1);
}

#[test]
fn a_counter_stops_at_the_end_of_its_type() {
    let subject = Subject::new("create table t (id smallserial primary key)");
    subject.generate(&["--count", "t=40000"]).exits(2).says("only 32767");
}

#[test]
fn a_data_file_says_that_it_cannot_name_a_random_key() {
    let subject = Subject::new(
        "create table roles (id uuid primary key default gen_random_uuid(), is_admin bool not null unique);
         insert into roles (is_admin) values (true), (false);
         create table grants (role uuid not null references roles);",
    );
    subject.generate(&["--format", "json"]).succeeds().says("grants is left empty").says("random keys");
    assert_eq!(subject.seeded(&[]).count("grants"), 10);
}
