//! Many threads share one model through the C ABI.

#![allow(unsafe_code)]

use super::abi::message;
use esgkit::ffi::*;
use std::ffi::CString;
use std::ptr;
use std::sync::Barrier;

const THREADS: usize = 64;
const STEPS: usize = 24;

#[derive(Clone, Copy)]
struct Shared(*mut esg_model);

// SAFETY: the header promises that threads may share a model.
unsafe impl Sync for Shared {}

impl Shared {
    fn path(&self, scenario: usize, options: &str) -> (esg_status, [f64; STEPS]) {
        let options = CString::new(options).unwrap();
        let mut path = [0.0; STEPS];
        // SAFETY: the model is alive, and the buffer is as long as stated.
        let status =
            unsafe { esg_simulate_path(self.0, 7, scenario as u64, STEPS, options.as_ptr(), path.as_mut_ptr(), STEPS) };
        (status, path)
    }

    fn put(&self, strike: f64) -> (esg_status, f64) {
        let mut price = 0.0;
        // SAFETY: the model is alive.
        (unsafe { esg_put_price(self.0, 100.0, strike, 2.0, 0.05, 0.0, &mut price) }, price)
    }
}

#[test]
fn each_of_64_threads_gets_its_own_results_and_messages() {
    let mut model = Shared(ptr::null_mut());
    // SAFETY: the text ends in a zero byte.
    assert_eq!(unsafe { esg_model_new(c"hardy-tse".as_ptr(), &mut model.0) }, ESG_OK);
    let results = |thread: usize| (model.path(thread, ""), model.put(60.0 + thread as f64));
    let alone: Vec<_> = (0..THREADS).map(results).collect();
    assert!(alone.iter().all(|(path, put)| (path.0, put.0) == (ESG_OK, ESG_OK)));
    assert!(alone.windows(2).all(|pair| pair[0].0 != pair[1].0 && pair[0].1 != pair[1].1));

    let barrier = Barrier::new(THREADS);
    // A thread that panicked would leave the others at the barrier, so each one only lists what it saw.
    let work = |thread: usize| {
        let mut wrong = Vec::new();
        for round in 0..20 {
            let (status, own) = match (thread + round) % 2 {
                0 => (model.path(thread, &format!("key_{thread}_{round}=1")).0, format!("\"key_{thread}_{round}\"")),
                _ => {
                    (model.put(-((1000 * thread + round) as f64) - 0.5).0, format!("not -{}.5", 1000 * thread + round))
                }
            };
            // Every thread has failed before any reads its message.
            barrier.wait();
            if status != ESG_ERROR_ARGUMENT || results(thread) != alone[thread] || !message().contains(&own) {
                wrong.push(format!("thread {thread}, round {round}: {}", message()));
            }
        }
        wrong
    };
    let wrong: Vec<String> = std::thread::scope(|scope| {
        let threads: Vec<_> = (0..THREADS).map(|thread| scope.spawn(move || work(thread))).collect();
        threads.into_iter().flat_map(|thread| thread.join().unwrap()).collect()
    });
    assert_eq!(wrong, Vec::<String>::new());
    assert_eq!(message(), "");
    // SAFETY: no thread uses the model any more.
    unsafe { esg_model_free(model.0) };
}

#[test]
fn remembered_models_are_never_confused() {
    let block = |mu: f64| {
        let cells = ["model".into(), "iln".into(), "mu".into(), mu.into(), "sigma".into(), 0.04.into()];
        esgkit::Table::new(2, cells.into())
    };
    // More models than are remembered, with two that compare as equal.
    let means: Vec<f64> = (0..50).map(|n| f64::from(n) / 1e4).chain([-0.0]).collect();
    std::thread::scope(|scope| {
        for stride in [1, 2, 25, 50] {
            let means = &means;
            scope.spawn(move || {
                for &mu in means.iter().step_by(stride).cycle().take(300) {
                    let read = esgkit::call("model_get", &[&block(mu), &"mu".into()]).unwrap();
                    assert_eq!(read.row(0)[0].number().unwrap().to_bits(), mu.to_bits());
                }
            });
        }
    });
}
