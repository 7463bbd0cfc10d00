//! Option text, as one cell and as a range, through the parser and into calls that use it.

#![no_main]

use esgkit::internal::{Options, decode, find, number_list};
use esgkit::{Cell, Table};
use esgkit_fuzz::{read_as_data, sound};
use std::sync::LazyLock;

static DATA: LazyLock<Table> = LazyLock::new(|| {
    let row = |at: usize| format!("{}-{:02},{},{}%\n", 2000 + at / 12, at % 12 + 1, 100 + at * at % 17, at * 5 % 7);
    decode::table(format!("month,close,a\n{}", (0..26).map(row).collect::<String>()).as_bytes()).unwrap()
});

libfuzzer_sys::fuzz_target!(|text: &str| {
    sound(Options::parse(text, &find("fit").unwrap().keys()));
    // A range such as 1:1e6 is within the limits, and only slow.
    if !text.contains(':') || text.len() < 8 && !text.contains(['e', 'E']) {
        sound(number_list("terms", text));
    }
    for options in [text.into(), Table::new(2, text.split(['=', ';']).map(Cell::from).collect())] {
        read_as_data(&DATA, &options);
        sound(esgkit::call("fit", &[&DATA, &"iln".into(), &options]));
        for model in ["hardy-tse", "za-2018"] {
            let [model, seed, scenario, steps] = [model, "1", "0", "2"].map(Table::from);
            sound(esgkit::call("simulate_path", &[&model, &seed, &scenario, &steps, &options]));
        }
    }
});
