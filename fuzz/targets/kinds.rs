//! A file's bytes, read as each declared kind of table. The first byte picks the kind and the options.

#![no_main]

use esgkit::Table;
use esgkit::internal::decode;
use esgkit_fuzz::{assert_finite, sound};

const KINDS: [&str; 11] = [
    "curve",
    "swaptions",
    "inflation_swaps",
    "quotes",
    "correlations",
    "mortality",
    "policies",
    "contracts",
    "improvement",
    "transitions",
    "spreads",
];
const OPTIONS: [&str; 6] = [
    "",
    "units=percent;valuation_date=2024-03-15",
    "column=a;gaps=skip",
    "table_number=2;where.year=2021",
    "orientation=across",
    "header_rows=1:2;code.sex.1=male;ignore=b",
];

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&choice, bytes)) = input.split_first() else { return };
    let Some(table) = sound(decode::table(bytes)) else { return };
    let choice = usize::from(choice);
    let kind = KINDS[choice % KINDS.len()];
    let options = OPTIONS[choice / KINDS.len() % OPTIONS.len()];
    if let Some(tidy) = sound(esgkit::call("tidy", &[&table, &format!("kind={kind};{options}").into()])) {
        assert_finite(&tidy);
    }
    if kind == "transitions" {
        let blank = Table::from("");
        sound(esgkit::call("model", &[&"jlt-1997".into(), &blank, &blank, &blank, &table]));
    }
    if kind == "policies" {
        let [model, mortality, options] =
            ["sample:economy", "sample:mortality", "count=2;threads=1;valuation_date=2025-12-31"].map(Table::from);
        sound(esgkit::call("value_policies", &[&model, &table, &mortality, &options]));
    }
});
