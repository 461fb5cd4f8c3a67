//! Jobs on several threads, with their output in the jobs' order and in bounded memory.

use std::io;
use std::iter::Fuse;
use std::num::NonZeroUsize;
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread::{self, Scope};

/// How many messages may wait for the consumer, over all jobs.
const WAITING_MESSAGES: usize = 192;

/// Messages are handed over this many at a time, since waking the consumer takes a core from a worker.
const BATCH: usize = 16;

/// How many jobs may be unconsumed for each thread, so that one slow job does not leave the other threads idle.
const JOBS_PER_THREAD: usize = 3;

/// More threads than this only cost memory.
const MAX_THREADS: usize = 256;

/// The number of threads to use: `wanted`, or by default one for each core.
pub(crate) fn threads(wanted: Option<NonZeroUsize>) -> usize {
    wanted.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get).min(MAX_THREADS)
}

/// What a job sends its messages to. After an error the job should stop.
pub(crate) type Emit<'e, M> = dyn FnMut(M) -> io::Result<()> + 'e;

/// Does `work` on each job, and gives `consume` what it emits as if the jobs had run one after another.
/// Stops at the first error of `consume`, which runs on the calling thread.
pub(crate) fn run<J, M: Send>(
    threads: usize,
    mut jobs: impl Iterator<Item = J> + Send,
    work: impl Fn(J, &mut Emit<'_, M>) -> io::Result<()> + Sync,
    mut consume: impl FnMut(M) -> io::Result<()>,
) -> io::Result<()> {
    if threads <= 1 {
        return jobs.try_for_each(|job| work(job, &mut consume));
    }
    let window = threads.saturating_mul(JOBS_PER_THREAD);
    let waiting = WAITING_MESSAGES.div_ceil(window);
    let pool = Pool { jobs: Mutex::new(jobs.fuse()), work, batch: waiting.min(BATCH), waiting };
    thread::scope(|scope| {
        // Made inside the scope, so that it is dropped, and the workers stop, before the scope waits for them.
        let (queue, outputs) = sync_channel(window - 1);
        pool.start_workers(scope, queue, threads)?;
        outputs.into_iter().flatten().flatten().try_for_each(consume)
    })
}

/// What the workers share. Each fetches its own jobs, so that a tile is read on the core that evaluates it.
struct Pool<I, W> {
    jobs: Mutex<Fuse<I>>,
    work: W,
    batch: usize,
    /// How many messages of one job may wait.
    waiting: usize,
}

/// Carries one channel of messages for each job to the consumer, in the jobs' order.
type Queue<M> = SyncSender<Receiver<Vec<M>>>;

impl<I: Iterator + Send, W: Sync> Pool<I, W> {
    /// Starts up to `count` workers, each once the one before it has found a job.
    fn start_workers<'s, M: Send + 's>(
        &'s self,
        scope: &'s Scope<'s, '_>,
        queue: Queue<M>,
        count: usize,
    ) -> io::Result<()>
    where
        W: Fn(I::Item, &mut Emit<'_, M>) -> io::Result<()>,
    {
        let serve = move || {
            let mut others = count - 1;
            while let Some((job, batches)) = self.next_job(&queue) {
                if others > 0 {
                    // If the system has no more threads to give, those that run do the work.
                    _ = self.start_workers(scope, queue.clone(), std::mem::take(&mut others));
                }
                // This fails only when the consumer has stopped, and the consumer reports its own error.
                if self.perform(job, &batches).is_err() {
                    break;
                }
            }
        };
        thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, serve).map(drop)
    }

    fn next_job<M>(&self, queue: &Queue<M>) -> Option<(I::Item, SyncSender<Vec<M>>)> {
        let (batches, output) = sync_channel(self.waiting / self.batch);
        let mut jobs = self.jobs.lock().ok()?;
        queue.send(output).ok()?;
        Some((jobs.next()?, batches))
    }

    fn perform<M>(&self, job: I::Item, batches: &SyncSender<Vec<M>>) -> io::Result<()>
    where
        W: Fn(I::Item, &mut Emit<'_, M>) -> io::Result<()>,
    {
        let send = |batch| batches.send(batch).map_err(|_| io::Error::from(io::ErrorKind::BrokenPipe));
        let mut batch = Vec::new();
        (self.work)(job, &mut |message| {
            batch.push(message);
            if batch.len() < self.batch { Ok(()) } else { send(std::mem::take(&mut batch)) }
        })?;
        send(batch)
    }
}

/// The size of a main thread's stack, so that a deep expression behaves the same with any number of threads.
const STACK_BYTES: usize = 8 << 20;

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;

    fn count_to(job: usize, emit: &mut Emit<'_, (usize, usize)>) -> io::Result<()> {
        (0..job * 37 % 101).try_for_each(|step| emit((job, step)))
    }

    #[test]
    fn the_order_does_not_depend_on_the_threads() {
        let collect = |threads| {
            let mut seen = Vec::new();
            let keep = |message| {
                seen.push(message);
                Ok(())
            };
            run(threads, 0..60, count_to, keep).unwrap();
            seen
        };
        assert!(collect(1).is_sorted());
        assert_eq!(collect(2), collect(1));
        assert_eq!(collect(7), collect(1));
    }

    #[test]
    fn jobs_run_side_by_side() {
        let all_three = std::sync::Barrier::new(3);
        let meet = |job, emit: &mut Emit<'_, usize>| {
            all_three.wait();
            emit(job)
        };
        let mut sum = 0;
        let add = |job| {
            sum += job;
            Ok(())
        };
        run(3, 0..30, meet, add).unwrap();
        assert_eq!(sum, 435);
    }

    #[test]
    fn a_worker_that_panics_does_not_leave_the_consumer_waiting() {
        let broken = |_, _: &mut Emit<'_, ()>| panic!("as a host's function may");
        assert!(std::panic::catch_unwind(|| run(2, 0..100, broken, Ok)).is_err());
    }

    #[test]
    fn endless_work_neither_runs_ahead_nor_outlives_the_consumer() {
        let emitted = AtomicUsize::new(0);
        let endless = |_, emit: &mut Emit<'_, usize>| loop {
            emit(emitted.fetch_add(1, Ordering::Relaxed))?;
        };
        let mut consumed = 0;
        let consume = |_| {
            consumed += 1;
            if consumed < 5000 { Ok(()) } else { Err(io::Error::other("enough")) }
        };
        assert_eq!(run(3, 0.., endless, consume).unwrap_err().to_string(), "enough");
        assert!(emitted.into_inner() < 5000 + 2 * WAITING_MESSAGES);
    }
}
