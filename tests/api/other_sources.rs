//! GraphQL, the short form, and Spark.

use serde_json::json;

use super::{cases, generate, names, rows, values};

#[test]
fn graphql_types_become_records_that_refer_to_each_other() {
    let tables = cases().seed(&["generate", "--schema", "blog.graphql", "--strict"]).succeeds().json();
    assert!(tables.get("Query").is_none() && tables.get("Node").is_none());
    assert_eq!(names(&rows(&tables, "User")[0]), ["__typename", "id", "name", "email"]);
    let ids = |table| values(rows(&tables, table), "/id");
    for post in rows(&tables, "Post") {
        assert_eq!(
            names(post),
            ["__typename", "id", "title", "status", "authorId", "tagIds", "attachments", "createdAt"]
        );
        assert!(["DRAFT", "PUBLISHED"].contains(&post["status"].as_str().unwrap()));
        assert!(ids("User").contains(&&post["authorId"]));
        assert!(post["tagIds"].as_array().unwrap().iter().all(|id| ids("Tag").contains(&id)), "{post}");
        for attachment in post["attachments"].as_array().unwrap() {
            match attachment["__typename"].as_str().unwrap() {
                "Image" => assert!(attachment["url"].as_str().unwrap().starts_with("https://")),
                _ => assert!(ids("Post").contains(&&attachment["id"]), "{post}"),
            }
        }
    }
    assert!(rows(&tables, "Lookup").iter().all(|lookup| names(lookup).len() == 1));
}

#[test]
fn the_short_form_has_ranges_choices_patterns_lists_maps_and_references() {
    let schema = r#"
records:
  Team: {id: uuid, name: company}
  Player:
    club: ref Team
    age: int 18..19
    foot: left | right
    nickname?: string ..4
    left: date?
    home: {city: city, zip: "/[0-9]{3}/"}
    goals: [int 0..3, 2]
    ratings: {"*": number 1..2}
"#;
    let tables = generate("league.yaml", schema, &["--strict", "--count", "30"]).succeeds().json();
    let players = rows(&tables, "Player");
    for player in players {
        assert!(values(rows(&tables, "Team"), "/id").contains(&&player["club"]));
        assert!([18, 19].contains(&player["age"].as_i64().unwrap()));
        assert!(player["foot"] == "left" || player["foot"] == "right");
        assert_eq!((player["home"]["zip"].as_str().unwrap().len(), player["goals"].as_array().unwrap().len()), (3, 2));
        assert!(player["ratings"].as_object().unwrap().values().all(|it| (1.0..=2.0).contains(&it.as_f64().unwrap())));
    }
    assert!((1..30).contains(&values(players, "/nickname").len()));
    assert!(values(players, "/left").iter().any(|date| date.is_null()));
}

#[test]
fn a_spark_schema_generates_and_exports_as_it_was() {
    let field =
        |name: &str, ty, nullable: bool| json!({"name": name, "type": ty, "nullable": nullable, "metadata": {}});
    let schema = json!({"type": "struct", "fields": [
        field("id", json!("long"), false),
        field("level", json!("byte"), false),
        field("price", json!("decimal(4,2)"), false),
        field("seen", json!("timestamp_ntz"), true),
        field("tags", json!({"type": "array", "elementType": "string", "containsNull": false}), false),
        field("sums", json!({"type": "map", "keyType": "string", "valueType": "double", "valueContainsNull": true}), true),
        field("place", json!({"type": "struct", "fields": [field("day", json!("date"), false)]}), false),
    ]});
    let sandbox = cases();
    sandbox.write("events.json", schema.to_string());
    for event in rows(&sandbox.seed(&["generate", "--schema", "events.json", "--strict"]).succeeds().json(), "events") {
        assert!(event["level"].as_i64().unwrap() < 128 && event["price"].as_f64().unwrap() < 100.0, "{event}");
        assert!(event["tags"].is_array() && event["place"]["day"].as_str().unwrap().len() == 10, "{event}");
    }
    assert_eq!(sandbox.seed(&["export", "--schema", "events.json", "--as", "spark"]).succeeds().json(), schema);
}

#[test]
fn a_graphql_constraint_is_honoured_and_another_directive_is_reported() {
    let schema = r#"type Box {
      side: Int! @constraint(min: 5, max: 6)
      marks: [String!]! @constraint(minItems: 2, pattern: "^\\d$") @deprecated
      label: String @length(max: 3)
    }"#;
    let run = generate("box.graphql", schema, &[]).succeeds().never_shows("deprecated");
    for record in rows(&run.says("box.graphql:4:7: the directive `@length` is not honoured").json(), "Box") {
        let marks = record["marks"].as_array().unwrap();
        assert!([5, 6].contains(&record["side"].as_i64().unwrap()) && marks.len() >= 2, "{record}");
        assert!(marks.iter().all(|mark| mark.as_str().unwrap().parse::<u8>().is_ok()), "{record}");
    }
}
