//! The C ABI as a C program sees it: bad pointers and sizes, messages, cancellation and the examples.

#![allow(unsafe_code, clippy::undocumented_unsafe_blocks)]

use crate::support::*;
use esgkit::ffi::*;
use std::ffi::{CStr, CString, c_char, c_void};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::ptr::{null, null_mut};

pub struct Handle(pub *mut esg_model);

impl Handle {
    pub fn new(text: &str) -> Self {
        let mut model = null_mut();
        succeeds(unsafe { esg_model_new(CString::new(text).unwrap().as_ptr(), &mut model) });
        Self(model)
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        unsafe { esg_model_free(self.0) }
    }
}

pub fn simulate(model: &Handle, seed: u64, first: u64, count: usize, steps: usize, options: &str) -> Vec<f64> {
    let options = CString::new(options).unwrap();
    let mut length = 0;
    succeeds(unsafe { esg_path_length(model.0, steps, options.as_ptr(), &mut length) });
    let mut out = vec![f64::NAN; count * length];
    succeeds(unsafe {
        esg_simulate(model.0, seed, first, count, steps, options.as_ptr(), out.as_mut_ptr(), out.len())
    });
    out
}

/// The whole text that `esg_last_error` or `esg_last_notes` gives.
fn last_text(copy: unsafe extern "C" fn(*mut c_char, usize) -> usize) -> String {
    let mut buffer = vec![0; unsafe { copy(null_mut(), 0) } + 1];
    unsafe {
        copy(buffer.as_mut_ptr(), buffer.len());
        CStr::from_ptr(buffer.as_ptr()).to_str().unwrap().into()
    }
}

pub fn message() -> String {
    last_text(esg_last_error)
}

#[track_caller]
fn succeeds(status: esg_status) {
    assert_eq!(status, ESG_OK, "{}", message());
}

#[track_caller]
fn fails(status: esg_status, expected: esg_status, parts: &[&str]) {
    assert_eq!(status, expected, "{}", message());
    assert_mentions(&message(), parts);
}

#[test]
fn null_pointers_are_named() {
    let tse = Handle::new("hardy-tse");
    let mut model = null_mut();
    let mut number = 0.0;
    let data = [1.0; 9];
    let out = &raw mut number;
    let data = data.as_ptr();
    unsafe {
        fails(esg_model_new(null(), &mut model), ESG_ERROR_POINTER, &["preset_or_json"]);
        fails(esg_model_new(c"hardy-tse".as_ptr(), null_mut()), ESG_ERROR_POINTER, &["out is"]);
        fails(esg_model_get(tse.0, null(), out), ESG_ERROR_POINTER, &["name is"]);
        fails(esg_fit(null(), data, 9, 1, null(), &mut model), ESG_ERROR_POINTER, &["model_name"]);
        fails(esg_fit(c"iln".as_ptr(), null(), 9, 1, null(), &mut model), ESG_ERROR_POINTER, &["data is"]);
        fails(esg_simulate_path(null(), 1, 0, 1, null(), out, 1), ESG_ERROR_POINTER, &["model is"]);
        fails(esg_simulate(tse.0, 1, 0, 1, 1, null(), null_mut(), 1), ESG_ERROR_POINTER, &["out is"]);
        fails(esg_rsln_cdf(tse.0, 1, 1.0, null_mut()), ESG_ERROR_POINTER, &["out is"]);
        fails(esg_put_price(null(), 1.0, 1.0, 1.0, 0.0, 0.0, out), ESG_ERROR_POINTER, &["model is"]);
        fails(esg_bev_surface(null(), 9, data, 1, data, 1, null(), out, 1), ESG_ERROR_POINTER, &["prices"]);
        fails(esg_bev_surface(data, 9, data, 1, null(), 1, null(), out, 1), ESG_ERROR_POINTER, &["moneyness"]);
        fails(esg_tail_risk(data.byte_add(1), 2, 0.5, null(), out, 4), ESG_ERROR_POINTER, &["losses is not aligned"]);
        fails(esg_call(c"fit".as_ptr(), null(), 2, &mut null_mut()), ESG_ERROR_POINTER, &["arguments"]);
        esg_model_free(null_mut());
        esg_table_free(null_mut());
    }
    assert!(model.is_null());
}

#[test]
fn short_buffers_and_overflowing_sizes_are_refused_untouched() {
    let tse = Handle::new("hardy-tse");
    let mut buffer = [7.0; 100];
    let ones = [1.0; 300];
    let out = buffer.as_mut_ptr();
    let ones = ones.as_ptr();
    unsafe {
        fails(esg_simulate(tse.0, 1, 0, 10, 12, null(), out, 100), ESG_ERROR_BUFFER, &["needs 120 doubles"]);
        fails(esg_bev_surface(ones, 300, ones, 2, ones, 3, null(), out, 5), ESG_ERROR_BUFFER, &["needs 6 doubles"]);
        fails(esg_simulate(tse.0, 1, 0, usize::MAX / 4, 360, null(), out, usize::MAX), ESG_ERROR_LIMIT, &["scenarios"]);
        fails(esg_simulate_path(tse.0, 1, 0, usize::MAX, null(), out, usize::MAX), ESG_ERROR_LIMIT, &["steps"]);
        fails(esg_simulate(tse.0, 1, u64::MAX, 2, 1, null(), out, 100), ESG_ERROR_ARGUMENT, &["overflow"]);
        fails(esg_fit(c"iln".as_ptr(), ones, usize::MAX, 2, null(), &mut null_mut()), ESG_ERROR_LIMIT, &["limit"]);
        fails(
            esg_bev_surface(ones, usize::MAX, ones, 1, ones, 1, null(), out, 5),
            ESG_ERROR_LIMIT,
            &["prices", "overflows"],
        );
        fails(esg_model_json(tse.0, out.cast(), 20, null_mut()), ESG_ERROR_BUFFER, &["bytes"]);
    }
    assert_eq!(buffer, [7.0; 100]);
}

#[test]
fn nan_data_and_invalid_parameters_are_named() {
    let tse = Handle::new("hardy-tse");
    let mut model = null_mut();
    let mut number = 0.0;
    let mut returns = simulate(&tse, 1, 0, 1, 100, "series=log_return");
    for (row, value, word) in [(0, f64::NAN, "NaN"), (41, f64::NAN, "NaN"), (99, f64::INFINITY, "infinite")] {
        let sound = std::mem::replace(&mut returns[row], value);
        let status = unsafe { esg_fit(c"rsln2".as_ptr(), returns.as_ptr(), 100, 1, null(), &mut model) };
        fails(status, ESG_ERROR_DATA, &[&format!("row {}", row + 1), word]);
        returns[row] = sound;
    }
    unsafe {
        fails(esg_model_new(c"hardy-tse;p12=1.5".as_ptr(), &mut model), ESG_ERROR_MODEL, &["p12", "0 to 1"]);
        fails(esg_model_new(c"\xff".as_ptr(), &mut model), ESG_ERROR_ARGUMENT, &["UTF-8"]);
        fails(esg_rsln_cdf(tse.0, 12, f64::NAN, &mut number), ESG_ERROR_ARGUMENT, &["x must"]);
        fails(esg_put_price(tse.0, f64::NAN, 1.0, 1.0, 0.0, 0.0, &mut number), ESG_ERROR_ARGUMENT, &["spot"]);
        fails(
            esg_simulate_path(tse.0, 1, 0, 1, c"thread=1".as_ptr(), &mut number, 1),
            ESG_ERROR_ARGUMENT,
            &["threads?"],
        );
    }
    assert!(number.is_nan());
}

#[test]
fn a_long_message_is_cut_between_characters() {
    let mut buffer = [1; 17];
    unsafe {
        esg_model_new(c"ŞŞŞ".as_ptr(), &mut null_mut());
        assert_eq!(esg_last_error(buffer.as_mut_ptr(), buffer.len()), message().len());
        assert_eq!(CStr::from_ptr(buffer.as_ptr()), c"unknown model \"");
        assert_eq!(esg_last_error(null_mut(), 0), message().len());
    }
}

#[test]
fn the_callback_receives_rising_progress_and_can_cancel() {
    unsafe extern "C" fn stop_halfway(done: f64, heard: *mut c_void) -> i32 {
        unsafe { &mut *heard.cast::<Vec<f64>>() }.push(done);
        i32::from(done > 0.5)
    }
    let tse = Handle::new("hardy-tse");
    let mut heard = Vec::<f64>::new();
    let mut out = vec![0.0; 4_000_000];
    unsafe {
        esg_set_progress_callback(Some(stop_halfway), (&raw mut heard).cast());
        let status = esg_simulate(tse.0, 1, 0, 40_000, 100, c"threads=1".as_ptr(), out.as_mut_ptr(), out.len());
        esg_set_progress_callback(None, null_mut());
        fails(status, ESG_ERROR_CANCELLED, &["cancelled"]);
    }
    assert!(heard.len() > 3 && heard.is_sorted() && out[0] > 0.0 && out[3_000_000] == 0.0);
}

/// Builds a C program in a folder, against the shared library. Run it without Cargo's `LD_LIBRARY_PATH`, which could
/// find a library left by an earlier build.
#[cfg(unix)]
pub fn compiled(source: &Path, folder: &Path) -> PathBuf {
    let libraries = std::env::current_exe().unwrap().with_file_name("");
    let program = folder.join(source.file_stem().unwrap());
    let mut compile = Command::new(std::env::var("CC").unwrap_or("cc".into()));
    compile.current_dir(root()).args([
        "-std=c99",
        "-Wall",
        "-Wextra",
        "-Wpedantic",
        "-Werror",
        "-Iinclude",
        "-Iexamples_c",
    ]);
    compile.arg(source).arg("-L").arg(&libraries).arg(format!("-Wl,-rpath,{}", libraries.display()));
    stdout(compile.args(["-lesgkit", "-lm", "-pthread", "-o"]).arg(&program).output().unwrap());
    program
}

/// `ESGKIT_C_RUNNER` names a program, such as Valgrind, to run each one under.
#[test]
#[cfg(unix)]
fn the_c_examples_compile_and_run_with_no_warning() {
    let folder = tempfile::tempdir().unwrap();
    let runner = std::env::var("ESGKIT_C_RUNNER").unwrap_or_default();
    let mut printed = String::new();
    for source in std::fs::read_dir(root().join("examples_c")).unwrap().map(|entry| entry.unwrap().path()) {
        if source.extension().is_some_and(|extension| extension == "c") {
            let mut run = Command::new("env");
            // Valgrind emulates fused multiply-adds, so a whole market test would take it many minutes.
            let runner = if source.ends_with("valuation.c") { "" } else { &runner };
            run.env_remove("LD_LIBRARY_PATH").current_dir(root()).args(runner.split_whitespace());
            let output = run.arg(compiled(&source, folder.path())).output().unwrap();
            // The examples' CHECK prints any warning there.
            let complaints = String::from_utf8_lossy(&output.stderr);
            assert!(!complaints.contains("warning: "), "{}: {complaints}", source.display());
            printed += &stdout(output);
        }
    }
    let fitted = call!("fit", "sample:us_market", "rsln2");
    let guarantee = format!("guarantee on 100: {:.5}", scalar(&call!("put_price", fitted, 100, 100, 10, 0.04)));
    assert_mentions(
        &printed,
        &[
            &guarantee,
            "strike 180: price 18.198, implied volatility 15.14%",
            "refused: rate is 6",
            "discount,cash,shares,bonds",
        ],
    );
}

const ANNUAL_BY_MISTAKE: &str = "iln;mu=0.08;sigma=0.04";

fn notes() -> String {
    last_text(esg_last_notes)
}

/// `esg_call` with arguments as text. The caller frees the result.
fn call_with(function: &CStr, words: &[&str]) -> (esg_status, *mut esg_table) {
    let table = |word: &&str| {
        let mut table = null_mut();
        succeeds(unsafe { esg_table_from_text(CString::new(*word).unwrap().as_ptr(), &mut table) });
        table.cast_const()
    };
    let (tables, mut result): (Vec<_>, _) = (words.iter().map(table).collect(), null_mut());
    let status = unsafe { esg_call(function.as_ptr(), tables.as_ptr(), tables.len(), &mut result) };
    tables.into_iter().for_each(|table| unsafe { esg_table_free(table.cast_mut()) });
    (status, result)
}

fn status_of(function: &CStr, words: &[&str]) -> esg_status {
    let (status, result) = call_with(function, words);
    unsafe { esg_table_free(result) };
    status
}

#[test]
fn every_calculation_repeats_the_models_warnings_and_strict_refuses_them() {
    let tse = Handle::new("hardy-tse");
    let odd = Handle::new(ANNUAL_BY_MISTAKE);
    let folder = tempfile::tempdir().unwrap();
    let warning = notes();
    assert!(warning.starts_with("warning: mu is 0.08") && !warning.contains('\n'), "{warning}");
    let [set, again, refused] =
        ["set", "again", "refused"].map(|name| CString::new(folder.path().join(name).to_str().unwrap()).unwrap());
    let mut buffer = [0.0; 8];
    let strict = c"strict=true".as_ptr();
    let out = buffer.as_mut_ptr();
    unsafe {
        let calls: [&dyn Fn() -> esg_status; 11] = [
            &|| esg_put_price(odd.0, 100.0, 100.0, 1.0, 0.05, 0.0, out),
            &|| esg_call_price(odd.0, 100.0, 100.0, 1.0, 0.05, 0.0, out),
            &|| esg_implied_volatility(odd.0, 100.0, 100.0, 1.0, 0.05, 0.0, out),
            &|| esg_rsln_cdf(odd.0, 12, 1.0, out),
            &|| esg_rsln_quantile(odd.0, 12, 0.5, out),
            &|| esg_simulate(odd.0, 1, 0, 2, 4, null(), out, 8),
            &|| esg_simulate_path(odd.0, 1, 0, 4, c"threads=1".as_ptr(), out, 8),
            &|| esg_export(odd.0, 1, 0, 2, 4, null(), set.as_ptr()),
            &|| esg_verify(set.as_ptr()),
            &|| esg_regenerate(set.as_ptr(), again.as_ptr()),
            &|| status_of(c"model", &[ANNUAL_BY_MISTAKE]),
        ];
        for (index, call) in calls.iter().enumerate() {
            succeeds(esg_rsln_cdf(tse.0, 12, 1.0, out));
            assert_eq!(notes(), "");
            succeeds(call());
            assert_eq!(notes(), warning, "call {index}");
        }
        let refusal = ["strict=true", "mu is 0.08"];
        fails(esg_simulate(odd.0, 1, 0, 2, 4, strict, out, 8), ESG_ERROR_DATA, &refusal);
        assert_eq!(notes(), "");
        fails(esg_path_length(odd.0, 4, strict, &mut 0), ESG_ERROR_DATA, &refusal);
        fails(esg_series_names(odd.0, strict, null_mut(), 0, &mut 0), ESG_ERROR_DATA, &refusal);
        fails(esg_export(odd.0, 1, 0, 2, 4, strict, refused.as_ptr()), ESG_ERROR_DATA, &refusal);
        assert!(!folder.path().join("refused").exists());

        let returns = simulate(&odd, 1, 0, 1, 200, "series=log_return");
        let mut model = null_mut();
        fails(esg_fit(c"iln".as_ptr(), returns.as_ptr(), 200, 1, strict, &mut model), ESG_ERROR_DATA, &["strict"]);
        succeeds(esg_fit(c"iln".as_ptr(), returns.as_ptr(), 200, 1, null(), &mut model));
        assert!(notes().starts_with("warning: "));
        esg_model_free(model);
        let prices = simulate(&tse, 1, 0, 1, 300, "strict=true");
        let one = [1.0];
        succeeds(esg_tail_risk(prices.as_ptr(), 300, 0.5, strict, out, 4));
        for surface in [esg_bev_surface, esg_cv_surface] {
            let options = c"periods_per_year=12;strict=true".as_ptr();
            succeeds(surface(prices.as_ptr(), 300, one.as_ptr(), 1, one.as_ptr(), 1, options, out, 1));
        }
    }
}

#[test]
fn notes_outlast_the_calls_that_only_read_a_result() {
    let tse = Handle::new("hardy-tse");
    let (status, table) = call_with(c"regime_probabilities", &["hardy-tse;mu1=0.08", "sample:us_market"]);
    succeeds(status);
    let before = notes();
    let lines: Vec<&str> = before.lines().collect();
    assert!(lines[0].starts_with("warning: mu1") && lines[1].starts_with("read column"), "{before}");
    unsafe {
        succeeds(esg_table_shape(table, &mut 0, &mut 0, null_mut()));
        fails(esg_table_number(table, 0, 0, &mut 0.0), ESG_ERROR_ARGUMENT, &["number"]);
        succeeds(esg_model_get(tse.0, c"mu1".as_ptr(), &mut 0.0));
        succeeds(esg_model_json(tse.0, null_mut(), 0, &mut 0));
        succeeds(esg_path_length(tse.0, 1, null(), &mut 0));
        succeeds(esg_series_names(tse.0, null(), null_mut(), 0, &mut 0));
        esg_table_free(table);
    }
    drop(tse);
    assert_eq!(notes(), before);
    assert_eq!(std::thread::spawn(notes).join().unwrap(), "");
}

#[test]
fn warnings_that_do_not_fit_are_counted() {
    let stored: String = (1..=40).map(|n| format!(";warning.{n}={n} {}", "é".repeat(500))).collect();
    let _model = Handle::new(&format!("hardy-tse{stored}"));
    let kept = notes();
    let last = format!("warning: {} more lines do not fit", 41 - kept.lines().count());
    assert!(kept.lines().count() > 10 && kept.ends_with(&last), "{kept}");
}

#[test]
fn doubles_may_be_aligned_to_four_bytes() {
    let tse = Handle::new("hardy-tse");
    let mut memory = [0.0f64; 110];
    let mut expected = [0.0; 4];
    let paths = simulate(&tse, 1, 0, 10, 10, "");
    unsafe {
        let shifted = memory.as_mut_ptr().byte_add(4);
        let read =
            |from: usize, count| (from..from + count).map(|i| shifted.add(i).read_unaligned()).collect::<Vec<_>>();
        succeeds(esg_put_price(tse.0, 100.0, 100.0, 10.0, 0.06, 0.0, shifted));
        assert!((read(0, 1)[0] - 1.800).abs() < 5e-4);
        succeeds(esg_simulate(tse.0, 1, 0, 10, 10, null(), shifted, 100));
        assert_eq!(read(0, 101), [&paths[..], &[0.0]].concat());
        succeeds(esg_tail_risk(paths.as_ptr(), 100, 0.5, null(), expected.as_mut_ptr(), 4));
        succeeds(esg_tail_risk(shifted, 100, 0.5, null(), shifted.add(100), 4));
        assert_eq!(read(100, 4), expected);
    }
}

#[test]
fn in_a_sheet_a_list_that_could_be_one_number_is_refused() {
    let put =
        |strike: &str, options: &str| status_of(c"put_price", &["hardy-tse", "100", strike, "1", "0.05", "", options]);
    succeeds(put("2,5", "strict=true"));
    succeeds(esg_set_sheet(1900));
    for ambiguous in ["2,5", "1,100", "1,100.5", "1.100,5", "12,345,678"] {
        let as_list = ambiguous.replace(',', ", ");
        fails(put(ambiguous, ""), ESG_ERROR_DATA, &["strike", "one number or a list", &as_list]);
        succeeds(put(&as_list, "strict=true"));
    }
    for plain in ["2, 5", "2.5", "0.8,1", "0.900,1", "90,100,110.5,3", "80,90,100", "1:3,5"] {
        succeeds(put(plain, "strict=true"));
    }
    for function in esgkit::internal::catalogue() {
        let listed = call!("arguments", function.name);
        for list in body(&listed).filter(|row| ["array", "list"].contains(&row[1].to_string().as_str())) {
            // A list may not suit as a strike, but no example may be ambiguous.
            let status = put(&list[4].to_string(), "");
            assert!(status == ESG_OK || !message().contains("or a list"), "{}", message());
        }
    }
    fails(esg_set_sheet(1905), ESG_ERROR_ARGUMENT, &["1904"]);
    succeeds(esg_set_sheet(0));
}

#[test]
fn a_block_becomes_a_model() {
    let (status, block) = call_with(c"economy", &["sample:economy"]);
    succeeds(status);
    let mut economy = Handle(null_mut());
    succeeds(unsafe { esg_model_from_table(block, &mut economy.0) });
    unsafe { esg_table_free(block) };
    assert_eq!(simulate(&economy, 1, 0, 3, 12, ""), simulate(&Handle::new("sample:economy"), 1, 0, 3, 12, ""));
    fails(unsafe { esg_model_from_table(null(), &mut null_mut()) }, ESG_ERROR_POINTER, &["block"]);
}

#[test]
fn an_override_gives_the_model_that_text_would() {
    let economy = Handle::new("sample:real_world_economy");
    let mut changed = Handle(null_mut());
    succeeds(unsafe {
        esg_model_override(economy.0, c"measure=risk_neutral;shares.sigma=0.3".as_ptr(), &mut changed.0)
    });
    let typed = Handle::new("sample:real_world_economy;measure=risk_neutral;shares.sigma=0.3");
    assert_eq!(simulate(&changed, 1, 0, 3, 12, ""), simulate(&typed, 1, 0, 3, 12, ""));
    assert_ne!(simulate(&changed, 1, 0, 3, 12, ""), simulate(&economy, 1, 0, 3, 12, ""));
    let misspelt = c"shares.sigmer=0.3".as_ptr();
    fails(unsafe { esg_model_override(economy.0, misspelt, &mut null_mut()) }, ESG_ERROR_MODEL, &["sigmer"]);
    fails(unsafe { esg_model_override(null(), misspelt, &mut null_mut()) }, ESG_ERROR_POINTER, &["model is"]);
}

#[test]
fn a_sheet_that_counts_from_1904_has_its_own_dates() {
    let first_date = |data, options| {
        let (status, table) = call_with(c"tidy", &[data, options]);
        let mut text = [0; 16];
        succeeds(status);
        unsafe {
            succeeds(esg_table_text(table, 1, 0, text.as_mut_ptr(), text.len(), null_mut()));
            esg_table_free(table);
            CStr::from_ptr(text.as_ptr()).to_str().unwrap().to_owned()
        }
    };
    let serials = "{date,close;37621,100;37622,101;37623,102}";
    assert_eq!(first_date(serials, ""), "2002-12-31");
    assert_mentions(&notes(), &["count from 1900"]);
    assert_eq!(first_date(serials, "date_system=1904"), "2007-01-01");
    succeeds(esg_set_sheet(1904));
    assert_eq!(first_date(serials, ""), "2007-01-01");
    assert_mentions(&notes(), &["count from 1904"]);
    assert_eq!(first_date(serials, "from=37622"), "2007-01-02");
    assert_eq!(first_date(serials, "date_system=1900"), "2002-12-31");
    assert_eq!(first_date("{date,close;20070101,100;20070102,101;20070103,102}", ""), "2007-01-01");
    succeeds(status_of(c"fit", &["sample:us_market", "iln", "strict=true"]));
    succeeds(esg_set_sheet(0));
}
