//! Runs independent jobs on scoped threads. A pool would outlive the call, and hosts unload the library or fork.

use super::progress;
use crate::error::{Error, Result};
use once_cell::race::OnceNonZeroUsize;
use std::num::NonZeroUsize;
use std::sync::{Mutex, PoisonError};
use std::thread;

/// The number of threads to use when the caller leaves the choice to us.
pub fn available_threads() -> usize {
    static CORES: OnceNonZeroUsize = OnceNonZeroUsize::new();
    CORES.get_or_init(|| thread::available_parallelism().unwrap_or(NonZeroUsize::MIN)).get()
}

struct Queue<I> {
    jobs: I,
    first_failure: Option<(usize, Error)>,
}

/// Runs `work` on every job, giving each thread its own `scratch()`.
///
/// Jobs start in order and the earliest failure is the one reported, so errors do not depend on the thread count.
pub fn for_each<J, S>(
    threads: usize,
    jobs: impl ExactSizeIterator<Item = J> + Send,
    scratch: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, J) -> Result<()> + Sync,
) -> Result<()> {
    let count = jobs.len();
    let queue = Mutex::new(Queue { jobs: jobs.enumerate(), first_failure: None });
    let lock = || queue.lock().unwrap_or_else(PoisonError::into_inner);
    let next_job = || {
        let mut queue = lock();
        if queue.first_failure.is_some() { None } else { queue.jobs.next() }
    };
    let drain = || {
        let mut scratch = scratch();
        while let Some((index, job)) = next_job() {
            if let Err(error) = progress::part(index, count, || work(&mut scratch, job)) {
                let mut queue = lock();
                if queue.first_failure.as_ref().is_none_or(|(earliest, _)| index < *earliest) {
                    queue.first_failure = Some((index, error));
                }
            }
        }
    };
    let helpers = threads.min(count).saturating_sub(1);
    if helpers == 0 {
        drain();
    } else {
        thread::scope(|scope| {
            // A thread that cannot be started only costs speed.
            let started: Vec<_> =
                (0..helpers).map_while(|_| thread::Builder::new().spawn_scoped(scope, drain).ok()).collect();
            drain();
            // The scope alone would not wait for the threads to leave the library's code.
            for helper in started {
                helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            }
        });
    }
    let failure = lock().first_failure.take();
    failure.map_or(Ok(()), |(_, error)| Err(error))
}

/// The results of `work(0)` to `work(count - 1)`, in order.
pub fn map<T: Send>(threads: usize, count: usize, work: impl Fn(usize) -> Result<T> + Sync) -> Result<Vec<T>> {
    let mut results = super::limits::reserved(count)?;
    results.resize_with(count, || None);
    for_each(
        threads,
        results.iter_mut().enumerate(),
        || (),
        |(), (index, slot)| {
            *slot = Some(work(index)?);
            Ok(())
        },
    )?;
    Ok(results.into_iter().flatten().collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_earliest_failure_is_reported_for_any_thread_count() {
        for threads in [1, 2, 8] {
            let outcome =
                map(threads, 500, |job| if job % 100 == 37 { Err(error!(Data, "job {job}")) } else { Ok(job) });
            assert_eq!(outcome.unwrap_err().to_string(), "job 37");
            assert_eq!(map(threads, 5, |job| Ok(job * job)).unwrap(), [0, 1, 4, 9, 16]);
        }
    }
}
