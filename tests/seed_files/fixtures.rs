//! Rows from data files, however they were saved.

use super::{assert_overall, generated, loaded, project};
use crate::support::Sandbox;

const CLEAN: &str =
    "id,name,code,born_on,is_active,credit\n2,Zoë,007,1990-12-31,true,1234.5\n5,\"\",,2001-04-03,false,1.25\n";

fn with_fixture(file: &str, settings: &str, contents: impl AsRef<[u8]>) -> Sandbox {
    let sandbox = project(&format!("tables: {{owners: {{count: 6, from: {{file: {file}, {settings}}}}}, pets: 60}}"));
    sandbox.write(&format!("seeds/{file}"), contents);
    sandbox
}

#[test]
fn generated_rows_avoid_the_keys_of_fixtures_and_refer_to_them() {
    let database = loaded(&with_fixture("owners.csv", "", CLEAN));
    let given = "select name, code is null, credit, email like '%@%' from owners where id in (2, 5) order by id";
    assert_eq!(database.sql(given), "Zoë|f|1234.50|t\n|t|1.25|t");
    assert_eq!(database.count("owners"), 6);
    assert_overall(&database, "pets", &["bool_or(owner_id = 2)"]);
    database.sql("insert into owners (name, email, is_active) values ('next', 'next', true)");
}

#[test]
fn a_table_with_fixtures_and_no_count_gets_no_other_rows() {
    let sandbox = project("tables: {owners: {from: [a.csv, b.yaml]}}");
    sandbox.write("seeds/a.csv", CLEAN).write("seeds/b.yaml", "- {name: Bo}");
    assert_eq!(loaded(&sandbox).count("owners"), 3);
}

#[test]
fn every_format_and_spelling_gives_the_same_rows() {
    let expected = generated(&with_fixture("owners.csv", "", CLEAN), &[]);
    let objects = [
        r#"{"id": 2, "name": "Zoë", "code": "007", "born_on": "1990-12-31", "is_active": true, "credit": 1234.5}"#,
        r#"{"id": 5, "name": "", "code": null, "born_on": "2001-04-03", "is_active": false, "credit": 1.25}"#,
    ];
    let yaml = "- {id: 2, name: Zoë, code: 007, born_on: 1990-12-31, is_active: yes, credit: 1234.5}\n\
                - {id: 5, name: '', code: ~, born_on: 2001-04-03, is_active: no, credit: 1.25}";
    let sql = "insert into pets (name) values ('Rex');
               insert into public.owners (id, name, code, born_on, is_active, credit, email) values
               (2, 'Zoë', '007', '1990-12-31'::date, true, 1234.5, default), (5, '', null, '2001-04-03', false, 1.25, default);";
    let german = b"Owners, 2026\r\n\r\nID;Name;Code;Born On;Is Active;Credit\r\n\
                   2;Zo\xeb;007;31.12.1990;WAHR;1.234,50\r\n;;;;;\r\n5;\"\";;03.04.2001;FALSCH;1,25\r\n";
    let american = "\u{feff}id\tname\tcode\tbornOn\tisActive\tcredit\n2\tZoë\t007\t12/31/1990\tY\t1,234.50\n5\t\"\"\tNULL\t4/3/2001\tN\t1.25";
    let files: [(&str, &str, Vec<u8>); 7] = [
        ("a.json", "", format!("[{}]", objects.join(",")).into()),
        ("a.json", "table: people", format!(r#"{{"pets": [], "people": [{}]}}"#, objects.join(",")).into()),
        ("a.ndjson", "ignore: Extra", objects.join("\n").replace('{', "{\"extra\": 1,").into()),
        ("a.yaml", "", yaml.into()),
        ("a.sql", "", sql.into()),
        ("my owners.CSV", "", german.into()),
        ("a.txt", "null_text: 'NULL'", american.encode_utf16().flat_map(u16::to_le_bytes).collect()),
    ];
    for (file, settings, contents) in files {
        assert_eq!(generated(&with_fixture(file, settings, contents), &[]), expected, "{file}");
    }
}

#[test]
fn what_is_ambiguous_is_refused_until_the_setting_that_the_message_names_is_given() {
    for (contents, setting, value) in [
        ("name,born_on\nAda,03/04/2026\n", "dates: dmy", "'2026-04-03'"),
        ("name;credit\nAda;1.234\n", "decimal: \",\"", "1234.00"),
    ] {
        with_fixture("a.csv", "", contents).seed(&["generate"]).exits(2).says("a.csv:2").says(setting);
        assert!(generated(&with_fixture("a.csv", setting, contents), &[]).contains(value));
    }
}

#[test]
fn a_bad_row_is_refused_at_its_line_before_any_output() {
    for (contents, line, cause) in [
        ("id,email\n1,a\n2,b\n3,a\n", "a.csv:4", "owners_email_key"),
        ("id,name\n1,a\n2,\n", "a.csv:3", "NULL"),
        ("id,code\n1,123456789\n", "a.csv:2", "8 characters"),
        ("id,born_on\n1,2026-02-30\n", "a.csv:2", "not a date"),
        ("id,nane\n1,a\n", "a.csv:1", "did you mean `name`"),
    ] {
        let run = with_fixture("a.csv", "", contents).seed(&["generate"]).exits(2).says(line).says(cause);
        assert_eq!(run.stdout, "");
    }
}
