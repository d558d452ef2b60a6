//! Runs the work of requests on threads, only so many at once.

use std::num::NonZeroU16;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Semaphore;
use tokio::task::JoinHandle;

use super::{Answer, App, Refusal, json_response};

/// How long a request waits for its turn, so that a short burst is served rather than refused.
const PATIENCE: Duration = Duration::from_secs(2);

pub struct Workers(Arc<Semaphore>);

impl Workers {
    pub fn new(count: NonZeroU16) -> Self {
        Self(Arc::new(Semaphore::new(count.get().into())))
    }
}

impl App {
    /// The job keeps its place until it ends, even if its client has gone.
    pub(super) async fn start<T: Send + 'static>(
        self: Arc<Self>,
        job: impl FnOnce(&Self) -> T + Send + 'static,
    ) -> Answer<JoinHandle<T>> {
        let turn = tokio::time::timeout(PATIENCE, self.workers.0.clone().acquire_owned()).await;
        let place = turn.ok().and_then(Result::ok).ok_or_else(Refusal::busy)?;
        Ok(tokio::task::spawn_blocking(move || {
            let _place = place;
            job(&self)
        }))
    }

    pub(super) async fn work(self: Arc<Self>, job: impl FnOnce(&Self) -> Answer + Send + 'static) -> Answer {
        self.start(job).await?.await.map_err(|_| Refusal::internal())?
    }

    pub(super) async fn json(
        self: Arc<Self>,
        job: impl FnOnce(&Self) -> Answer<serde_json::Value> + Send + 'static,
    ) -> Answer {
        self.work(|app| Ok(json_response(job(app)?.to_string()))).await
    }
}
