//! Days resampled to weeks.

use crate::support::*;
use esgkit::ErrorKind;

#[test]
fn a_week_closes_on_its_last_day_and_part_weeks_are_left_out() {
    // From a Wednesday to a Tuesday, without Good Friday.
    let days = [
        "03-20", "03-21", "03-22", "03-25", "03-26", "03-27", "03-28", "04-01", "04-02", "04-03", "04-04", "04-05",
        "04-08", "04-09",
    ];
    let rows: String = days.iter().zip(100..).map(|(day, close)| format!(";2024-{day},{close},0.01")).collect();
    let weekly = |name: &str| {
        call!("tidy", format!("{{date,close,log_return{rows}}}"), format!("frequency=weekly;column={name}"))
    };
    assert_eq!(column(&weekly("close"), "close"), [102.0, 106.0, 111.0]);
    assert_eq!(weekly("close").row(2)[0].text(), Some("2024-03-28"));
    assert_eq!(column(&weekly("log_return"), "log_return"), [0.04, 0.05]);
    assert_eq!(entry(&call!("fit", "sample:sp500", "iln", "frequency=weekly"), "periods_per_year"), 52.0);
    assert_refused(attempt!("tidy", "sample:us_market", "frequency=weekly"), ErrorKind::Data, &["monthly"]);
}
