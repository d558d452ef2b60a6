//! Asks a MySQL or SQLite database for the statements that would create its tables.

use super::read_files;
use crate::Result;
use crate::db::OtherConnection;
use crate::format::sql::quoted;
use crate::input::source;
use crate::schema::Dialect;
use crate::source::Reading;

const MYSQL_TABLES: &str = "select table_name from information_schema.tables
    where table_schema = database() and table_type in ('BASE TABLE', 'SYSTEM VERSIONED')";
const MYSQL_TRIGGERS: &str = "select event_object_table from information_schema.triggers
    where event_object_schema = database() and event_manipulation = 'INSERT'";
/// Virtual tables, and the tables that hold their data, are left alone.
const SQLITE_STATEMENTS: &str = "select sql from sqlite_schema
    where sql is not null and tbl_name in (select name from pragma_table_list where type = 'table')
    order by type <> 'table', rowid";

/// Copies no rows. Each counter starts past the rows that are there.
pub fn read_database(db: &OtherConnection) -> Result<Reading> {
    let dialect = db.dialect();
    let column = |sql: &str, place: usize| -> Result<Vec<String>> {
        Ok(db.query(sql)?.into_iter().filter_map(|mut row| row.get_mut(place)?.take()).collect())
    };
    let (statements, with_triggers) = match dialect {
        Dialect::Mysql => {
            let show = |name: &String| column(&format!("show create table {}", quoted(name, dialect)), 1);
            let statements = column(MYSQL_TABLES, 0)?.iter().map(show).collect::<Result<Vec<_>>>()?;
            (statements.concat(), column(MYSQL_TRIGGERS, 0)?)
        }
        _ => (column(SQLITE_STATEMENTS, 0)?, Vec::new()),
    };
    let files: Vec<_> = statements.into_iter().map(|statement| source("the database's schema", statement)).collect();
    let mut reading = read_files(&files, dialect)?;
    for table in &mut reading.schema.tables {
        table.has_triggers |= with_triggers.contains(&table.name);
        for counted in table.columns.iter_mut().filter(|_| dialect == Dialect::Sqlite) {
            let Some(sequence) = &mut counted.sequence else { continue };
            let next = column(
                &format!("select max({}) + 1 from {}", quoted(&counted.name, dialect), quoted(&table.name, dialect)),
                0,
            )?;
            sequence.next = next.first().and_then(|next| next.parse().ok()).unwrap_or(1).max(1);
        }
    }
    Ok(reading)
}
