//! Our answers and errors against those of a real server.

use super::{EXPRESSIONS, Table, entries, fields, type_named};
use crate::db::{Connection, Scratch};
use crate::expr::{CompileError, Fault, Value};
use crate::schema::{Cell, Function, Type, quote_text};

/// A value's text, or a SQLSTATE.
type Outcome = Result<Cell, String>;

fn start() -> (Scratch, Connection) {
    let server = Scratch::start().unwrap();
    let connection = server.connect().unwrap();
    connection.execute(include_str!("schema.sql")).unwrap();
    connection.execute("set timezone = 'UTC'; set lc_monetary = 'C'; alter table sample add place serial").unwrap();
    (server, connection)
}

fn sample_table(connection: &Connection) -> Table {
    let columns = "select string_agg(attname || ' ' || format_type(atttypid, atttypmod), ';' order by attnum)
        from pg_attribute where attrelid = 'sample'::regclass and attnum > 0";
    let functions = "select proname, lanname, coalesce(pg_get_function_sqlbody(p.oid), prosrc), proisstrict,
            prorettype::regtype,
            (select string_agg(coalesce(name, '') || ' ' || type::regtype, ';')
             from unnest(proargnames, proargtypes::oid[]) a (name, type))
        from pg_proc p join pg_language l on l.oid = prolang
        where pronamespace = 'public'::regnamespace and p.oid > 'sample'::regclass::oid";
    let function = |row: Vec<Cell>| {
        let [name, language, body, strict, returns, arguments] = std::array::from_fn(|at| row[at].clone().unwrap());
        let (arguments, returns) = (fields(&arguments), type_named(&returns));
        Function { schema: "public".into(), name, arguments, returns, language, body, strict: strict == "t" }
    };
    let functions = connection.query(functions).unwrap().rows.into_iter().map(function).collect();
    Table { functions, ..Table::new(&connection.value(columns).unwrap().unwrap()) }
}

/// The expression as the catalog gives it.
fn printed_back(connection: &Connection, source: &str) -> String {
    let sql = format!(
        "alter table sample add constraint probe check (num_nulls({source}) = 0) not valid;
        set local search_path = '';
        select pg_get_expr(conbin, conrelid) from pg_constraint where conname = 'probe'"
    );
    connection.execute("begin").unwrap();
    let printed = connection.value(&sql).unwrap_or_else(|error| panic!("{source}: {error:?}")).unwrap();
    connection.execute("rollback").unwrap();
    printed["(num_nulls(".len()..printed.len() - ") = 0)".len()].into()
}

fn theirs(connection: &Connection, sql: &str) -> Outcome {
    connection.value(sql).map_err(|error| error.code.clone())
}

/// `None` if we cannot tell.
fn ours(result: Result<Value<'_>, Fault>, ty: &Type) -> Option<Outcome> {
    match result {
        Ok(value) => Some(Ok((!value.is_null()).then(|| value.text(ty)))),
        Err(Fault::Raises(state)) => Some(Err(state.into())),
        Err(Fault::Unsupported) => None,
        Err(Fault::Undecided) => panic!("every input is set"),
    }
}

fn optional(entry: &str) -> (bool, &str) {
    entry.strip_prefix("? ").map_or((false, entry), |rest| (true, rest))
}

#[test]
fn expressions_give_what_postgres_gives() {
    let (_server, connection) = start();
    let table = sample_table(&connection);
    let rows = connection.query("select * from sample order by place").unwrap().rows;
    let mut differences = Vec::new();
    for (may_abstain, source) in entries(EXPRESSIONS).flatten().map(optional) {
        let on_row = |place| theirs(&connection, &format!("select {source} from sample where place = {place}"));
        let expected: Vec<Outcome> = (1..=rows.len()).map(on_row).collect();
        for spelling in [source, &printed_back(&connection, source)] {
            let compiled = match table.compile(spelling) {
                Ok(compiled) => compiled,
                Err(CompileError::UnknownName(reason) | CompileError::Unsupported(reason)) => {
                    differences.push(format!("{spelling}: {reason}"));
                    continue;
                }
            };
            for (place, (row, expected)) in rows.iter().zip(&expected).enumerate() {
                let answer = ours(compiled.expr.eval(row), &compiled.ty);
                if answer.as_ref().map_or(!may_abstain, |answer| answer != expected) {
                    differences.push(format!("{spelling}, row {}: {answer:?}, not {expected:?}", place + 1));
                }
            }
        }
    }
    assert!(differences.is_empty(), "{}", differences.join("\n"));
}

#[test]
fn text_is_stored_or_refused_as_postgres_does() {
    let (_server, connection) = start();
    let mut differences = Vec::new();
    for line in entries(include_str!("literals.txt")) {
        let (name, ty) = (line[0], type_named(line[0]));
        connection.execute(&format!("drop table if exists store; create table store (value {name})")).unwrap();
        for (may_abstain, text) in line[1..].iter().map(|entry| optional(entry)) {
            let expected =
                theirs(&connection, &format!("insert into store values ({}) returning value", quote_text(text)));
            let answer = ours(Value::parse(text, &ty), &ty);
            if answer.as_ref().map_or(!may_abstain, |answer| *answer != expected) {
                differences.push(format!("{name} {text:?}: {answer:?}, not {expected:?}"));
            }
        }
    }
    assert!(differences.is_empty(), "{}", differences.join("\n"));
}
