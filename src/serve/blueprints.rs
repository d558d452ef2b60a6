//! Solves projects, and keeps the latest blueprints.
//!
//! A solve cannot be stopped, and one of many rows can take minutes. So it has a thread of its own, those who wait for
//! it hold no worker, and the few places for large solves are apart from those for the rest.

use std::collections::VecDeque;
use std::num::NonZeroU16;
use std::sync::{Arc, Mutex};

use tokio::sync::{OwnedSemaphorePermit, watch};

use super::projects::{Chosen, lock};
use super::workers::Workers;
use super::{Answer, Refusal};
use crate::Result;
use crate::project::Project;
use crate::rows::Blueprint;
use crate::solve::Target;

/// A solve is large if some table is to have more rows than this.
const LARGE: u64 = 10_000;
const LARGE_AT_ONCE: NonZeroU16 = NonZeroU16::new(2).unwrap();

/// `None` until the solve has ended.
type Slot = watch::Receiver<Option<Result<Arc<Blueprint>>>>;

pub struct Blueprints {
    small: Lane,
    large: Lane,
}

struct Lane {
    solvers: Workers,
    most_kept: usize,
    /// The most recently used comes last.
    kept: Mutex<VecDeque<(String, Slot)>>,
}

impl Blueprints {
    pub fn new(max_jobs: NonZeroU16) -> Self {
        let lane = |at_once, most_kept| Lane { solvers: Workers::new(at_once), most_kept, kept: Mutex::default() };
        Self { small: lane(max_jobs, 8), large: lane(LARGE_AT_ONCE.min(max_jobs), 4) }
    }

    /// Requests that want the same blueprint share one solve.
    pub async fn get(&self, chosen: &Chosen, target: Target) -> Answer<Arc<Blueprint>> {
        let lane = if largest_count(&chosen.project) > LARGE { &self.large } else { &self.small };
        let project = chosen.project.clone();
        lane.get(format!("{} {target:?}", chosen.identity), move || project.blueprint(target)).await
    }
}

impl Lane {
    async fn get(
        &self,
        key: String,
        solve: impl FnOnce() -> Result<Blueprint> + Send + 'static,
    ) -> Answer<Arc<Blueprint>> {
        let mut slot = match self.find(&key) {
            Some(slot) => slot,
            None => {
                let place = self.solvers.place().await;
                // Another request may have begun it meanwhile.
                self.find(&key).map_or_else(|| place.map(|place| self.begin(key, place, solve)), Ok)?
            }
        };
        let solved = slot.wait_for(Option::is_some).await.ok().and_then(|solved| solved.clone());
        Ok(solved.ok_or_else(Refusal::internal)??)
    }

    fn find(&self, key: &str) -> Option<Slot> {
        let mut kept = lock(&self.kept);
        let entry = kept.iter().position(|(other, _)| other == key).and_then(|place| kept.remove(place))?;
        kept.push_back(entry);
        kept.back().map(|(_, slot)| slot.clone())
    }

    fn begin(
        &self,
        key: String,
        place: OwnedSemaphorePermit,
        solve: impl FnOnce() -> Result<Blueprint> + Send + 'static,
    ) -> Slot {
        let (solver, slot) = watch::channel(None);
        tokio::task::spawn_blocking(move || {
            let _place = place;
            solver.send_replace(Some(solve().map(Arc::new)));
        });
        // One that is under way is never forgotten, or it would be begun again.
        let has_ended = |(_, slot): &(String, Slot)| slot.has_changed().is_err();
        let mut kept = lock(&self.kept);
        while let Some(oldest) = kept.iter().position(has_ended).filter(|_| kept.len() >= self.most_kept) {
            kept.remove(oldest);
        }
        kept.push_back((key, slot.clone()));
        slot
    }
}

fn largest_count(Project { recipe, .. }: &Project) -> u64 {
    let own = recipe.tables.iter().map(|table| &table.count).chain([&recipe.users.count]);
    own.flatten().map(|count| count.value).fold(recipe.count, u64::max)
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use futures_util::FutureExt;

    use super::*;
    use crate::Error;

    #[tokio::test]
    async fn a_slow_solve_is_shared_outlasts_its_client_and_keeps_only_new_ones_waiting() {
        let lane = Blueprints::new(NonZeroU16::MIN).large;
        let ask = |key: &str| lane.get(key.into(), || Err(Error::input("quick"))).map(|it| format!("{:?}", it.err()));
        assert!(ask("early").await.contains("quick"));

        let (finish, finished) = mpsc::channel();
        let slow = lane.get("slow".into(), move || Err(Error::input(finished.recv().unwrap_or("never"))));
        assert!(tokio::time::timeout(std::time::Duration::from_millis(500), slow).await.is_err());
        assert!(ask("early").await.contains("quick"));
        assert!(ask("late").await.contains("ERR_BUSY"));

        finish.send("at last").unwrap();
        assert!(ask("slow").await.contains("at last"));
        assert!(ask("late").await.contains("quick"));
    }
}
