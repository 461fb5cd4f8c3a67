//! Jobs on several threads, with their output in the jobs' order and in bounded memory.

use std::collections::VecDeque;
use std::io;
use std::num::NonZeroUsize;
use std::sync::{Mutex, PoisonError, mpsc};

/// How many messages may wait for the consumer, over all jobs.
const WAITING_MESSAGES: usize = 192;

/// Jobs in hand for each thread, so that one slow job does not leave the other threads idle.
const JOBS_PER_THREAD: usize = 3;

/// More threads than this only cost memory.
const MAX_THREADS: usize = 256;

/// As many threads as are `wanted`, or else one for each core.
pub(crate) fn threads(wanted: Option<NonZeroUsize>) -> usize {
    wanted.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get).min(MAX_THREADS)
}

/// Takes a message of a job. After an error the job should stop.
pub(crate) type Emit<'e, M> = dyn FnMut(M) -> io::Result<()> + 'e;

/// Does `work` on each job, and gives `consume` what it emits as if the jobs had run one after another.
/// Stops at the first error of `consume`. The calling thread draws the jobs and runs `consume`.
pub(crate) fn run<J: Send, M: Send>(
    threads: usize,
    mut jobs: impl Iterator<Item = J>,
    work: impl Fn(J, &mut Emit<'_, M>) -> io::Result<()> + Sync,
    mut consume: impl FnMut(M) -> io::Result<()>,
) -> io::Result<()> {
    if threads <= 1 {
        return jobs.try_for_each(|job| work(job, &mut consume));
    }
    keep_freed_memory();
    let (submit, queue) = mpsc::channel::<(J, mpsc::SyncSender<M>)>();
    let queue = Mutex::new(queue);
    let take = || queue.lock().unwrap_or_else(PoisonError::into_inner).recv();
    let serve = || {
        while let Ok((job, messages)) = take() {
            // The only error is that the consumer has stopped, and it knows why.
            _ = work(job, &mut |message| {
                messages.send(message).map_err(|_| io::ErrorKind::BrokenPipe.into())
            });
        }
    };
    std::thread::scope(|scope| {
        // Owned here, so that the workers see both ends close however this returns.
        let (submit, mut in_hand) = (submit, VecDeque::new());
        let window = threads.saturating_mul(JOBS_PER_THREAD);
        let (mut jobs, mut workers) = (jobs.fuse(), 0);
        loop {
            for job in jobs.by_ref().take(window - in_hand.len()) {
                if workers < threads {
                    std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, serve)?;
                    workers += 1;
                }
                let (messages, receiver) = mpsc::sync_channel(WAITING_MESSAGES.div_ceil(window));
                _ = submit.send((job, messages));
                in_hand.push_back(receiver);
            }
            let Some(oldest) = in_hand.pop_front() else { return Ok(()) };
            oldest.into_iter().try_for_each(&mut consume)?;
        }
    })
}

/// Jobs are allocated on one thread and freed on another, so glibc would hand their pages to the system and fault
/// them back in, at a third of the run's time. It keeps up to twice the largest block that it has seen freed.
fn keep_freed_memory() {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(8 << 20)));
}

/// As much as a main thread has, so that an expression's depth is no more of a problem on one thread than another.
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
