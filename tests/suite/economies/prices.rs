//! Simulated prices and moments against closed forms and reference figures.

use super::*;
use libm::{exp, log};
use std::iter::repeat;

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn scenarios_give_the_26_reference_prices_with_annual_and_monthly_steps() {
    let references = data("market/reference_prices.csv");
    let curve = data("market/eur_2016-02-05_discount.csv");
    let zeros: Vec<String> = (1..=30).map(|term| format!("zero.{term}")).collect();
    let mut compared = 0;
    for (name, rates, correlations) in [
        ("hull_white", HULL_WHITE, "correlation.shares.rates=0.2"),
        ("g2", G2, "correlation.shares.rates_x=-0.1;correlation.rates_y.shares=0.2"),
    ] {
        for per_year in [1, 12] {
            let text = economy(rates, &[SHARES], &format!("{correlations};periods_per_year={per_year}"));
            let model = json(&call!("model", text, "", curve));
            let set =
                Set::yearly(&model, 20_000, 30, &format!("discount,shares,{}", zeros.join(",")), "antithetic=true");
            for row in body(&references).filter(|row| row[0].text() == Some(name)) {
                let [expiry, tenor, strike, price] = [2, 3, 4, 5].map(|at| row[at].number().unwrap_or(0.0));
                let year = expiry as usize;
                let contract = row[1].text().unwrap();
                let bond =
                    |term: usize| set.at(year, &zeros[term - 1]).into_iter().map(move |rate| exp(-rate * term as f64));
                let payoffs: Vec<f64> = match contract {
                    "equity_put" => set.at(year, "shares").iter().map(|index| strike - index).collect(),
                    "zero_bond_put" => bond(tenor as usize).map(|bond| strike - bond).collect(),
                    _ => (1..=tenor as usize).fold(
                        bond(tenor as usize).map(|bond| 1.0 - bond).collect(),
                        |swap: Vec<f64>, term| {
                            swap.iter().zip(bond(term)).map(|(swap, bond)| swap - strike * bond).collect()
                        },
                    ),
                };
                set.assert_price(
                    year,
                    payoffs.iter().map(|payoff| payoff.max(0.0)),
                    price,
                    &format!("{name} {contract}"),
                );
                compared += 1;
            }
        }
    }
    assert_eq!(compared, 2 * 26);
}

#[test]
#[ignore = "slow"]
fn the_deflator_reprices_the_curve_and_every_deflated_fund_averages_one() {
    let funds = ["shares", "zeros", "coupons", "linkers", "abroad", "property", "balanced"];
    for per_year in [1, 12] {
        let series = format!("discount,cpi,zero.10,par.5,shares.price,real_zero.10,{}", funds.join(","));
        let set =
            Set::yearly(&everything(&format!("periods_per_year={per_year}")), 20_000, 60, &series, "antithetic=true");
        for year in [1, 2, 5, 10, 20, 40, 60] {
            let years = year as f64;
            set.assert_price(year, repeat(1.0), discount(years), "the deflator");
            set.assert_price(
                year,
                set.at(year, "zero.10").iter().map(|rate| exp(-10.0 * rate)),
                discount(years + 10.0),
                "a bond",
            );
            set.assert_price(year, set.at(year, "shares.price"), exp(-0.03 * years), "the price index");
            funds.iter().for_each(|fund| set.assert_price(year, set.at(year, fund), 1.0, fund));
        }
        set.assert_price(1, set.at(1, "cpi"), discount(1.0) * 1.015, "a real bond");
        let real = discount(20.0) * libm::pow(1.022, 20.0);
        set.assert_price(20, set.at(20, "cpi"), real, "a real bond");
        let later =
            set.at(10, "cpi").into_iter().zip(set.at(10, "real_zero.10")).map(|(cpi, rate)| cpi * exp(-10.0 * rate));
        set.assert_price(10, later, real, "a real bond on its way");
    }
}

#[test]
fn models_of_returns_are_martingales_over_stochastic_rates() {
    let parts = [
        ("plain", "iln;annual.mu=0.08;annual.sigma=0.16"),
        ("two", "hardy-tse"),
        ("three", crate::scenarios::engine::RSLN3),
    ];
    let model =
        economy(HULL_WHITE, &parts, "correlation.plain.rates=0.5;correlation.two.rates=-0.4;correlation.two.three=0.7");
    let set = Set::yearly(&model, 40_000, 20, "discount,plain,two,three", "antithetic=true");
    parts.iter().for_each(|(fund, _)| set.assert_price(20, set.at(20, fund), 1.0, fund));
}

#[test]
fn without_volatility_the_deflator_is_the_curve() {
    for rates in ["hull-white;a=0.1;sigma=0", "g2;a=0.5;sigma=0;b=0;eta=0;rho=0.3"] {
        let path =
            call!("simulate_path", format!("{rates};curve={CURVE}"), 1, 0, 720, "series=discount,cash,zero.7,par.2");
        for (step, found) in (1..).zip(column(&path, "discount")) {
            assert_near(found, discount(f64::from(step) / 12.0), 1e-12);
        }
        assert_near(lookup(&path, "60", "cash"), 1.0 / discount(5.0), 1e-12);
        assert_near(lookup(&path, "60", "zero.7"), log(discount(5.0) / discount(12.0)) / 7.0, 1e-14);
        assert_near(
            lookup(&path, "48", "par.2"),
            (discount(4.0) - discount(6.0)) / (discount(5.0) + discount(6.0)),
            1e-14,
        );
    }
}

/// Ho and Lee's model is the limit. In it, mirror scenarios' log deflators average `ln P(t) - sigma^2 t^3 / 6`.
#[test]
fn slow_reversion_loses_nothing_to_cancellation() {
    for speed in [0.0, 1e-12, 1e-6] {
        let model = format!("hull-white;a={speed};sigma=0.01;curve={CURVE}");
        let pair = simulate(&Handle::new(&model), 3, 0, 2, 600, "antithetic=true;series=discount,zero.10");
        for step in [1, 12, 600] {
            let years = step as f64 / 12.0;
            let at = 2 * (step - 1);
            let half_variance = 1e-4 * years * years * years / 6.0
                * (1.0 - 0.75 * speed * years + 0.35 * speed * speed * years * years);
            let found = log(discount(years)) - 0.5 * (log(pair[at]) + log(pair[1200 + at]));
            assert_near(found, half_variance, 1e-15 + 1e-12 * half_variance);
            let convexity =
                0.5 * (pair[at + 1] + pair[1201 + at]) - log(discount(years) / discount(years + 10.0)) / 10.0;
            assert_near(convexity / (0.5e-4 * years * (years + 10.0)), 1.0, 1e-11 + 60.0 * speed);
        }
    }
}

#[test]
fn a_volatility_that_changes_within_a_step_keeps_its_exact_covariance() {
    // All of the fund's risk is in the first quarter, to which Ho and Lee's integral gives the weight 7/32.
    let model = economy(
        "hull-white;a=0;sigma=0.01",
        &[("shares", "lognormal;sigma.3m=0.4;sigma.1=0")],
        "correlation.shares.rates=0.9;periods_per_year=1",
    );
    let set = Set::yearly(&model, 200_000, 1, "cash,shares", "");
    let interest: Vec<f64> = set.at(1, "cash").into_iter().map(log).collect();
    let excess: Vec<f64> =
        set.at(1, "shares").into_iter().zip(&interest).map(|(index, interest)| log(index) - interest).collect();
    assert_near(std_dev(&excess), 0.2, 0.0015);
    assert_near(correlation(&interest, &excess), 0.9 * (7.0 / 32.0) / (0.25f64 / 3.0).sqrt(), 0.005);
}

#[test]
fn real_world_parts_earn_their_premiums() {
    let model = everything("measure=real_world;rates.term_premium=0.01");
    let set = Set::yearly(&model, 40_000, 10, "discount,zeros,shares,abroad,property", "antithetic=true");
    // The fund's bond ages by a month before it is sold, and so earns a little less than a ten-year one.
    let bonds: Vec<f64> =
        set.at(10, "zeros").iter().zip(set.at(10, "discount")).map(|(fund, discount)| fund * discount).collect();
    assert_near(log(mean(&bonds)) / 10.0, 0.01, 1.5e-4);
    set.assert_price(10, set.at(10, "shares"), exp(0.4), "shares");
    set.assert_price(10, set.at(10, "abroad"), exp(0.3), "heston");
    assert_near(log(mean(&set.at(10, "property"))) / 10.0, 0.05, 4e-4);
}

#[test]
fn correlated_garch_innovations_are_still_students() {
    use statrs::distribution::{ContinuousCDF, StudentsT};
    let parts = [("plain", "iln;mu=0;sigma=0.04"), ("fat", "garch;dist=t;mu=0;omega=0.0016;alpha=0;beta=0;nu=5")];
    let model = economy(HULL_WHITE, &parts, "measure=real_world;correlation.plain.fat=0.6");
    let set = Set::yearly(&model, 400_000, 1, "plain.log_return,fat.log_return", "");
    let student = StudentsT::new(0.0, 0.04 * 0.6f64.sqrt(), 5.0).unwrap();
    let returns = set.at(1, "fat.log_return");
    for point in [-0.2, -0.08, 0.01, 0.15] {
        let share = returns.iter().filter(|&&value| value < point).count() as f64 / 4e5;
        let p = student.cdf(point);
        assert_near(share, p, 4.0 * (p * (1.0 - p) / 4e5).sqrt());
    }
    // Widening the tails takes about 3% off the correlation at five degrees of freedom.
    assert_near(correlation(&set.at(1, "plain.log_return"), &returns), 0.58, 0.01);
}

#[test]
fn heston_keeps_its_prices_as_a_part() {
    let wild = "heston;v0=0.04;kappa=1;theta=0.04;eta=1;rho=-0.6";
    let model = economy(
        "hull-white;a=0.1;sigma=0",
        &[("other", "lognormal;sigma=0.2"), ("shares", wild)],
        "correlation.other.shares=0.7;correlation.other.shares_variance=-0.5",
    );
    let set = Set::yearly(&model, 200_000, 5, "discount,shares", "");
    let price = scalar(&call!("put_price", wild, 1, 1, 5, 0.006));
    set.assert_price(5, set.at(5, "shares").iter().map(|index| (1.0 - index).max(0.0)), price, "a put");
}
