//! Sets with several currencies and credit.

use super::*;

const TWO_ECONOMIES: &str = "scenario,step,economy,discount,zero.10,equity,rate\n\
    1,0,EUR,1,0.02,100,1\n1,0,USD,1,0.04,50,0.8\n1,1,EUR,0.98,0.021,110,1\n1,1,USD,0.96,0.045,60,0.9\n\
    1,0,GBP,1,0.04,10,1.2\n1,1,GBP,0.9,0.04,10,1.2\n";

#[test]
fn a_foreign_economy_keeps_its_curves_and_its_fund_is_converted() {
    let scratch = Scratch::new();
    let import = |more: &str| scratch.import_text(TWO_ECONOMIES, &format!("{YEARLY_INDICES};{more}"));
    let options = "economy=EUR;foreign=usd;input.rate=values;map.dollar=USD.rate;input.dollar=values";
    let kept = import(options).unwrap();
    for (series, expected) in [
        ("equity", 1.1),
        ("usd.discount", 0.96),
        ("usd.bond.10", libm::exp(-0.45)),
        ("usd.equity.local", 1.2),
        ("dollar", 0.9),
    ] {
        assert_near(path_of(&kept, 1, 1, series)[0], expected, 1e-15);
    }
    let book = |fund: &str| format!("{{id,benefit,fund,guarantee,years,mix;a,maturity,1,2,1,{fund}}}");
    assert_mentions(&refusal!("trace_policy", kept, book("usd.equity.local"), "a", 1), &["usd.equity.local"]);

    let mapped = format!("{options};map.wall_street=USD.equity");
    assert_mentions(&import(&mapped).unwrap_err().to_string(), &["in foreign money", "exchange_rate.wall_street"]);
    let converted = import(&format!("{mapped};exchange_rate.wall_street=dollar")).unwrap();
    let trace = call!("trace_policy", converted, book("wall_street"), "a", 1);
    assert_near(column(&trace, "growth")[1], 1.2 * 0.9 / 0.8, 1e-15);
    for (more, kind, cause) in [
        ("foreign=USD", ErrorKind::Data, "economy=EUR"),
        ("economy=EUR;foreign=CHF", ErrorKind::Argument, "\"CHF\""),
        ("economy=EUR;foreign=EUR", ErrorKind::Argument, "option foreign"),
        ("economy=EUR;exchange_rate.equity=dollar", ErrorKind::Argument, "input.dollar=values"),
    ] {
        assert_refused(import(more), kind, &[cause]);
    }
}

#[test]
fn foreign_yields_and_spreads_take_their_units_and_are_no_funds() {
    let text = "trial,year,us_10y,bbb,fx,spx\n1,0,4,120,0.8,0\n1,1,5,150,0.6,10\n";
    let options = "measure=real_world;map.usd.zero.10=us_10y;yields=annual;units=percent;map.credit.spread.bbb.5=bbb;\
        units.credit.spread.bbb.5=basis_points;input.fx=values;input=simple_returns;exchange_rate.spx=fx";
    let scratch = Scratch::new();
    let set = scratch.import_text(text, options).unwrap();
    for (series, expected) in
        [("usd.zero.120m", libm::log1p(0.05)), ("credit.spread.bbb.5y", 0.015), ("spx", 1.1 * 0.75)]
    {
        assert_near(path_of(&set, 1, 1, series)[0], expected, 1e-15);
    }
}

#[test]
fn an_exported_global_economy_passes_its_tests_and_values_a_book_as_its_model_does() {
    let scratch = Scratch::new();
    let set = scratch.export(
        "sample:global_economy --seed 3 --count 4096 --steps 36 --sampling sobol --bridge-years 3 --layout parquet",
    );
    let tests = call!("market_test", set, "1,3");
    assert_eq!(tests.row(1).last().unwrap().to_string(), "pass");
    for of in ["usd_rates.discount", "usd_rates.zero.10", "credit.spread.b.5", "usd", "usd tenor 10", "us_shares.usd"] {
        assert!(body(&tests).any(|row| row[1].text() == Some(of)), "{of}");
    }
    let book = "{id,benefit,fund,guarantee,years,mix;a,maturity,100,100,3,balanced;b,maturity,100,110,3,us_shares}";
    let claims = |model: &str, options: &str| column(&call!("value_policies", model, book, "", options), "claims");
    assert_eq!(claims(&set, ""), claims("sample:global_economy", "seed=3;count=4096;sampling=sobol;bridge_years=3"));
}
