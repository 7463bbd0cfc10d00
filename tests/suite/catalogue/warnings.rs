//! Ordinary use of real data raises no warnings.

use crate::support::*;

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn ordinary_uses_of_real_data_raise_no_warnings() {
    let mut raised = Vec::new();
    let mut keep = |call: String, warnings: Vec<String>| {
        raised.extend(warnings.into_iter().map(|warning| (call.clone(), warning)))
    };
    for (file, models, options) in [
        ("sp500_1956_1999", "iln,ar1,rsln2,rsln3,garch,gjr,egarch", ""),
        ("tse_monthly", "iln,rsln2,garch", ""),
        ("us_monthly", "iln,rsln2,gjr", "column=total_return;input=simple_returns"),
        ("top40_1995_2013", "iln,rsln2,garch,gjr", ""),
        ("sp500_daily", "iln,gjr", ""),
        ("za_inflation_1960_2018", "wilkie", ""),
        ("tse_monthly", "regression,dlm", ""),
        ("dax_surface_2002", "heston,bates,ssvi", ""),
        ("market/eur_2016-02-05_swaptions_normal", "hull-white,g2", "rate=0.01"),
    ] {
        let table = data(&format!("{file}.csv"));
        models.split(',').for_each(|model| keep(format!("{model} on {file}"), warnings!("fit", table, model, options)));
    }
    for file in ["top40_1995_2013", "tse_monthly", "us_monthly"] {
        let prices = data(&format!("{file}.csv"));
        keep(format!("volatility of {file}"), warnings!("historical_volatility", prices));
        keep(format!("surface of {file}"), warnings!("bev_surface", prices, "1,5"));
    }
    assert!(raised.is_empty(), "{raised:#?}");
}
