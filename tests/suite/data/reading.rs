//! What the reader decides for itself, and what it refuses to guess.

use super::{file, result_of};
use crate::support::*;
use esgkit::internal::decode;
use esgkit::{Cell, ErrorKind, Table};
use std::io::Write;
use std::process::{Command, Stdio};

/// The rows under a table's header, as lines whose numbers keep every digit.
fn exact_rows(table: &Table) -> String {
    let line = |row: &[Cell]| row.iter().map(Cell::to_string).collect::<Vec<_>>().join(",");
    body(table).map(line).collect::<Vec<_>>().join(" / ")
}

#[track_caller]
fn assert_reads(text: &str, options: &str, expected: &str) {
    assert_eq!(exact_rows(&result_of("tidy", text, options)), expected, "{text}");
}

#[track_caller]
fn assert_returns_refused(text: &str, options: &str, parts: &[&str]) {
    assert_mentions(&refusal!("log_returns", file(text), options), parts);
}

fn notes(data: &Table, options: &str) -> String {
    notes!("log_returns", data, options)
}

#[test]
fn dates_with_two_readings_need_an_option() {
    let text = "date,close / 01/02/2020,5 / 02/02/2020,6 / 03/02/2020,7";
    assert_returns_refused(text, "", &["\"01/02/2020\" in row 2", "2020-02-01 or 2020-01-02", "date_order=day_first"]);
    assert_reads(text, "date_order=day_first", "2020-02-01,5 / 2020-02-02,6 / 2020-02-03,7");
    assert_reads(text, "date_order=month_first", "2020-01-02,5 / 2020-02-02,6 / 2020-03-02,7");
    assert_reads("date,x / 12/02/2020,5 / 13/02/2020,6", "", "2020-02-12,5 / 2020-02-13,6");
    assert_returns_refused("date,x / 13/02/2020,5 / 02/14/2020,6", "", &["row 3", "not a date"]);
    let firsts: String = (0..14).map(|at| format!(" / 01/{:02}/{},1", at % 12 + 1, 2000 + at / 12)).collect();
    assert_mentions(
        &notes(&file(&format!("date,close{firsts}")), ""),
        &["day first", "2000-01-01 to 2001-02-01, monthly"],
    );
}

#[test]
fn dates_come_in_parts_as_numbers_and_without_centuries() {
    assert_reads("year,month,3_month / 1953,12,0.02 / 1954,1,0.03", "", "1953-12,0.02 / 1954-01,0.03");
    assert_reads("Year,Quarter,x / 1953,Q4,2 / 1954,Q1,3", "", "1953-12,2 / 1954-03,3");
    assert_reads("Date,P / 1871.09,4 / 1871.1,5 / 1871.11,6", "", "1871-09,4 / 1871-10,5 / 1871-11,6");
    assert_reads("32069,4 / 32066,5 / 32065,6", "", "1987-10-15,6 / 1987-10-16,5 / 1987-10-19,4");
    assert_reads("Tag,x / 32069,4 / 32066,5 / 32065,6", "from=32066", "1987-10-16,5 / 1987-10-19,4");
    assert_reads("date;x / 01.2020;1,5 / 12.2019;2,5", "", "2019-12,2.5 / 2020-01,1.5");
    assert_reads("month,x / 2020年3月,1 / 2020年2月,2", "", "2020-02,2 / 2020-03,1");
    assert_returns_refused(
        "month,close / Maliskuu 2020,1 / Helmikuu 2020,2",
        "",
        &["row 2", "Maliskuu", "column.date=none"],
    );
    assert_returns_refused("year,close / 1990.5,1 / 1990.25,2 / 1990,2", "", &["row 2", "not a date"]);
    let century: String = (26..=120).map(|year| format!(" / Jun-{:02},1", year % 100)).collect();
    assert_mentions(&notes(&file(&format!("month,close{century}")), ""), &["1926-06 to 2020-06, annual"]);
}

#[test]
fn a_short_year_may_come_first() {
    let turn = "date,x / 99/11/30,1 / 99/12/31,2 / 00/01/31,3";
    for options in ["", "date_order=year_first"] {
        assert_reads(turn, options, "1999-11-30,1 / 1999-12-31,2 / 2000-01-31,3");
    }
    let named = "date,x / 15-Jan-20,1 / 15-Feb-20,2";
    assert_reads(named, "", "2020-01-15,1 / 2020-02-15,2");
    assert_reads(named, "date_order=year_first", "2015-01-20,1 / 2015-02-20,2");
}

#[test]
fn a_time_zone_is_not_taken_for_the_morning() {
    let text = "date,close / 2024-03-04 11:00 Europe/Amsterdam,1 / 2024-03-04 13:00 Europe/Amsterdam,2";
    assert_reads(text, "", "1,1 / 2,2");
}

#[test]
fn a_mark_for_a_missing_value_matches_in_per_cent_and_at_either_zero() {
    for options in ["missing=-99.99", "missing=-99.99%"] {
        assert_reads("year,x / 2000,1% / 2001,-99.99% / 2002,2%", options, "2000,0.01 / 2001,#N/A / 2002,0.02");
    }
    assert_reads("year,x / 2000,1 / 2001,-0 / 2002,0 / 2003,2", "missing=0", "2000,1 / 2001,#N/A / 2002,#N/A / 2003,2");
}

#[test]
fn results_and_losses_are_not_taken_for_dates() {
    assert_reads("0 / 2000 / 2001 / 2002", "", "1,0 / 2,2000 / 3,2001 / 4,2002");
    assert_reads("loss / 2000 / 2001 / 2002", "", "1,2000 / 2,2001 / 3,2002");
    assert_reads("scenario,x / 2000,1 / 2001,2 / 2002,3", "", "1,2000,1 / 2,2001,2 / 3,2002,3");
    assert_reads("year,x / 0,1 / 1,2 / 2,3", "", "1,0,1 / 2,1,2 / 3,2,3");
    assert_reads("date,strike / 2002-07-05,90 / 2002-07-05,110", "", "1,90 / 2,110");
    let path = call!("simulate_path", "hardy-tse", 1, 0, 30, "series=log_return");
    assert_eq!(column(&call!("log_returns", path), "log_return"), column(&path, "log_return"));
    assert_eq!(
        exact_rows(&call!("log_returns", file("index,r / 1,0.1 / 2,-0.1 / 3,0.2"), "input=log_returns")),
        "1,0.1 / 2,-0.1 / 3,0.2"
    );
}

#[test]
fn faults_in_the_dates_name_the_users_own_rows() {
    let titled = |rows: &str| format!("Prices /  / month,close / 2020-01,1 / 2020-02,2 / {rows}");
    assert_returns_refused(&titled("2020-02,3"), "", &["row 5 (2020-02) and row 6 (2020-02)", "same date"]);
    assert_returns_refused(&titled("2020-04,3 / 2020-03,4 / 2020-05,5"), "", &["out of order", "row 6", "row 7"]);
    assert_returns_refused(&titled("2020-13,3"), "", &["row 6", "\"2020-13\""]);
    assert_returns_refused(&titled("Mxr 2020,3"), "", &["row 6", "\"Mxr 2020\""]);
    assert_returns_refused(&titled(",3 / 2020-04,3"), "", &["row 6 has no date"]);
    assert_returns_refused(&titled("2021,3"), "", &["row 6 is dated 2021", "apart"]);
    assert_returns_refused(&titled("2020-03,3"), "from=2021", &["no rows", "2020-01 to 2020-03"]);
    let gap = titled("2020-03,4 / 2020-06,8");
    assert_returns_refused(&gap, "", &["gap", "row 6 (2020-03) to row 7 (2020-06)", "gaps=skip"]);
    assert_mentions(&notes(&file(&gap), "gaps=skip"), &["gap", "4 rows"]);
    assert_mentions(&notes(&file(&gap), "to=2020-03"), &["3 rows"]);
    assert_returns_refused("month,close / 2020-03,3 / 2020-02,x / 2020-01,1", "", &["row 3 (2020-02)", "\"x\""]);
}

#[test]
fn numbers_with_two_readings_need_an_option() {
    for text in [
        "year;close / 2000;1.234 / 2001;1.250",
        "year\tclose / 2000\t1.234 / 2001\t987",
        "year,close / 2000,\"1,234\" / 2001,987",
    ] {
        assert_returns_refused(text, "", &["row 2", "decimal=point or decimal=comma"]);
    }
    assert_reads("year;x / 2000;1.234 / 2001;1.250", "decimal=comma", "2000,1234 / 2001,1250");
    assert_reads("year;x / 2000;1.234 / 2001;1.250", "decimal=point", "2000,1.234 / 2001,1.25");
    assert_reads("year;x;y / 2000;1.234;0,5 / 2001;1.250;2", "", "2000,1234,0.5 / 2001,1250,2");
    assert_reads("x / 0,012 / -0,5 / 1,25", "", "1,0.012 / 2,-0.5 / 3,1.25");
    assert_reads("0,012 / -0,5 / 1,25", "", "1,0.012 / 2,-0.5 / 3,1.25");
    assert_reads("year  x / 2000  1.5 / 2001  2.5 / 2002  (3.5)", "", "2000,1.5 / 2001,2.5 / 2002,-3.5");
    assert_returns_refused("year,close / 2000,999,5 / 2001,998,5", "", &["row 2 has more values", "quotes"]);
    let shifted = decode::table(b"year,close,volume\n2000,999.5,\n2001,1,234.5,\n").unwrap_err();
    assert_mentions(&shifted.to_string(), &["row 3 has more values", "quotes"]);
    assert_reads("year,a,b / 2000,1,234.5, / 2001,2,234.5,", "", "2000,1,234.5 / 2001,2,234.5");
}

#[test]
fn per_cent_is_applied_once() {
    assert_reads("year,y / 2000,4.1% / 2001,0", "units=percent", "2000,0.041 / 2001,0");
    assert_reads("year,Yield (%) / 2000,50 / 2001,25", "", "2000,0.5 / 2001,0.25");
    assert_reads("year,y / ,% / 2000,50 / 2001,25", "", "2000,0.5 / 2001,0.25");
    assert_reads(
        "year,bond_pct / 2000,50 / 2001,25",
        "column.long_rate=bond_pct;column=long_rate",
        "2000,0.5 / 2001,0.25",
    );
    assert_reads("year,95% / 2000,50 / 2001,25", "", "2000,50 / 2001,25");
    assert_reads("year,Yield (%) / 2000,0.25 / 2001,0.5", "", "2000,0.0025 / 2001,0.005");
    // A sheet may show 0.05 as 5%, and gives its date system with every range.
    assert_returns_refused(
        "year,Return % / 2000,0.05 / 2001,-0.02",
        "date_system=1900",
        &["headed per cent", "units=decimal"],
    );
    assert_returns_refused("year,r / 2000,5% / 2001,-2% / 2002,3", "", &["row 4", "per cent signs"]);
    assert_returns_refused("year,total_return / 2000,0.05 / 2001,-0.02", "", &["input=simple_returns"]);
}

#[test]
fn a_missing_value_is_never_a_number_and_never_dropped_unsaid() {
    let text = "month,r / 2020-01,1 / 2020-02,-99.99 / 2020-03,-2";
    assert_returns_refused(text, "", &["row 3", "missing=-99.99"]);
    assert_reads(text, "missing=-99.99", "2020-01,1 / 2020-02,#N/A / 2020-03,-2");
    assert_reads(text, "missing=none", "2020-01,1 / 2020-02,-99.99 / 2020-03,-2");
    assert_returns_refused(text, "missing=-99.99", &["row 3 (2020-02)", "missing", "gaps=skip"]);
    assert_reads("r / 1 / TBC / 2", "missing=tbc;gaps=skip", "1,1 / 2,2");
    for (text, row) in [
        ("r / about 0.1 / 0.2 / -0.1", "row 2"),
        ("r / ０．１ / 0.2 / -0.1", "row 2"),
        ("r / 0.1 / -0.2 / #REF!", "row 4"),
    ] {
        assert_returns_refused(text, "", &[row, "not a number"]);
    }
    assert_returns_refused("r / 0.1 / not yet known / -0.2", "", &["row 3", "not a number"]);
    assert_reads("year,x,basis / 2020,1, / 2021,2,average", "", "2020,1 / 2021,2");
    assert_returns_refused("r / 0.1 / \"\" / -0.2", "", &["row 3", "missing"]);
    assert_mentions(&notes(&file("log_return / 0.1 /  / -0.2"), ""), &["blank", "row 3", "2 rows"]);
    assert_mentions(&refusal!("log_returns", table_of(&[("r", &[0.1, f64::NAN, -0.2])])), &["row 3", "missing"]);
}

#[test]
fn tables_are_joined_only_across_a_page_break() {
    let first = "month,x / 2020-01,1 / 2020-02,2";
    assert_reads(&format!("{first} / month,x / 2020-03,3"), "", "2020-01,1 / 2020-02,2 / 2020-03,3");
    assert_reads(&format!("{first} / Rebased from here / 2020-03,3"), "", "2020-01,1 / 2020-02,2 / 2020-03,3");
    assert_reads(&format!("{first} / Total,3"), "", "2020-01,1 / 2020-02,2");
    let stacked = format!("{first} /  / Equal weights / month,x / 2020-01,8 / 2020-02,9");
    assert_returns_refused(&stacked, "", &["2 tables", "table_number=1"]);
    assert_reads(&format!("{first} /  / Yearly / year,x / 2020,8 / 2021,9"), "", "2020-01,1 / 2020-02,2");
    assert_reads(&stacked, "table_number=2", "2020-01,8 / 2020-02,9");
    assert_returns_refused(&format!("{first} /  / month,y / 2020-03,3"), "", &["2 tables", "table_number=1"]);
    assert_returns_refused("a / 1 / 2 /  / b / 3 / 4", "", &["2 tables", "row 2 and row 6"]);
    let beside = "month,a,,month,b / 2020-01,1,,2021-01,5 / 2020-02,2,,2021-02,6";
    assert_reads(beside, "column=a", "2020-01,1 / 2020-02,2");
    assert_returns_refused(beside, "column=b", &["second table"]);
}

#[test]
fn columns_are_chosen_by_name() {
    assert_reads("Date,Close,AdjClose / 2000,1,3 / 2001,2,4", "column=adj close", "2000,3 / 2001,4");
    assert_reads("year,a,b / 2000,1,3 / 2001,2,4", "column.a=b;column=a", "2000,3 / 2001,4");
    assert_reads("2000,1,3 / 2001,2,4", "columns=year,a,b;column=b", "2000,3 / 2001,4");
    assert_reads("date,1,5 / 2020-01,2,3 / 2020-02,4,6", "column=5", "2020-01,3 / 2020-02,6");
    assert_reads(
        "Price,Close,High / Ticker,SPY,SPY / Date,, / 2020-01-02,1,2 / 2020-01-03,3,4",
        "column=close",
        "2020-01-02,1 / 2020-01-03,3",
    );
    assert_refused(
        attempt!("log_returns", file("year,close,Close / 2000,1,3 / 2001,2,4")),
        ErrorKind::Data,
        &["\"close\""],
    );
    assert_returns_refused("year,a,b / 2000,1,3 / 2001,2,4", "", &["choose a or b", "option column"]);
    assert_returns_refused("year,close / 2000,1 / 2001,2", "column=clsoe", &["did you mean close?"]);
}

#[test]
fn a_range_may_have_blanks_around_it_and_run_across() {
    let rows = [
        [Cell::from("Date"), "Close".into()],
        [32069.0.into(), 4.0.into()],
        [32066.0.into(), "2".into()],
        [32065.0.into(), 1.0.into()],
    ];
    let cell =
        |row: usize, column: usize| rows.get(row.wrapping_sub(2)).and_then(|row| row.get(column.wrapping_sub(1)));
    let down = Table::new(5, (0..45).map(|at| cell(at / 5, at % 5).cloned().unwrap_or_default()).collect());
    let across = Table::new(9, (0..45).map(|at| cell(at % 9, at / 9).cloned().unwrap_or_default()).collect());
    for range in [down, across] {
        assert_eq!(exact_rows(&call!("tidy", range)), "1987-10-15,1 / 1987-10-16,2 / 1987-10-19,4");
    }
    let row = Table::new(5, vec![Cell::Empty, 0.1.into(), Cell::Missing, (-0.1).into(), Cell::Empty]);
    assert_mentions(&refusal!("log_returns", row), &["column 3", "missing"]);
}

#[test]
fn resampling_keeps_whole_periods_only() {
    let month_ends = call!("tidy", "sample:sp500", "column=close;frequency=monthly;to=1999-04-15");
    assert_eq!(exact_rows(&month_ends), "1999-01,1279.64 / 1999-02,1238.33 / 1999-03,1286.37");
    let daily = call!("log_returns", "sample:sp500");
    for options in ["frequency=monthly;from=2000", "frequency=quarterly", "month=June"] {
        let [of_prices, of_returns] =
            [call!("read", "sample:sp500"), daily.clone()].map(|data| call!("log_returns", data, options));
        assert_eq!(of_prices.row(of_prices.rows() - 1)[0], of_returns.row(of_returns.rows() - 1)[0]);
        let pairs =
            column(&of_prices, "log_return").into_iter().rev().zip(column(&of_returns, "log_return").into_iter().rev());
        pairs.for_each(|(sampled, compounded)| assert_near(sampled, compounded, 1e-13));
    }
    let text = "month,r / 2020-03,0.5 / 2020-04,0.1 / 2020-05,-0.2 / 2020-06,0.25 / 2020-07,0.3";
    let quarters = call!("tidy", file(text), "frequency=quarterly;input=simple_returns");
    assert_eq!(quarters.rows(), 2);
    assert_near(lookup(&quarters, "2020-06", "r"), 1.1 * 0.8 * 1.25 - 1.0, 1e-15);
    assert_returns_refused(text, "frequency=quarterly", &["looks like returns", "input=simple_returns"]);
    let monthly = |text: &str| attempt!("log_returns", file(text), "frequency=monthly");
    assert_refused(monthly("year,close / 2000,1 / 2001,2"), ErrorKind::Data, &["annual"]);
    assert_refused(monthly("close / 1 / 2"), ErrorKind::Argument, &["dates"]);
    assert_eq!(entry(&call!("fit", "sample:sp500", "iln", "frequency=quarterly"), "periods_per_year"), 4.0);
}

#[test]
fn files_of_other_kinds_are_named() {
    let kinds: [(&[u8], &str); 5] = [
        (b"\xd0\xcf\x11\xe0\xa1", ".xls"),
        (b"<!DOCTYPE html><p>", "web page"),
        (b"\x1f\x8b\x08\0\0\0\0\x01", "not text"),
        (b" \n", "empty"),
        (b"close\n", "no numbers"),
    ];
    for (bytes, cause) in kinds {
        assert_refused(decode::table(bytes), ErrorKind::Data, &[cause]);
    }
}

#[test]
fn the_command_reads_standard_input_and_says_what_it_read() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_esgkit"));
    command.args(["tidy", "-", "--column", "rate=Bond %", "--column", "rate", "--format", "csv"]);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child
        .stdin
        .take()
        .unwrap()
        .write_all(b"Monat;Bond %;x\r\n202003;50,0;1\r\n202002;25,0;1\r\n202001;12,5;1\r\n")
        .unwrap();
    let output = child.wait_with_output().unwrap();
    assert_mentions(
        &String::from_utf8_lossy(&output.stderr),
        &["newest first", "\"rate\": 3 rows, 2020-01 to 2020-03, monthly"],
    );
    assert_eq!(stdout(output), "date,rate\n2020-01,0.125\n2020-02,0.25\n2020-03,0.5\n");
}
