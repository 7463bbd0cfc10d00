//! Several currencies, against martingales, closed forms and the same world seen from another base.

use super::*;
use crate::scenarios::engine::assert_fingerprints;

const FUNDS: &str = "nikkei,rough,regimes,jgbs,indexed,junk,basket,world";

#[test]
fn every_deflated_foreign_asset_keeps_its_price_with_annual_and_monthly_steps() {
    for model in [worldwide(""), worldwide_yearly()] {
        let series = format!("discount,yen,yen_rates.cash,yen_rates.bond.10,yen_prices.cpi,nikkei.price,{FUNDS}");
        let set = Set::yearly(&model, 20_000, 12, &series, "antithetic=true");
        for year in [1, 12] {
            FUNDS.split(',').for_each(|fund| set.assert_price(year, set.at(year, fund), 1.0, fund));
            let years = year as f64;
            let converted = |name| set.at(year, "yen").into_iter().zip(set.at(year, name));
            let yen_discount = |term: f64| libm::exp(-0.04 - (term - 1.0) * 1.46 / 29.0);
            for (name, price) in [
                ("yen_rates.cash", 1.0),
                ("yen_rates.bond.10", yen_discount(years + 10.0)),
                ("yen_prices.cpi", yen_discount(years) * libm::pow(1.02, years)),
            ] {
                set.assert_price(year, converted(name).map(|(rate, value)| rate * value), 0.008 * price, name);
            }
            set.assert_price(year, set.at(year, "nikkei.price"), libm::exp(-0.02 * years), "nikkei.price");
        }
    }
}

#[test]
fn a_foreign_fund_is_its_local_index_converted_and_hedged() {
    let bonds = "bond.0.08333333333333333,yen_rates.bond.0.08333333333333333";
    let path = call!(
        "simulate_path",
        worldwide(""),
        3,
        1,
        30,
        format!("series=yen,nikkei,nikkei.local,rough,rough.local,{bonds}")
    );
    let series = |name: &str| column(&path, name);
    let [yen, nikkei, local, rough, rough_local] =
        ["yen", "nikkei", "nikkei.local", "rough", "rough.local"].map(series);
    let bonds: Vec<Vec<f64>> = bonds.split(',').map(series).collect();
    for step in 1..30 {
        assert_near(nikkei[step], local[step] * yen[step] / 0.008, 1e-14);
        let gain = |index: &[f64]| index[step] / index[step - 1];
        let hedge = bonds[1][step - 1] / bonds[0][step - 1] - gain(&yen);
        assert_near(gain(&rough), gain(&rough_local) * gain(&yen) + 0.5 * hedge, 1e-14);
    }
}

/// Dollars and euros, with the same Brownian motions seen from either. The inverse rate has the opposite correlations.
fn two_currencies(base: &str) -> String {
    let (rate, sign) = if base == "usd" { ("currency=eur;spot=1.25", 1.0) } else { ("currency=usd;spot=0.8", -1.0) };
    let parts = [
        ("dollars", "hull-white;a=0.03;sigma=0.01;curve=0.04;currency=usd".to_owned()),
        ("euros", format!("{G2};curve=0.02;currency=eur")),
        ("rate", format!("fx;sigma=0.12;{rate}")),
        ("dax", format!("{HESTON};currency=eur")),
        ("dow", "lognormal;sigma=0.2;currency=usd".into()),
        ("credit", format!("{JLT};currency=eur")),
        ("bonds", "bond-fund;term=5;rating=b;currency=eur".into()),
    ];
    let parts: Vec<String> = parts.iter().map(|(name, model)| part(name, model)).collect();
    let with_rate = [("dollars", -0.3), ("euros.zero.10", 0.3), ("dax", -0.3), ("dow", 0.2), ("credit", 0.4)];
    let with_rate = with_rate.map(|(name, value)| format!("correlation.rate.{name}={}", sign * value)).join(";");
    format!("economy;base={base};periods_per_year=1;{};{with_rate};correlation.dax.dow=0.3", parts.join(";"))
}

#[test]
fn a_value_is_the_same_whichever_currency_is_the_base() {
    let contracts = "contract,fund,currency,expiry,tenor,strike;put,dax,eur,10,,1;put,dax,usd,10,,1;put,dow,usd,10,,1.2;\
        put,dow,eur,10,,1.2;put,bonds,eur,10,,1.2;put,bonds,usd,10,,1.4;payer_swaption,,eur,5,10,0.02;receiver_swaption,,usd,5,10,0.04";
    let (dollars, their_errors) =
        prices(two_currencies("usd").as_str(), contracts, "scenarios=60000;method=simulation");
    let (euros, errors) = prices(two_currencies("eur").as_str(), contracts, "scenarios=60000;method=simulation;seed=2");
    for row in 0..dollars.len() {
        assert_near(1.25 * euros[row], dollars[row], 4.0 * libm::hypot(their_errors[row], 1.25 * errors[row]));
    }
    let exact = ["usd", "eur"].map(|base| prices(two_currencies(base).as_str(), contracts, "scenarios=100").0);
    for row in [2, 3, 6, 7] {
        assert_near(1.25 * exact[1][row], exact[0][row], 1e-12);
        assert_near(dollars[row], exact[0][row], 4.0 * their_errors[row]);
    }
}

#[test]
fn with_fixed_rates_an_option_has_the_price_of_garman_and_kohlhagen() {
    let parts = [
        ("usd_rates", "hull-white;a=0.1;sigma=0;curve=0.08;currency=usd"),
        ("usd", "fx;currency=usd;spot=1.56;sigma=0.12"),
    ];
    let model = economy("hull-white;a=0.1;sigma=0", &parts, "rates.curve=0.06");
    // Haug, The Complete Guide to Option Pricing Formulas, 1.1.5.
    assert_near(prices(model.as_str(), "contract,fund,expiry,strike;call,usd,0.5,1.6", "").0[0], 0.0291, 5e-5);
}

#[test]
#[ignore = "slow"]
fn a_fitted_exchange_rate_and_foreign_fund_meet_their_quotes_in_the_market_tests() {
    let fitted = call!("fit_fund", "sample:global_economy", "usd", "sample:fx_quotes");
    let fitted = call!("fit_fund", fitted, "us_shares", "{term,volatility;1,0.16;5,0.18;10,0.2}");
    let tests = call!("market_test", fitted, "1,5,10", "", "scenarios=16384;sampling=sobol");
    assert_eq!(overall(&tests), "pass");
    for (of, quote) in [("usd", 0.1), ("us_shares.local", 0.2)] {
        let is_it = |row: &&[esgkit::Cell]| row[0].text() == Some("fund_option") && row[1].text() == Some(of);
        let row = body(&tests).filter(is_it).last().unwrap();
        assert_all_near(&[row[3].number().unwrap(), row[4].number().unwrap()], &[quote; 2], 1e-10);
    }
    let too_low = attempt!("fit_fund", "sample:global_economy", "usd", "{term,volatility;1,0.08;30,0.05}");
    assert_refused(too_low, ErrorKind::NoSolution, &["30 years"]);
}

#[test]
fn in_the_real_world_foreign_cash_earns_the_premium() {
    let set = Set::yearly(
        &worldwide("measure=real_world;yen.risk_premium=0.02"),
        20_000,
        5,
        "discount,yen,yen_rates.cash",
        "",
    );
    let converted =
        set.at(5, "yen").into_iter().zip(set.at(5, "yen_rates.cash")).map(|(rate, cash)| rate * cash / 0.008);
    set.assert_price(5, converted, libm::exp(0.1), "cash");
}

#[test]
fn a_hedged_fund_that_is_wound_up_stays_a_martingale_and_costs_a_policy_no_more_than_its_guarantee() {
    let parts = [
        ("far_rates", "hull-white;a=0.1;sigma=0;curve=0.03;currency=far"),
        ("far", "fx;currency=far;spot=1;sigma=0.5"),
        ("wild", "lognormal;currency=far;sigma=0.5;hedge=1"),
    ];
    let model = economy(HULL_WHITE, &parts, "periods_per_year=1;correlation.far.wild=-0.5");
    let set = Set::yearly(&model, 50_000, 4, "discount,wild", "");
    assert!(set.at(4, "wild").iter().filter(|&&value| value < 0.0).count() > 1000);
    set.assert_price(4, set.at(4, "wild"), 1.0, "wild");
    let book = "{id,benefit,fund,guarantee,years;a,maturity,1,1,4}";
    let first = set.at(4, "wild").iter().position(|&value| value < 0.0).unwrap() as f64;
    let trace = call!("trace_policy", model, book, "a", first, "", "seed=7");
    assert_eq!(column(&trace, "maturity_claims").last(), Some(&1.0));
    // So many such losses would be a gift to the policy, which its check of leakage finds.
    assert_refused(attempt!("value_policies", model, book, "", "count=50000"), ErrorKind::NoSolution, &["not 100%"]);
}

#[test]
fn a_currency_added_at_the_end_changes_no_earlier_part_and_a_seed_keeps_its_scenarios() {
    let names: Vec<String> =
        call!("series_names", everything(""), "series=all").cells().iter().map(ToString::to_string).collect();
    let run = |model: &str| bits(&simulate(&Handle::new(model), 5, 9, 40, 70, &format!("series={}", names.join(","))));
    let alone = run(&everything(""));
    assert!(alone == run(&worldwide("")) && alone == run(&everything("rates.currency=eur")));
    assert_fingerprints(&[
        (&worldwide(""), "", 0xe08a32ff41584176),
        (&worldwide_yearly(), "", 0xb389109b46b35f44),
        (&worldwide("measure=real_world"), "", 0xa271b100d5ed4c2b),
    ]);
}

#[test]
fn each_series_has_the_same_bits_whatever_else_is_kept() {
    let text = worldwide("");
    let steps = 36;
    let model = Handle::new(&text);
    let names = call!("series_names", text, "series=all");
    let whole = simulate(&model, 2, 0, 1, steps, "series=all");
    for (place, name) in names.cells().iter().enumerate() {
        let expected = [18, 36].map(|step| whole[(step - 1) * names.rows() + place]);
        assert_eq!(
            bits(&simulate(&model, 2, 0, 1, steps, &format!("series={name};every=18"))),
            bits(&expected),
            "{name}"
        );
    }
}

#[test]
fn thirty_currencies_are_stored_simulated_and_rolled_forward() {
    let mut parts = vec![part("rates", &format!("{G2};curve=0.03"))];
    for number in 1..30 {
        let models = [
            ("r", format!("{G2};curve=0.02")),
            ("x", "fx;spot=2;sigma=0.1".into()),
            ("s", "lognormal;sigma=0.2".into()),
        ];
        parts.extend(
            models.map(|(kind, model)| part(&format!("{kind}{number}"), &format!("{model};currency=c{number}"))),
        );
        parts.push(format!("correlation.x{number}.s{number}=-0.2;correlation.x{number}.r{number}.zero.10=0.15"));
        for other in 1..number {
            parts.push(
                ["x#", "s#", "r#.zero.10"]
                    .map(|it| {
                        format!(
                            "correlation.{}.{}=0.5",
                            it.replace('#', &number.to_string()),
                            it.replace('#', &other.to_string())
                        )
                    })
                    .join(";"),
            );
        }
    }
    let model = format!("economy;periods_per_year=1;{}", parts.join(";"));
    let set = Set::yearly(&model, 10_000, 10, "discount,s1,s29", "");
    ["s1", "s29"].into_iter().for_each(|fund| set.assert_price(10, set.at(10, fund), 1.0, fund));
    let later = call!("model_json", call!("roll_forward", model, 7, 0, 2));
    assert_eq!(entry(&later, "x29.spot"), column(&call!("simulate_path", model, 7, 0, 2, "series=x29"), "x29")[1]);
}

#[test]
fn a_model_keeps_its_currencies_and_hedges_as_json_and_as_a_block() {
    let block = call!("model", worldwide("base=EUR"));
    assert!(call!("model", call!("model_json", block)) == block && call!("model", block) == block);
    assert_eq!(call!("model_get", block, "base").cells()[0].to_string(), "eur");
    assert_eq!(entry(&block, "basket.hedge"), 0.8);
    // A stored part may be named as the entry is.
    assert_eq!(call!("series_names", economy(HULL_WHITE, &[("base", "hardy-tse")], "")).cells()[2].to_string(), "base");
}

#[test]
fn a_currency_that_is_incomplete_or_has_no_effect_is_refused() {
    let rates = ("usd_rates", "hull-white;a=0.1;sigma=0.01;curve=0.04;currency=usd");
    let fx = ("usd", "fx;currency=usd;spot=0.9;sigma=0.1");
    let fund = ("dow", "lognormal;sigma=0.2;currency=usd");
    for (parts, more, words) in [
        (vec![fx, fund], "", "no interest rates"),
        (vec![rates, fund], "", "fx with currency=usd"),
        (vec![fund], "", "base=usd"),
        (vec![rates, fx, ("again", fx.1)], "", "usd and again"),
        (vec![("usd", "fx;spot=1;sigma=0.1")], "", "usd.currency"),
        (vec![rates, fx], "rates.currency=eur;base=chf", "chf"),
        (vec![("dax", "lognormal;sigma=0.2;hedge=1")], "", "dax.currency"),
        (vec![rates, fx, fund], "dow.hedge=50", "from 0 to 1"),
        (vec![rates, fx], "usd.hedge=1", "only a fund"),
        (vec![rates, fx], "usd.spot=0", "spot"),
        (vec![rates, fx], "usd.currency=$", "code"),
        (vec![rates, fx, ("dax", "lognormal;sigma=0.2"), ("all", "mix;weight.dax=1;currency=usd")], "", "part all"),
        (vec![rates, fx, ("dax", "lognormal;sigma=0.2"), ("both", "mix;weight.dax=1;currency=usd")], "", "foreign mix"),
    ] {
        assert_refused(attempt!("model", economy(HULL_WHITE, &parts, more)), ErrorKind::Model, &[words]);
    }
    call!("model", economy(HULL_WHITE, &[fund], "base=usd"));
    assert_refused(attempt!("model", "za-2018;currency=zar"), ErrorKind::Model, &["no effect"]);
    assert_refused(attempt!("simulate_path", "hardy-tse;hedge=1", 1, 0, 1), ErrorKind::Unsupported, &["exchange rate"]);
    assert_refused(
        attempt!("model", economy(HULL_WHITE, &[rates, fx], ""), "", "sample:par_swaps"),
        ErrorKind::Argument,
        &["could be for"],
    );
}
