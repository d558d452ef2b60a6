//! The mock API, and the description of both APIs.

use serde_json::json;

use super::{Served, library, pets};
use crate::support::{Sandbox, case};

#[test]
fn pages_and_single_rows_are_those_of_the_command() {
    let sandbox = library();
    let server = Served::start(&sandbox, &[]);
    for mode in ["valid", "invalid"] {
        let all = sandbox.seed(&["generate", "-f", "json", "-t", "books", "--seed", "7", "--mode", mode]).json();
        let page = server.get(&format!("/mock/books?_seed=7&_mode={mode}&_offset=2&_limit=3"));
        assert_eq!(page.header("x-total-count"), "10");
        assert_eq!(page.json(), json!(all.as_array().unwrap()[2..5]));
    }
    assert_eq!(server.get("/mock/books/4").json(), server.get("/mock/books").json()[3]);
    assert_eq!(server.get("/mock/books/4999999?_count=5000000").json()["id"], 4_999_999);
    assert_eq!(server.get("/mock/books?_offset=99").json(), json!([]));
    server.get("/mock/books/11").refuses(404, "ERR_NOT_FOUND");
    server.get("/mock/boks").refuses(404, "ERR_NOT_FOUND");
    server.post("/mock/books", "{}").refuses(405, "ERR_METHOD");
    let tag = server.get("/mock/books").header("etag").to_owned();
    server.send("GET", "/mock/books", &[("if-none-match", &tag)], "").is(304);
}

#[test]
fn a_foreign_key_leads_to_its_row() {
    let sandbox = pets();
    let server = Served::start(&sandbox, &[]);
    let rex = server.get("/mock/pets/1").json();
    let owner = server.get(&format!("/mock/auth.users/{}", rex["owner_id"].as_str().unwrap())).json();
    assert_eq!(owner["email"], "alice@example.com");
}

#[test]
fn an_openapi_document_has_its_own_paths_answered() {
    let sandbox = Sandbox::new();
    let one_product = "paths:\n  /products/{productId}:\n    get: {responses: {'200': {description: One, content: \
                       {application/json: {schema: {$ref: '#/components/schemas/Product'}}}}}}\n";
    sandbox.copy(case("api/shop.yaml"), "shop.yaml");
    sandbox.write("shop.yaml", sandbox.read("shop.yaml").replace("paths:\n", one_product));
    let server = Served::start(&sandbox, &["--schema", "shop.yaml"]);
    assert!(server.get("/mock/orders").json()[0]["placedAt"].is_string());
    let created = server.post("/mock/customers", "{}").is(201);
    assert!(created.body.contains("\"email\"") && !created.body.contains("\"password\""), "{created:?}");
    assert!(server.post("/mock/customers?_status=422", "{}").is(422).body.contains("\"title\""));
    assert_eq!(server.get("/mock/products/3").json()["id"], 3);
    assert!(server.get("/mock/products/123456").json()["price"].is_number());
    assert!(server.get("/mock/Customer").json()[9]["tier"].is_string());
    server.get("/mock/customers").refuses(405, "ERR_METHOD");
}

#[test]
fn the_description_is_openapi_that_seed_itself_can_read() {
    let sandbox = library();
    let description = Served::start(&sandbox, &[]).get("/api/openapi.json").json();
    assert!(description["paths"]["/api/seeds/{name}/generate"]["get"].is_object());
    sandbox.write("described.json", description.to_string());
    let copy = Served::start(&sandbox, &["--schema", "described.json"]);
    assert!(copy.get("/mock/mock/books/1").json()["title"].is_string());
}
