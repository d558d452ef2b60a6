//! `seed validate` on files that people made.

use super::{SHOP, Subject};

#[test]
fn it_names_the_file_row_column_and_rule() {
    let subject = Subject::new(SHOP);
    subject.sandbox.write("shops.csv", "id,name\n1,Acme\n02,Bolt\n3,Acme\n4,\n");
    subject.sandbox.write(
        "products.ndjson",
        r#"{"shop_id": 2, "sku": "ABC-1234", "price": "9.5"}
           {"shop_id": 9, "sku": "abc", "price": 0.001, "size": "Small"}
           {"shop_id": "one", "sku": "ABC-1234"}"#,
    );
    let run = subject.seed("validate shops.csv products.ndjson").exits(1).says("8 violations in 7 rows");
    let expected = [
        r#"shops.csv:4: shops[2].name: unique: "Acme" conflicts with shops.csv:2"#,
        "shops.csv:5: shops[3].name: not_null: NULL is not allowed",
        r#"products.ndjson:2: products[1].size: enum: "Small" is no value of public.size"#,
        r#"products.ndjson:2: products[1].price: range: "0.00" breaks products_price_check"#,
        r#"products.ndjson:2: products[1].sku: format: "abc" breaks products_sku_check"#,
        r#"products.ndjson:2: products[1].shop_id: foreign_key: "9" matches no row of shops"#,
        r#"products.ndjson:3: products[2].shop_id: type: "one" is no value of integer"#,
        "products.ndjson:3: products[2].price: not_null: NULL is not allowed",
    ];
    assert_eq!(run.stdout.lines().collect::<Vec<_>>(), expected);
}

#[test]
fn a_file_as_a_spreadsheet_saves_it_is_read_and_what_cannot_be_checked_is_said() {
    let subject = Subject::new(SHOP);
    subject.sandbox.write("export.csv", "\u{feff}Shop ID;SKU;Price\r\n7;ABC-1234;9.50\r\n;;\r\n");
    subject.seed("validate export.csv").exits(2).says("--table");
    let run = subject.seed("validate export.csv --table products").succeeds().says("No violation in 1 row");
    run.says("not checked: products_shop_id_fkey: the rows of shops are not among the files");
    subject.seed("validate export.csv --table products --strict").exits(1);
    subject.sandbox.write("shops.csv", "id,nmae\n1,Acme\n");
    subject.seed("validate shops.csv").exits(2).says("shops.csv:1").says("name");
}
