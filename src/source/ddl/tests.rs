use super::*;
use crate::input::source;
use crate::schema::{KeyPart, Schema, Table, Type};
use crate::values::StreamKey;

fn read(sql: &str, dialect: Dialect) -> Schema {
    read_files([&source("test.sql", sql)], dialect).unwrap().schema
}

fn rule(check: &str, dialect: Dialect) -> String {
    let schema = read(&format!("create table t (n int, s text, ok boolean, constraint c check ({check}))"), dialect);
    schema.tables[0].checks[0].expression.clone()
}

fn names(table: &Table) -> Vec<&str> {
    table.columns.iter().map(|column| &*column.name).collect()
}

#[test]
fn dialects_are_told_apart() {
    let dialect = |sql| detect(&[sql]);
    assert_eq!(dialect(r"create table t (a int comment 'it\'s') engine = InnoDB"), Some(Dialect::Mysql));
    assert_eq!(dialect("create table t (id int auto_increment primary key)"), Some(Dialect::Mysql));
    assert_eq!(dialect("create table `t` (`size` enum('s'))"), Some(Dialect::Mysql));
    assert_eq!(dialect("create table t (id integer primary key autoincrement)"), Some(Dialect::Sqlite));
    assert_eq!(dialect("create table `t` (`id` integer, `name` text)"), Some(Dialect::Sqlite));
    assert_eq!(dialect("create table t (id int, datetime date, blob text, note text default 'auto_increment')"), None);
    assert_eq!(dialect("create type datetime as (a int); create table t (at datetime)"), None);
    assert_eq!(dialect("create table t (id serial, auto_increment bool, data jsonb)"), None);
}

#[test]
fn numbers_and_conditions_are_kept_apart() {
    assert_eq!(rule("OK in (0, 1)", Dialect::Sqlite), r#"("ok" IN (false, true))"#);
    assert_eq!(rule("n xor ok", Dialect::Mysql), r#"(("n" <> 0) <> "ok")"#);
    assert_eq!(rule("(s is null) + ok = 1", Dialect::Mysql), r#"(((("s" IS NULL))::integer + ("ok")::integer) = 1)"#);
}

#[test]
fn each_dialect_keeps_its_meaning() {
    assert_eq!(rule("length(s) || n", Dialect::Mysql), r#"((octet_length("s") <> 0) OR ("n" <> 0))"#);
    assert_eq!(rule("length(s || s) > 1", Dialect::Sqlite), r#"(length(("s" || "s")) > 1)"#);
    assert_eq!(rule(r#"s glob "[A-Z]?.*""#, Dialect::Sqlite), r#"("s" ~ '^[A-Z].\..*$')"#);
    assert_eq!(rule(r"regexp_like(`s`, _utf8mb4'^\\d')", Dialect::Mysql), r#"("s" ~ '^\d')"#);
}

#[test]
fn mysql_migrations_are_followed() {
    let schema = read(
        "create table a (id serial, gone int unique, code varchar(9), key k (code), check (code <> ''));
         create table b (a_id bigint unsigned, constraint old foreign key (a_id) references a (id));
         alter table a drop column gone, change code label char(20) collate utf8mb4_bin not null first,
           add unique key u (label(4));
         rename table a to c;
         delimiter //
         create trigger t before insert on b for each row begin drop table b; end //",
        Dialect::Mysql,
    );
    let [b, c] = &schema.tables[..] else { panic!("{schema:?}") };
    assert_eq!((names(c), &*c.checks[0].expression), (vec!["label", "id"], r#"("label" <> '')"#));
    assert_eq!(c.columns[0].ty, Type::Text { max: Some(20), padded: false, folded: false });
    assert!(
        matches!(&c.uniques[1].parts[0], KeyPart::Expression { expression, .. } if expression == r#"left("label", 4)"#)
    );
    assert!(b.has_triggers && b.foreign_keys[0].parent == "c");
}

#[test]
fn rows_survive_sqlites_way_of_changing_a_table() {
    let schema = read(
        "create table kind (id integer primary key, name text, on_sale boolean default 1);
         insert into kind (name) values ('a'), ('it''s');
         create trigger t after insert on kind begin select case when 1 then 2 end; delete from kind; end;
         create table new_kind (id integer primary key, label text not null, on_sale boolean default 1);
         insert into new_kind (id, label) select id, name from kind;
         drop table kind; alter table new_kind rename to kind;",
        Dialect::Sqlite,
    );
    let cells = |row: [&str; 3]| row.map(|cell| Some(cell.to_owned())).to_vec();
    assert_eq!(schema.tables[0].existing.rows, [cells(["1", "a", "t"]), cells(["2", "it's", "t"])]);
    assert_eq!(schema.tables[0].columns[0].sequence.as_ref().unwrap().next, 3);
}

#[test]
fn sqlites_rules_and_defaults_tell_what_a_column_holds() {
    let schema = read(
        "create table t (a text check (a is date(a)), b text default (datetime('now')), c integer default false, d text)",
        Dialect::Sqlite,
    );
    let types: Vec<&Type> = schema.tables[0].columns.iter().map(|column| &column.ty).collect();
    assert_eq!(types, [&Type::Date, &Type::Timestamp { zoned: false, precision: 0 }, &Type::Bool, &Type::TEXT]);
}

#[test]
fn a_mistake_is_shown_at_its_line() {
    let error =
        read_files([&source("test.sql", "create table pets (id int);\nalter table pest add x int;")], Dialect::Mysql);
    let text = error.unwrap_err().to_string();
    assert!(text.contains("test.sql:2:13") && text.contains("did you mean `pets`"), "{text}");
}

#[test]
fn fuzzed_words_are_read_without_a_panic() {
    let starts = ["create table t (a ", "alter table u ", "insert into u ", "create table t (a int check ("];
    let pieces: Vec<&str> = "( ) , ; a u 1 1e ' \" ` [ é /* */ /*! - . not in case when end between and check default \
        unique primary key references add drop rename to change values select * from decimal bit if( delimiter"
        .split(' ')
        .collect();
    let mut draw = StreamKey::root("ddl").draw();
    for _ in 0..crate::input::fuzz::rounds(5_000) {
        let words: Vec<&str> = (0..draw.below(9)).map(|_| *draw.pick(&pieces)).collect();
        let sql =
            format!("create table u (a int); insert into u values (1); {}{}))", draw.pick(&starts), words.join(" "));
        let outcome = read_files([&source("test.sql", &*sql)], *draw.pick(&[Dialect::Mysql, Dialect::Sqlite]));
        // Whatever is refused is refused as the user's mistake.
        assert!(outcome.err().is_none_or(|error| error.kind() == crate::ErrorKind::Input), "{sql}");
    }
}
