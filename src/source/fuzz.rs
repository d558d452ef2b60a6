//! Damaged schemas are read or refused.

use super::ddl;
use crate::input::fuzz::fuzz;
use crate::input::source;
use crate::input::sql::{self, Script, Step};
use crate::schema::Dialect;

#[test]
fn scripts() {
    let sample = "\\i a.sql\nset standard_conforming_strings = off; select E'\\';', \"a;\"\"\", $a$ $$; $a$ /* /* */ */;\n\
                  copy t from stdin;\n1\t\\N\n\\.\ncreate function f() begin atomic select case when a then 1 end; end \\gexec";
    fuzz(3000, &[sample], |text| {
        ddl::detect(&[text]);
        for token in sql::tokens_with_bodies(text) {
            assert!(token.name().or(token.string()).unwrap_or_default().len() <= token.text.len());
        }
        Script::new(text).try_for_each(|step| match step {
            Step::Statement(it) => {
                assert_eq!(&text[it.start()..][..it.text.len()], it.text);
                Ok(())
            }
            Step::Backslash(_) => Ok(()),
            Step::Unclosed(_) => Err("unclosed"),
        })
    });
}

#[test]
fn mysql_and_sqlite() {
    let mysql = "create table `u` (a int unsigned auto_increment primary key, b decimal(8, 2) default -1.5e0, c enum('x'),
        d varchar(9) check (d regexp '^a' and a between 1 and 2 or b not in (1)), e bit(3), f datetime(6), unique (d(3)),
        g int as (if(a, 1, 2)), check (f > date_add(f, interval 1 day))) /*!1 auto_increment=5 */;
        alter table u change b h float, add foreign key (a) references u (a), drop c, rename to v;
        insert into v (a, d, e) values (1, 'a\\n', b'1'), (null, x'61', 0);\ndelimiter $$\n\
        create trigger t after insert on v for each row begin set @a = 1; end$$";
    let sqlite = "create table [u] (a integer primary key autoincrement, b text collate nocase references u, c boolean,
        check (case when c then b glob '[a]*' else length(b) > 1 end)) strict; create unique index i on u (lower(b)) where c;
        insert into u values (1, 'a', 0); create table v (a, b, c); insert into v select * from u; drop table u;";
    for (dialect, sample) in [(Dialect::Mysql, mysql), (Dialect::Sqlite, sqlite)] {
        fuzz(1500, &[sample], |text| ddl::read_files([&source("a.sql", text)], dialect).map(drop));
    }
}
