//! Runs the work of requests on threads, only so many at once.

use std::num::NonZeroU16;
use std::sync::{Arc, Weak};
use std::time::Duration;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::task::JoinHandle;

use super::{Answer, App, Refusal, json_response};

/// How long a request waits for its turn, so that a short burst is served rather than refused.
const PATIENCE: Duration = Duration::from_secs(2);

pub struct Workers(Arc<Semaphore>);

impl Workers {
    pub fn new(count: NonZeroU16) -> Self {
        Self(Arc::new(Semaphore::new(count.get().into())))
    }

    pub async fn place(&self) -> Answer<OwnedSemaphorePermit> {
        let turn = tokio::time::timeout(PATIENCE, self.0.clone().acquire_owned()).await;
        turn.ok().and_then(Result::ok).ok_or_else(Refusal::busy)
    }
}

/// Lets a long job see whether anybody still waits for it.
pub struct Client(Weak<()>);

impl Client {
    /// The client counts as there until the first of these is dropped, as a handler is when its connection closes.
    pub fn new() -> (Arc<()>, Self) {
        let presence = Arc::new(());
        let client = Self(Arc::downgrade(&presence));
        (presence, client)
    }

    pub fn has_left(&self) -> bool {
        self.0.strong_count() == 0
    }
}

impl App {
    /// The job keeps its place until it ends, even if its client has gone.
    pub(super) async fn start<T: Send + 'static>(
        self: &Arc<Self>,
        job: impl FnOnce(&Self) -> T + Send + 'static,
    ) -> Answer<JoinHandle<T>> {
        let (app, place) = (self.clone(), self.workers.place().await?);
        Ok(tokio::task::spawn_blocking(move || {
            let _place = place;
            job(&app)
        }))
    }

    pub(super) async fn work<T: Send + 'static>(
        self: &Arc<Self>,
        job: impl FnOnce(&Self) -> Answer<T> + Send + 'static,
    ) -> Answer<T> {
        self.start(job).await?.await.map_err(|_| Refusal::internal())?
    }

    pub(super) async fn json(
        self: &Arc<Self>,
        job: impl FnOnce(&Self) -> Answer<serde_json::Value> + Send + 'static,
    ) -> Answer {
        self.work(|app| Ok(json_response(job(app)?.to_string()))).await
    }
}

/// The GNU allocator gives threads up to eight heaps a core, and each heap keeps its own peak. With work that moves
/// from thread to thread, memory would creep up until every heap had held the most that any can.
pub fn share_heaps() {
    // SAFETY: this sets one of the allocator's limits, under the allocator's own lock.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 2);
    }
}
