//! Runs independent jobs on scoped threads. A pool would outlive the call, and hosts unload the library or fork.

use super::{float_state, progress};
use crate::{Error, Result};
use once_cell::race::OnceNonZeroUsize;
use std::cell::Cell;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::thread;

/// The number of threads to use when the caller leaves the choice to us.
pub fn available_threads() -> usize {
    static CORES: OnceNonZeroUsize = OnceNonZeroUsize::new();
    CORES.get_or_init(|| thread::available_parallelism().unwrap_or(NonZeroUsize::MIN)).get()
}

/// The helper threads of every call in the process. A host may call on a thread for each core, as Excel does.
static HELPERS: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    /// Whether this thread is one of several that share some jobs.
    static IS_SHARING: Cell<bool> = const { Cell::new(false) };
}

/// A permit for one helper thread, which counts among [`HELPERS`] until it is dropped.
struct Permit;

impl Permit {
    /// The process may have as many helpers as one call could use alone. Jobs within a job must also keep their
    /// call, whose other helpers are among those, to its `threads`.
    fn take(threads: usize, is_nested: bool) -> Option<Self> {
        let max = if is_nested { threads } else { threads.max(available_threads()) } - 1;
        let taken = HELPERS.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |now| (now < max).then_some(now + 1));
        taken.is_ok().then(|| Self)
    }
}

impl Drop for Permit {
    fn drop(&mut self) {
        HELPERS.fetch_sub(1, Ordering::Relaxed);
    }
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
    let drain = |before_job: &mut dyn FnMut(usize)| {
        let mut scratch = scratch();
        while let Some((index, job)) = next_job() {
            before_job(index);
            if let Err(error) = progress::part(index, count, || work(&mut scratch, job)) {
                let mut queue = lock();
                if queue.first_failure.as_ref().is_none_or(|(earliest, _)| index < *earliest) {
                    queue.first_failure = Some((index, error));
                }
            }
        }
    };
    if threads.min(count) <= 1 {
        drain(&mut |_| {});
    } else {
        let is_nested = IS_SHARING.replace(true);
        thread::scope(|scope| {
            let mut started = Vec::new();
            let mut wanted = threads - 1;
            let drain = &drain;
            // Permits fall free as other calls end, so the caller looks for them before each job.
            drain(&mut |index| {
                while started.len() < wanted.min(count - index - 1)
                    && let Some(permit) = Permit::take(threads, is_nested)
                {
                    let help = move || {
                        let _permit = permit;
                        IS_SHARING.set(true);
                        // On Windows, any DLL of the host may set the state of a new thread.
                        float_state::in_default(|| drain(&mut |_| {}));
                    };
                    match thread::Builder::new().spawn_scoped(scope, help) {
                        Ok(helper) => started.push(helper),
                        // A thread that cannot be started only costs speed.
                        Err(_) => wanted = 0,
                    }
                }
            });
            IS_SHARING.set(is_nested);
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

    #[test]
    fn jobs_within_jobs_keep_to_the_calls_threads() {
        let busy = AtomicUsize::new(0);
        let max = AtomicUsize::new(0);
        let inner = |_| {
            max.fetch_max(busy.fetch_add(1, Ordering::SeqCst) + 1, Ordering::SeqCst);
            thread::sleep(std::time::Duration::from_millis(1));
            Ok(busy.fetch_sub(1, Ordering::SeqCst))
        };
        map(2, 6, |_| map(2, 6, inner)).unwrap();
        assert!(max.into_inner() <= 2);
    }
}
