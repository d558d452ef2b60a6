//! The explorer: a page that is built into the binary, and the routes that only it uses.

mod data;
mod plans;

use std::sync::Arc;

use axum::Router;
use axum::http::header::CONTENT_TYPE;
use axum::routing::{get, post};

use super::App;
pub use plans::PlanRuns;

const SCRIPT: &str = "text/javascript; charset=utf-8";

/// Each file's path, type and text.
const ASSETS: [(&str, &str, &str); 11] = [
    ("/", "text/html; charset=utf-8", include_str!("page/index.html")),
    ("/style.css", "text/css; charset=utf-8", include_str!("page/style.css")),
    ("/icon.svg", "image/svg+xml", include_str!("page/icon.svg")),
    ("/api.js", SCRIPT, include_str!("page/api.js")),
    ("/column.js", SCRIPT, include_str!("page/column.js")),
    ("/diagram.js", SCRIPT, include_str!("page/diagram.js")),
    ("/dom.js", SCRIPT, include_str!("page/dom.js")),
    ("/download.js", SCRIPT, include_str!("page/download.js")),
    ("/grid.js", SCRIPT, include_str!("page/grid.js")),
    ("/main.js", SCRIPT, include_str!("page/main.js")),
    ("/plan.js", SCRIPT, include_str!("page/plan.js")),
];

/// These hold nothing of the project, so anyone may have them.
pub fn is_asset(path: &str) -> bool {
    ASSETS.iter().any(|(asset, ..)| *asset == path)
}

pub fn routes() -> Router<Arc<App>> {
    let routes = Router::new()
        .route("/explorer/seeds", get(data::seeds))
        .route("/explorer/seeds/{name}/revision", get(data::revision))
        .route("/explorer/seeds/{name}/outline", get(data::outline))
        .route("/explorer/seeds/{name}/rows", get(data::rows))
        .route("/explorer/seeds/{name}/sample", get(data::sample))
        .route("/explorer/seeds/{name}/history", get(plans::history))
        .route("/explorer/seeds/{name}/run", post(plans::run))
        .route("/explorer/seeds/{name}/access", post(plans::access))
        .route("/explorer/seeds/{name}/ask", post(plans::ask));
    ASSETS.into_iter().fold(routes, |routes, (path, media_type, text)| {
        routes.route(path, get(move || async move { ([(CONTENT_TYPE, media_type)], text) }))
    })
}
