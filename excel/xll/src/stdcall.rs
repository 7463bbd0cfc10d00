// Generated from the header by `cargo xtask`; do not edit.

use std::ffi::c_void;

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_set_result_limit(rows: usize, columns: usize) -> () {
    unsafe { esgkit::ffi::esg_set_result_limit(rows, columns) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_rsln_cdf(model: *mut c_void, steps: usize, x: f64, out: *mut c_void) -> i32 {
    unsafe { esgkit::ffi::esg_rsln_cdf(model.cast(), steps, x, out.cast()) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_rsln_quantile(model: *mut c_void, steps: usize, probability: f64, out: *mut c_void) -> i32 {
    unsafe { esgkit::ffi::esg_rsln_quantile(model.cast(), steps, probability, out.cast()) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_put_price(model: *mut c_void, spot: f64, strike: f64, years: f64, rate: f64, dividend_yield: f64, out: *mut c_void) -> i32 {
    unsafe { esgkit::ffi::esg_put_price(model.cast(), spot, strike, years, rate, dividend_yield, out.cast()) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_call_price(model: *mut c_void, spot: f64, strike: f64, years: f64, rate: f64, dividend_yield: f64, out: *mut c_void) -> i32 {
    unsafe { esgkit::ffi::esg_call_price(model.cast(), spot, strike, years, rate, dividend_yield, out.cast()) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_implied_volatility(model: *mut c_void, spot: f64, strike: f64, years: f64, rate: f64, dividend_yield: f64, out: *mut c_void) -> i32 {
    unsafe { esgkit::ffi::esg_implied_volatility(model.cast(), spot, strike, years, rate, dividend_yield, out.cast()) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_export(model: *mut c_void, seed: u64, first_scenario: u64, count: usize, steps: usize, options: *mut c_void, folder: *mut c_void) -> i32 {
    unsafe { esgkit::ffi::esg_export(model.cast(), seed, first_scenario, count, steps, options.cast(), folder.cast()) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_verify(folder: *mut c_void) -> i32 {
    unsafe { esgkit::ffi::esg_verify(folder.cast()) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_regenerate(manifest: *mut c_void, folder: *mut c_void) -> i32 {
    unsafe { esgkit::ffi::esg_regenerate(manifest.cast(), folder.cast()) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_init(folder: *mut c_void, measure: *mut c_void) -> i32 {
    unsafe { esgkit::ffi::esg_init(folder.cast(), measure.cast()) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_run(file: *mut c_void, folder: *mut c_void) -> i32 {
    unsafe { esgkit::ffi::esg_run(file.cast(), folder.cast()) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_compare_runs(before: *mut c_void, after: *mut c_void, step: *mut c_void, out: *mut c_void) -> i32 {
    unsafe { esgkit::ffi::esg_compare_runs(before.cast(), after.cast(), step.cast(), out.cast()) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_model_new(preset_or_json: *mut c_void, out: *mut c_void) -> i32 {
    unsafe { esgkit::ffi::esg_model_new(preset_or_json.cast(), out.cast()) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_model_from_table(block: *mut c_void, out: *mut c_void) -> i32 {
    unsafe { esgkit::ffi::esg_model_from_table(block.cast(), out.cast()) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_model_override(model: *mut c_void, overrides: *mut c_void, out: *mut c_void) -> i32 {
    unsafe { esgkit::ffi::esg_model_override(model.cast(), overrides.cast(), out.cast()) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_fit(model_name: *mut c_void, data: *mut c_void, rows: usize, columns: usize, options: *mut c_void, out: *mut c_void) -> i32 {
    unsafe { esgkit::ffi::esg_fit(model_name.cast(), data.cast(), rows, columns, options.cast(), out.cast()) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_model_get(model: *mut c_void, name: *mut c_void, out: *mut c_void) -> i32 {
    unsafe { esgkit::ffi::esg_model_get(model.cast(), name.cast(), out.cast()) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_model_json(model: *mut c_void, buffer: *mut c_void, capacity: usize, length: *mut c_void) -> i32 {
    unsafe { esgkit::ffi::esg_model_json(model.cast(), buffer.cast(), capacity, length.cast()) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_model_free(model: *mut c_void) -> () {
    unsafe { esgkit::ffi::esg_model_free(model.cast()) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_last_notes(buffer: *mut c_void, capacity: usize) -> usize {
    unsafe { esgkit::ffi::esg_last_notes(buffer.cast(), capacity) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_simulate_path(model: *mut c_void, seed: u64, scenario: u64, steps: usize, options: *mut c_void, out: *mut c_void, out_len: usize) -> i32 {
    unsafe { esgkit::ffi::esg_simulate_path(model.cast(), seed, scenario, steps, options.cast(), out.cast(), out_len) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_simulate(model: *mut c_void, seed: u64, first_scenario: u64, count: usize, steps: usize, options: *mut c_void, out: *mut c_void, out_len: usize) -> i32 {
    unsafe { esgkit::ffi::esg_simulate(model.cast(), seed, first_scenario, count, steps, options.cast(), out.cast(), out_len) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_series_names(model: *mut c_void, options: *mut c_void, buffer: *mut c_void, capacity: usize, length: *mut c_void) -> i32 {
    unsafe { esgkit::ffi::esg_series_names(model.cast(), options.cast(), buffer.cast(), capacity, length.cast()) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_path_length(model: *mut c_void, steps: usize, options: *mut c_void, out: *mut c_void) -> i32 {
    unsafe { esgkit::ffi::esg_path_length(model.cast(), steps, options.cast(), out.cast()) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_tail_risk(losses: *mut c_void, n: usize, level: f64, options: *mut c_void, out: *mut c_void, out_len: usize) -> i32 {
    unsafe { esgkit::ffi::esg_tail_risk(losses.cast(), n, level, options.cast(), out.cast(), out_len) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_set_sheet(date_system: i32) -> i32 {
    unsafe { esgkit::ffi::esg_set_sheet(date_system) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_simulator_new(model: *mut c_void, seed: u64, steps: usize, options: *mut c_void, out: *mut c_void) -> i32 {
    unsafe { esgkit::ffi::esg_simulator_new(model.cast(), seed, steps, options.cast(), out.cast()) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_simulator_path(simulator: *mut c_void, scenario: u64, out: *mut c_void, out_len: usize) -> i32 {
    unsafe { esgkit::ffi::esg_simulator_path(simulator.cast(), scenario, out.cast(), out_len) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_simulator_free(simulator: *mut c_void) -> () {
    unsafe { esgkit::ffi::esg_simulator_free(simulator.cast()) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_roll_forward(model: *mut c_void, seed: u64, scenario: u64, steps: usize, options: *mut c_void, out: *mut c_void) -> i32 {
    unsafe { esgkit::ffi::esg_roll_forward(model.cast(), seed, scenario, steps, options.cast(), out.cast()) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_abi_version() -> u32 {
    unsafe { esgkit::ffi::esg_abi_version() }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_last_error(buffer: *mut c_void, capacity: usize) -> usize {
    unsafe { esgkit::ffi::esg_last_error(buffer.cast(), capacity) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_bev_surface(prices: *mut c_void, n: usize, terms: *mut c_void, n_terms: usize, moneyness: *mut c_void, n_moneyness: usize, options: *mut c_void, out: *mut c_void, out_len: usize) -> i32 {
    unsafe { esgkit::ffi::esg_bev_surface(prices.cast(), n, terms.cast(), n_terms, moneyness.cast(), n_moneyness, options.cast(), out.cast(), out_len) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_cv_surface(prices: *mut c_void, n: usize, terms: *mut c_void, n_terms: usize, moneyness: *mut c_void, n_moneyness: usize, options: *mut c_void, out: *mut c_void, out_len: usize) -> i32 {
    unsafe { esgkit::ffi::esg_cv_surface(prices.cast(), n, terms.cast(), n_terms, moneyness.cast(), n_moneyness, options.cast(), out.cast(), out_len) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_call(function: *mut c_void, arguments: *mut c_void, n_arguments: usize, out: *mut c_void) -> i32 {
    unsafe { esgkit::ffi::esg_call(function.cast(), arguments.cast(), n_arguments, out.cast()) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_table_new(rows: usize, columns: usize, out: *mut c_void) -> i32 {
    unsafe { esgkit::ffi::esg_table_new(rows, columns, out.cast()) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_table_from_numbers(numbers: *mut c_void, rows: usize, columns: usize, out: *mut c_void) -> i32 {
    unsafe { esgkit::ffi::esg_table_from_numbers(numbers.cast(), rows, columns, out.cast()) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_table_from_text(value: *mut c_void, out: *mut c_void) -> i32 {
    unsafe { esgkit::ffi::esg_table_from_text(value.cast(), out.cast()) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_table_set_number(table: *mut c_void, row: usize, column: usize, value: f64) -> i32 {
    unsafe { esgkit::ffi::esg_table_set_number(table.cast(), row, column, value) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_table_set_text(table: *mut c_void, row: usize, column: usize, value: *mut c_void) -> i32 {
    unsafe { esgkit::ffi::esg_table_set_text(table.cast(), row, column, value.cast()) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_table_shape(table: *mut c_void, rows: *mut c_void, columns: *mut c_void, header_rows: *mut c_void) -> i32 {
    unsafe { esgkit::ffi::esg_table_shape(table.cast(), rows.cast(), columns.cast(), header_rows.cast()) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_table_kind(table: *mut c_void, row: usize, column: usize, out: *mut c_void) -> i32 {
    unsafe { esgkit::ffi::esg_table_kind(table.cast(), row, column, out.cast()) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_table_number(table: *mut c_void, row: usize, column: usize, out: *mut c_void) -> i32 {
    unsafe { esgkit::ffi::esg_table_number(table.cast(), row, column, out.cast()) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_table_text(table: *mut c_void, row: usize, column: usize, buffer: *mut c_void, capacity: usize, length: *mut c_void) -> i32 {
    unsafe { esgkit::ffi::esg_table_text(table.cast(), row, column, buffer.cast(), capacity, length.cast()) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_table_numbers(table: *mut c_void, out: *mut c_void, out_len: usize) -> i32 {
    unsafe { esgkit::ffi::esg_table_numbers(table.cast(), out.cast(), out_len) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vba_esg_table_free(table: *mut c_void) -> () {
    unsafe { esgkit::ffi::esg_table_free(table.cast()) }
}
