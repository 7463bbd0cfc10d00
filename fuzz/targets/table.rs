//! A file's bytes, through the reader and into a frame. The first byte picks the options.

#![no_main]

use esgkit::internal::decode;
use esgkit_fuzz::{read_as_data, sound};

const OPTIONS: [&str; 16] = [
    "",
    "frequency=monthly",
    "month=6;input=simple_returns;units=percent",
    "gaps=skip;missing=-99.99,x",
    "table_number=2;decimal=comma",
    "date_order=year_first;from=2000;to=2020-06",
    "columns=date,close",
    "column.close=a;column=close;frequency=quarterly;gaps=skip",
    "spread_by=series",
    "where.series=a;units.value=percent",
    "orientation=across",
    "header_rows=1:3;cells=A1:F40;column=b",
    "gaps=hold;frequency=quarterly;dividends=annual_rate",
    "frequency=daily;input=log_prices",
    "constant.spot=100",
    "orientation=down;header_rows=none",
];

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&choice, bytes)) = input.split_first() else { return };
    if let Some(table) = sound(decode::table(bytes)) {
        read_as_data(&table, &OPTIONS[usize::from(choice) % OPTIONS.len()].into());
    }
});
