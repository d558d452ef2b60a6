//! The MCP server, on standard input and output. This file speaks the protocol; `tools` does the work.

mod commands;
mod tools;

use std::sync::{Arc, Mutex};

use rmcp::model::{
    CallToolRequestParams, CallToolResponse, CallToolResult, ContentBlock, Implementation, ListResourcesResult,
    ListToolsResult, PaginatedRequestParams, ReadResourceRequestParams, ReadResourceResponse, ReadResourceResult,
    Resource, ResourceContents, ServerCapabilities, ServerConfig,
};
use rmcp::service::RequestContext;
use rmcp::{ErrorData, RoleServer, ServerHandler, ServiceExt};

use super::projects::lock;
use crate::plan::history::History;
use crate::plan::paired_plan;
use crate::plan::report::ReportFormat;
use crate::project::{Options, Project};
use crate::rows::chunks::STACK;
use crate::{Error, Result};

const SCHEMA: &str = "seed://schema";
const REPORTS: &str = "seed://reports/";

/// The project that an agent works on, and what it may do. No call can change these.
pub struct Agent {
    pub name: Option<String>,
    pub schema: Option<String>,
    pub allows_writes: bool,
}

impl Agent {
    /// Answers until the client closes the input.
    pub fn serve(self) -> Result<()> {
        self.project()?.source()?;
        let failed = |cause: &dyn std::fmt::Display| Error::database(format!("the MCP connection failed: {cause}"));
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().thread_stack_size(STACK).build();
        runtime.map_err(|cause| failed(&cause))?.block_on(async {
            let handler = Handler(Arc::new(Mutex::new(self)));
            let service = handler.serve(rmcp::transport::stdio()).await.map_err(|cause| failed(&cause))?;
            service.waiting().await.map(drop).map_err(|cause| failed(&cause))
        })
    }

    fn project(&self) -> Result<Project> {
        Project::open(&Options { name: self.name.clone(), schema: self.schema.clone(), ..Options::default() })
    }

    fn history(&self) -> Result<History> {
        Ok(History::of(&paired_plan(&self.project()?)))
    }

    fn resources(&self) -> Result<Vec<Resource>> {
        let runs = self.history()?.numbers().into_iter();
        let reports = runs.map(|run| Resource::new(format!("{REPORTS}{run}"), format!("report of run {run}")));
        Ok([Resource::new(SCHEMA, "schema")].into_iter().chain(reports).collect())
    }

    fn read(&self, uri: &str) -> Result<String> {
        match uri.strip_prefix(REPORTS).and_then(|run| run.parse().ok()) {
            Some(run) => Ok(self.history()?.read(run)?.render(ReportFormat::Json)),
            None if uri == SCHEMA => self.call("describe_schema", serde_json::Map::new()),
            None => Err(Error::input(format!("there is no resource {uri}"))),
        }
    }
}

/// Takes one call at a time, since each may start a database.
struct Handler(Arc<Mutex<Agent>>);

type Reply<T> = std::result::Result<T, ErrorData>;

impl Handler {
    async fn work<T: Send + 'static>(&self, job: impl FnOnce(&Agent) -> T + Send + 'static) -> Reply<T> {
        let agent = self.0.clone();
        tokio::task::spawn_blocking(move || job(&lock(&agent))).await.map_err(internal)
    }
}

impl ServerHandler for Handler {
    fn get_info(&self) -> ServerConfig {
        let capabilities = ServerCapabilities::builder().enable_resources().enable_tools().build();
        ServerConfig::new(capabilities).with_server_info(Implementation::new("seed", env!("CARGO_PKG_VERSION")))
    }

    async fn list_tools(
        &self,
        _: Option<PaginatedRequestParams>,
        _: RequestContext<RoleServer>,
    ) -> Reply<ListToolsResult> {
        self.work(Agent::tools).await.map(ListToolsResult::with_all_items)
    }

    async fn call_tool(&self, call: CallToolRequestParams, _: RequestContext<RoleServer>) -> Reply<CallToolResponse> {
        let result = match self.work(move |agent| agent.call(&call.name, call.arguments.unwrap_or_default())).await? {
            Ok(text) => CallToolResult::success(vec![ContentBlock::text(text)]),
            Err(error) => CallToolResult::error(vec![ContentBlock::text(error.to_string())]),
        };
        Ok(result.into())
    }

    async fn list_resources(
        &self,
        _: Option<PaginatedRequestParams>,
        _: RequestContext<RoleServer>,
    ) -> Reply<ListResourcesResult> {
        self.work(Agent::resources).await?.map(ListResourcesResult::with_all_items).map_err(internal)
    }

    async fn read_resource(
        &self,
        request: ReadResourceRequestParams,
        _: RequestContext<RoleServer>,
    ) -> Reply<ReadResourceResponse> {
        let uri = request.uri.clone();
        let text = self.work(move |agent| agent.read(&uri)).await?;
        let text = text.map_err(|error| ErrorData::resource_not_found(error.to_string(), None))?;
        Ok(ReadResourceResult::new(vec![ResourceContents::text(text, request.uri)]).into())
    }
}

fn internal(cause: impl std::fmt::Display) -> ErrorData {
    ErrorData::internal_error(cause.to_string(), None)
}
