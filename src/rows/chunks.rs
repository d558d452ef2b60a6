//! Runs a range of rows in parallel chunks, and hands the results over in order.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::str::FromStr;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

use super::{Row, TableRows};
use crate::{Error, Result};

/// For any thread that solves or makes rows: what the main thread has on Linux and macOS.
pub const STACK: usize = 8 << 20;

/// Small enough to stay in a core's cache between being written and being sent on.
const CHUNK_BYTES: usize = 256 << 10;
/// The first chunk shows how wide the rows are.
const FIRST_CHUNK_ROWS: u64 = 64;
/// How many chunks each thread may be ahead of the consumer.
const CHUNKS_AHEAD: usize = 4;
const MOST_THREADS: usize = 256;

pub fn all_cores() -> NonZeroUsize {
    thread::available_parallelism().unwrap_or(NonZeroUsize::MIN)
}

/// One of `of` equal parts of every table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    /// From 1.
    number: u64,
    of: u64,
}

impl Shard {
    pub const WHOLE: Self = Self { number: 1, of: 1 };

    /// This shard's rows in a table of `len`.
    pub fn range(self, len: u64) -> Range<u64> {
        let edge = |shards: u64| (u128::from(len) * u128::from(shards) / u128::from(self.of)) as u64;
        edge(self.number - 1)..edge(self.number)
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.split_once('/').map(|(number, of)| (number.parse(), of.parse())) {
            Some((Ok(number), Ok(of))) if (1..=of).contains(&number) => Ok(Self { number, of }),
            _ => Err(Error::input(format!("`{text}` is not a shard")).help("write I/N with I from 1 to N, as in 2/8")),
        }
    }
}

impl std::fmt::Display for Shard {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}/{}", self.number, self.of)
    }
}

/// Encodes the rows in `range`, and gives `consume` each chunk's bytes and row count, in order, on the calling thread.
///
/// `encode` appends one row, given its number. Chunks end where rows do, at places that do not depend on `threads`.
pub fn encode_rows(
    rows: TableRows<'_>,
    range: Range<u64>,
    threads: NonZeroUsize,
    encode: impl Fn(u64, &Row, &mut Vec<u8>) -> Result<()> + Sync,
    mut consume: impl FnMut(&[u8], u64) -> Result<()>,
) -> Result<()> {
    let worker = || {
        let (mut cursor, encode) = (rows.cursor(), &encode);
        move |chunk: Range<u64>, out: &mut Vec<u8>| {
            out.clear();
            cursor.each(chunk, |number, row| encode(number, row, out))
        }
    };
    if range.is_empty() {
        return Ok(());
    }
    let first = range.start..range.end.min(range.start.saturating_add(FIRST_CHUNK_ROWS));
    let mut bytes = Vec::new();
    worker()(first.clone(), &mut bytes)?;
    consume(&bytes, first.end - first.start)?;
    let chunk_rows = (CHUNK_BYTES as u64 * FIRST_CHUNK_ROWS / bytes.len().max(1) as u64).clamp(1, 1 << 15);
    in_order(first.end..range.end, chunk_rows, threads, worker, |bytes, chunk| consume(bytes, chunk.end - chunk.start))
}

/// Cuts `range` into chunks, fills a buffer for each, and consumes the buffers in order on the calling thread.
///
/// Each thread makes one `worker`. Buffers come back to the workers as `consume` left them. The calling thread is one
/// of the `threads`, and works whenever there is nothing to consume. The error is that of the first chunk that fails.
pub fn in_order<B, W>(
    range: Range<u64>,
    chunk_rows: u64,
    threads: NonZeroUsize,
    worker: impl Fn() -> W + Sync,
    mut consume: impl FnMut(&mut B, Range<u64>) -> Result<()>,
) -> Result<()>
where
    B: Default + Send,
    W: FnMut(Range<u64>, &mut B) -> Result<()>,
{
    let chunks = range.end.saturating_sub(range.start).div_ceil(chunk_rows);
    if chunks == 0 {
        return Ok(());
    }
    let threads = (threads.get().min(MOST_THREADS) as u64).min(chunks) as usize;
    let buffers = (0..threads * CHUNKS_AHEAD).map(|_| B::default()).collect();
    let state = State { next: 0, free: buffers, filled: BTreeMap::new(), stopped: false };
    let queue = Queue { range, chunk_rows, chunks, state: Mutex::new(state), changed: Condvar::new() };
    thread::scope(|scope| {
        let _stop = StopOnDrop(&queue);
        for _ in 1..threads {
            // A thread that the system refuses is not missed: the others take its chunks.
            let _ = thread::Builder::new().stack_size(STACK).spawn_scoped(scope, || queue.help(&mut worker()));
        }
        queue.lead(&mut worker(), &mut consume)
    })
}

struct Queue<B> {
    range: Range<u64>,
    chunk_rows: u64,
    chunks: u64,
    state: Mutex<State<B>>,
    changed: Condvar,
}

struct State<B> {
    /// The first chunk that no thread has taken.
    next: u64,
    /// A chunk is only taken with one of these, which bounds memory.
    free: Vec<B>,
    filled: BTreeMap<u64, Result<B>>,
    stopped: bool,
}

type Locked<'a, B> = MutexGuard<'a, State<B>>;

impl<B> Queue<B> {
    fn lead(
        &self,
        fill: &mut impl FnMut(Range<u64>, &mut B) -> Result<()>,
        consume: &mut impl FnMut(&mut B, Range<u64>) -> Result<()>,
    ) -> Result<()> {
        let mut state = self.lock();
        for chunk in 0..self.chunks {
            let mut buffer = loop {
                match state.filled.remove(&chunk) {
                    Some(filled) => break filled?,
                    // A thread panicked, and the scope will pass that on.
                    None if state.stopped => return Ok(()),
                    None => state = self.work_or_wait(state, fill),
                }
            };
            drop(state);
            consume(&mut buffer, self.rows(chunk))?;
            state = self.lock();
            state.free.push(buffer);
            self.changed.notify_all();
        }
        Ok(())
    }

    fn help(&self, fill: &mut impl FnMut(Range<u64>, &mut B) -> Result<()>) {
        let stop_on_panic = StopOnDrop(self);
        let mut state = self.lock();
        while !state.stopped && state.next < self.chunks {
            state = self.work_or_wait(state, fill);
        }
        std::mem::forget(stop_on_panic);
    }

    fn work_or_wait<'a>(
        &'a self,
        mut state: Locked<'a, B>,
        fill: &mut impl FnMut(Range<u64>, &mut B) -> Result<()>,
    ) -> Locked<'a, B> {
        let chunk = state.next;
        let Some(mut buffer) = state.free.pop_if(|_| chunk < self.chunks) else {
            return self.changed.wait(state).unwrap_or_else(PoisonError::into_inner);
        };
        state.next += 1;
        drop(state);
        let filled = fill(self.rows(chunk), &mut buffer).map(|()| buffer);
        let mut state = self.lock();
        state.filled.insert(chunk, filled);
        self.changed.notify_all();
        state
    }

    fn rows(&self, chunk: u64) -> Range<u64> {
        let start = self.range.start + chunk * self.chunk_rows;
        start..self.range.end.min(start.saturating_add(self.chunk_rows))
    }

    fn lock(&self) -> Locked<'_, B> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Releases the other threads when one ends early.
struct StopOnDrop<'a, B>(&'a Queue<B>);

impl<B> Drop for StopOnDrop<'_, B> {
    fn drop(&mut self) {
        self.0.lock().stopped = true;
        self.0.changed.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicU64, Ordering};

    use super::*;

    fn threads(count: usize) -> NonZeroUsize {
        NonZeroUsize::new(count).unwrap()
    }

    fn list(chunk: Range<u64>, out: &mut Vec<u64>) -> Result<()> {
        out.extend(chunk);
        Ok(())
    }

    #[test]
    fn chunks_arrive_in_order_with_any_threads() {
        for count in [1, 2, 7] {
            let mut seen = Vec::new();
            let consume = |numbers: &mut Vec<u64>, _| {
                seen.append(numbers);
                Ok(())
            };
            in_order(5..10_000, 13, threads(count), || list, consume).unwrap();
            assert!(seen.into_iter().eq(5..10_000));
        }
    }

    #[test]
    fn the_first_failing_chunk_gives_the_error() {
        let fill = |chunk: Range<u64>, _: &mut ()| match chunk.start {
            start @ 50.. => Err(Error::input(start.to_string())),
            _ => Ok(()),
        };
        let error = in_order(0..u64::MAX, 10, threads(4), || fill, |_, _| Ok(())).unwrap_err();
        assert_eq!(error.message(), "50");
    }

    #[test]
    fn workers_stay_near_a_consumer_that_stops() {
        let filled = AtomicU64::new(0);
        let fill = |_, _: &mut ()| {
            filled.fetch_add(1, Ordering::Relaxed);
            Ok(())
        };
        let consume = |_: &mut (), _| {
            thread::sleep(std::time::Duration::from_millis(20));
            Err(Error::input("full"))
        };
        assert!(in_order(0..u64::MAX, 1, threads(3), || fill, consume).is_err());
        assert!(filled.into_inner() <= 3 * CHUNKS_AHEAD as u64);
    }

    #[test]
    #[should_panic]
    fn a_panic_in_any_thread_does_not_hang_the_rest() {
        let fill = |chunk: Range<u64>, _: &mut ()| if chunk.start == 77 { panic!("on purpose") } else { Ok(()) };
        let _ = in_order(0..u64::MAX, 1, threads(3), || fill, |_, _| Ok(()));
    }

    #[test]
    fn shards_cover_a_table_exactly() {
        for (len, of) in [(0, 3), (2, 5), (100, 7), (u64::MAX, 9)] {
            let ranges: Vec<_> = (1..=of).map(|number| Shard { number, of }.range(len)).collect();
            assert_eq!((ranges[0].start, ranges[ranges.len() - 1].end), (0, len));
            assert!(ranges.windows(2).all(|pair| pair[0].end == pair[1].start));
        }
        assert!(["0/2", "3/2", "1/0", "2", "a/b"].iter().all(|text| text.parse::<Shard>().is_err()));
    }
}
