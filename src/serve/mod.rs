//! The HTTP server: the generate API, the mock API and the explorer.
//!
//! A request passes the `guard`, gets its project from `projects` and its blueprint from `blueprints`, and has one of
//! the `workers` make the rows. Only this front is asynchronous; all that reads files or makes rows runs on threads.

mod blueprints;
mod explorer;
mod generate;
mod guard;
#[cfg(feature = "mcp")]
mod mcp;
mod mock;
mod openapi;
mod operations;
mod parameters;
mod projects;
mod refusal;
mod requests;
mod tags;
mod workers;

use std::future::IntoFuture;
use std::net::{SocketAddr, TcpListener};
use std::num::NonZeroU16;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::extract::DefaultBodyLimit;
use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Response};
use axum::routing::{any, get};

use crate::project::Options;
use crate::rows::chunks::STACK;
use crate::{Error, Result};
use blueprints::Blueprints;
use guard::Guard;
#[cfg(feature = "mcp")]
pub use mcp::Agent;
use projects::Projects;
use refusal::Refusal;
use workers::Workers;

pub const KEY_VARIABLE: &str = "SEED_API_KEY";
const LARGEST_BODY: usize = 64 << 10;

pub struct Config {
    /// The project that the mock answers from, and that the explorer opens first.
    pub project: Options,
    pub address: SocketAddr,
    pub key: Option<String>,
    /// The sites whose pages may call the generate API and the mock.
    pub origins: Vec<String>,
    pub max_rows: u64,
    pub max_jobs: NonZeroU16,
}

/// What all requests share.
struct App {
    guard: Guard,
    workers: Workers,
    projects: Projects,
    blueprints: Blueprints,
    plans: explorer::PlanRuns,
}

type Shared = axum::extract::State<Arc<App>>;
type Answer<T = Response> = std::result::Result<T, Refusal>;

/// A server that holds its port, and does not answer yet.
pub struct Server {
    app: Arc<App>,
    listener: TcpListener,
    pub address: SocketAddr,
}

impl Server {
    pub fn bind(config: Config) -> Result<Self> {
        workers::share_heaps();
        let guard = Guard::new(config.address.ip(), config.key.as_deref(), &config.origins)?;
        let projects = Projects::new(config.project, config.max_rows)?;
        let cannot = |cause| {
            Error::database(format!("cannot listen on {}: {cause}", config.address))
                .help("choose another --port; 0 picks a free one")
        };
        let listener = TcpListener::bind(config.address).map_err(cannot)?;
        let address = listener.local_addr().map_err(cannot)?;
        let (workers, blueprints) = (Workers::new(config.max_jobs), Blueprints::new(config.max_jobs));
        let app = App { guard, workers, projects, blueprints, plans: Default::default() };
        Ok(Self { app: Arc::new(app), listener, address })
    }

    /// Answers requests until `should_stop` says so.
    pub fn run(self, should_stop: fn() -> bool) -> Result<()> {
        let failed = |cause| Error::database(format!("the server failed: {cause}"));
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().thread_stack_size(STACK).build();
        let runtime = runtime.map_err(failed)?;
        let served = runtime.block_on(async {
            self.listener.set_nonblocking(true)?;
            let listener = tokio::net::TcpListener::from_std(self.listener)?;
            let stopped = async {
                while !should_stop() {
                    tokio::time::sleep(Duration::from_millis(100)).await;
                }
            };
            tokio::select! {
                served = axum::serve(listener, routes(self.app)).into_future() => served,
                () = stopped => Ok(()),
            }
        });
        runtime.shutdown_timeout(Duration::from_secs(3));
        served.map_err(failed)
    }
}

fn routes(app: Arc<App>) -> Router {
    Router::new()
        .route("/api/openapi.json", get(openapi::answer))
        .route("/api/seeds/{name}/generate", get(generate::answer))
        .route("/mock/{*path}", any(mock::answer))
        .merge(explorer::routes())
        .fallback(async || Refusal::not_found("there is no such route; /api/openapi.json lists them"))
        .method_not_allowed_fallback(async || Refusal::method())
        .layer(DefaultBodyLimit::max(LARGEST_BODY))
        .layer(axum::middleware::from_fn_with_state(app.clone(), guard::protect))
        .with_state(app)
}

fn json_response(body: impl Into<Vec<u8>>) -> Response {
    ([(CONTENT_TYPE, "application/json")], body.into()).into_response()
}
