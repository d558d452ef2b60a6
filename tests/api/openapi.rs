//! OpenAPI and Swagger: components, operations, relations and discriminators.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::{cases, generate, names, rows, values};

fn shop(flags: &[&str]) -> Value {
    cases().seed(&[&["generate", "--schema", "shop.yaml", "--strict"], flags].concat()).succeeds().json()
}

#[test]
fn components_are_written_and_refer_to_each_other_at_any_depth() {
    let tables = shop(&[]);
    let mut written = names(&tables);
    written.sort_unstable();
    assert_eq!(written, ["Card", "Customer", "Order", "Product", "Transfer"]);
    let (customers, products) = (values(rows(&tables, "Customer"), "/id"), values(rows(&tables, "Product"), "/id"));
    let pages = shop(&["--table", "GET /orders.response"]);
    let listed = pages.as_array().unwrap().iter().flat_map(|page| page.as_array().unwrap());
    for order in rows(&tables, "Order").iter().chain(listed) {
        assert!(customers.contains(&&order["customerId"]), "{order}");
        assert!(
            order["lines"].as_array().unwrap().iter().all(|line| products.contains(&&line["productId"])),
            "{order}"
        );
    }
}

#[test]
fn a_request_lacks_read_only_properties_and_a_response_write_only_ones() {
    let tables =
        shop(&["-t", "createCustomer.request", "-t", "createCustomer.response", "-t", "createCustomer.response_422"]);
    let has = |table, property| values(rows(&tables, table), property).len();
    assert_eq!((has("createCustomer.request", "/id"), has("createCustomer.request", "/password")), (0, 10));
    assert_eq!((has("createCustomer.response", "/id"), has("createCustomer.response", "/password")), (10, 0));
    assert_eq!(has("createCustomer.response_422", "/title"), 10);
}

#[test]
fn a_discriminator_names_the_branch_and_examples_are_among_the_values() {
    let tables = shop(&["--count", "40"]);
    let payments = values(rows(&tables, "Order"), "/payment");
    let shapes: BTreeSet<_> = payments.iter().map(|it| (it["method"].as_str().unwrap(), names(it)[1])).collect();
    assert_eq!(Vec::from_iter(shapes), [("card", "last4"), ("transfer", "iban")]);
    let examples = values(rows(&tables, "Product"), "/name").into_iter().filter(|name| *name == "Walnut desk").count();
    assert!((1..25).contains(&examples), "{examples}");
}

#[test]
fn a_branch_keeps_its_own_tag_from_a_shared_list_in_every_valid_mode() {
    let document = "
openapi: 3.1.0
components:
  schemas:
    Pet: {oneOf: [$ref: '#/components/schemas/Cat', $ref: '#/components/schemas/Dog'], discriminator: {propertyName: kind}}
    Cat: {type: object, required: [kind, lives], properties: {kind: {enum: [Cat, Dog]}, lives: {type: integer}}}
    Dog: {type: object, required: [kind, bark], properties: {kind: {anyOf: [const: dog]}, bark: {type: string}}}";
    for flag in ["--mode=valid", "--mode=boundary", "--cover"] {
        let tables = generate("pets.yaml", document, &[flag, "--count", "30"]).succeeds().json();
        let shapes = rows(&tables, "Pet").iter().map(|pet| (pet["kind"].as_str().unwrap(), pet.get("lives").is_some()));
        assert_eq!(BTreeSet::from_iter(shapes), BTreeSet::from([("Cat", true), ("dog", false)]), "{flag}");
    }
}

#[test]
fn swagger_has_definitions_body_parameters_and_subtypes() {
    let document = json!({
        "swagger": "2.0",
        "paths": {"/pets": {"post": {
            "operationId": "addPet",
            "parameters": [{"in": "query", "name": "dry"}, {"$ref": "#/parameters/pet"}],
            "responses": {"200": {"schema": {"type": "boolean"}}},
        }}},
        "parameters": {"pet": {"in": "body", "name": "pet", "schema": {"$ref": "#/definitions/Cat"}}},
        "definitions": {
            "Pet": {"discriminator": "kind", "required": ["kind"], "properties": {"kind": {"type": "string"}}},
            "Cat": {"allOf": [{"$ref": "#/definitions/Pet"}, {"required": ["lives"], "properties": {
                "lives": {"type": "integer", "minimum": 8, "exclusiveMinimum": true, "maximum": 9},
            }}]},
        },
    });
    let flags = ["--strict", "--count", "1", "-t", "Cat", "-t", "addPet.request", "-t", "addPet.response"];
    let tables = generate("swagger.json", document, &flags).succeeds().json();
    assert_eq!(tables["Cat"], json!([{"kind": "Cat", "lives": 9}]));
    assert_eq!(tables["addPet.request"], tables["Cat"]);
    assert!(tables["addPet.response"][0].is_boolean());
}

#[test]
fn parameters_headers_and_webhooks_have_tables() {
    let document = "
openapi: 3.1.0
paths:
  /pets/{id}:
    parameters:
      - {in: path, name: id, schema: {type: string, format: uuid}}
      - {in: query, name: limit, schema: {const: 1}}
    get:
      operationId: getPet
      parameters:
        - {$ref: '#/components/parameters/limit'}
        - {in: header, name: limit, required: true, content: {text/plain: {schema: {const: all}}}}
      responses:
        '204': {headers: {X-Left: {required: true, schema: {const: 0}}}}
webhooks:
  petBorn: {post: {requestBody: {content: {application/xml: {schema: {const: born}}}}}}
components:
  parameters:
    limit: {in: query, name: limit, required: true, schema: {const: 50}}
  schemas:
    Pet: {required: [id], properties: {id: {type: string, format: uuid}}}";
    let wanted = ["Pet", "getPet.parameters", "getPet.response_headers", "POST petBorn.request"];
    let flags: Vec<_> = wanted.iter().flat_map(|table| ["-t", table]).chain(["--strict", "--count", "Pet=3"]).collect();
    let tables = generate("pets.yaml", document, &flags).succeeds().json();
    assert_eq!(rows(&tables, "getPet.parameters").len(), 10);
    for parameters in rows(&tables, "getPet.parameters") {
        assert!(values(rows(&tables, "Pet"), "/id").contains(&&parameters["id"]), "{parameters}");
        assert_eq!((&parameters["limit"], &parameters["header.limit"]), (&json!(50), &json!("all")));
    }
    assert_eq!(rows(&tables, "getPet.response_headers")[0], json!({"X-Left": 0}));
    assert_eq!(rows(&tables, "POST petBorn.request")[0], "born");
}

#[test]
fn in_swagger_a_form_is_the_request_and_a_parameter_is_its_own_schema() {
    let document = "
swagger: '2.0'
paths:
  /photos:
    post:
      operationId: upload
      parameters:
        - {in: formData, name: photo, type: file, required: true}
        - {in: formData, name: stars, type: integer, minimum: 5, maximum: 5, required: true}
        - {in: query, name: tags, required: true, type: array, collectionFormat: csv, minItems: 1, maxItems: 1,
           items: {type: string, enum: [cat]}}";
    let tables = generate("photos.yaml", document, &["--strict"]).succeeds().json();
    assert!(rows(&tables, "upload.request").iter().all(|form| form["photo"].is_string() && form["stars"] == 5));
    assert_eq!(rows(&tables, "upload.parameters")[0], json!({"tags": ["cat"]}));
}

#[test]
fn a_property_is_no_relation_where_the_key_would_not_fit_it() {
    let document = json!({"$defs": {
        "Team": {"required": ["id"], "properties": {"id": {"type": "integer"}}},
        "Player": {"required": ["teamId"], "properties": {"teamId": {"type": "integer", "minimum": 500}}},
    }});
    let tables = generate("league.json", document, &["--strict"]).succeeds().json();
    assert!(rows(&tables, "Player").iter().all(|player| player["teamId"].as_i64().unwrap() >= 500));
}
