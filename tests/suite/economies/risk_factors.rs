//! Currencies and credit against the reference values of the acceptance data.

use super::*;

fn file(name: &str) -> Table {
    data(&format!("risk_factors/{name}.csv"))
}

fn curve_of(model: &str, discounts: &Table) -> String {
    json(&call!("model", model, "", discounts))
}

/// Dollars, euros and pounds, with euro shares both hedged and not.
fn three_currencies() -> Table {
    let mut rpi = "jarrow-yildirim;a=0.1;sigma=0.006;sigma_cpi=0.01;rho=-0.1;currency=gbp".to_owned();
    body(&file("gbp_2025-02-10_inflation_swaps")).for_each(|row| rpi += &format!(";swap.{}={}", row[0], row[1]));
    let parts = [
        ("usd_rates", curve_of("hull-white;a=0.03;sigma=0.01;currency=usd", &file("usd_2025-02-10_discount"))),
        ("eur_rates", curve_of(&format!("{G2};currency=eur"), &data("market/eur_2025-02-10_discount.csv"))),
        ("gbp_rates", curve_of("hull-white;a=0.05;sigma=0.009;currency=gbp", &file("gbp_2025-02-10_discount"))),
        ("eur", "fx;currency=eur;spot=1.03181717;sigma.5=0.08;sigma.99=0.1".into()),
        ("gbp", "fx;currency=gbp;spot=1.23155655;sigma=0.09".into()),
        ("shares", "lognormal;currency=eur;sigma=0.2".into()),
        ("rpi", rpi),
    ];
    let parts = Table::new(2, parts.into_iter().flat_map(|(name, model)| [name.into(), model.into()]).collect());
    let matrix = file("currency_correlations");
    let renamed = |cell: &esgkit::Cell| match cell.text() {
        Some("usd_x") => "usd_rates".into(),
        Some("gbp_x") => "gbp_rates".into(),
        Some("rpi_x") => "rpi_real".into(),
        Some("rpi") => "rpi_cpi".into(),
        Some(name) if name.starts_with("eur_") => name.replace("eur_", "eur_rates_").into(),
        _ => cell.clone(),
    };
    call!(
        "economy",
        parts,
        Table::new(matrix.columns(), matrix.cells().iter().map(renamed).collect()),
        "",
        "periods_per_year=1"
    )
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn the_fifteen_currency_values_are_met_by_formula_and_by_annual_steps() {
    let economy = three_currencies();
    let reference = file("currency_reference");
    let hedged = call!("model", economy, "shares.hedge=1");
    assert_eq!(reference.rows(), 16);
    for (row, expected) in body(&reference).zip(column(&reference, "value")) {
        let name = row[0].to_string();
        let code = row[1].to_string();
        let (contract, fund, currency, has_tenor) = match name.as_str() {
            "fx_forward" => ("forward", code.as_str(), "", false),
            "fx_call" => ("call", code.as_str(), "", false),
            "cross_call" => ("call", "eur", "gbp", false),
            "converted_call" | "hedged_call" => ("call", "shares", "", false),
            "quanto_forward" => ("forward", "shares.local", "", false),
            "quanto_call" => ("call", "shares.local", "", false),
            "quanto_bond_forward" => ("forward", "eur_rates.bond.20", "", false),
            "quanto_index_forward" => ("forward", "rpi.cpi", "", false),
            other => (other, "", code.as_str(), true),
        };
        let number = |place: usize| row[place].number().map_or(String::new(), |number| number.to_string());
        let tenor = if has_tenor { number(3) } else { String::new() };
        let table = format!(
            "contract,fund,currency,expiry,tenor,strike;{contract},{fund},{currency},{},{tenor},{}",
            number(2),
            number(4)
        );
        let model = if name == "hedged_call" { &hedged } else { &economy };
        let (exact, errors) = prices(model, &table, "");
        assert!((exact[0] - expected).abs() < 1e-10 && errors[0] == 0.0, "{name}: {} for {expected}", exact[0]);
        let (simulated, errors) = prices(model, &table, "method=simulation;scenarios=100000");
        assert!((simulated[0] - expected).abs() < 4.0 * errors[0], "{name}: {} for {expected}", simulated[0]);
    }
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn each_exchange_rates_own_volatility_meets_its_quotes() {
    let quotes = file("fx_2025-02-10_atm_volatility");
    let reference = file("fx_fitted_volatility");
    for (part, heading) in [("eur", "EUR"), ("gbp", "GBP")] {
        let from_one_year =
            table_of(&[("term", &column(&quotes, "term")[3..]), ("volatility", &column(&quotes, heading)[3..])]);
        let fitted = call!("fit_fund", three_currencies(), part, from_one_year);
        let own = column(&reference, "term").into_iter().map(|term| entry(&fitted, &format!("{part}.sigma.{term}")));
        assert_all_near(&own.collect::<Vec<_>>(), &column(&reference, heading), 1e-10);
    }
}

fn standard_and_poors() -> Table {
    let model = "jlt;recovery=0.35;premium=3;speed=0.1;mean=4;sigma=0.75;real_world_speed=0.1;real_world_mean=3";
    call!("model", model, "", "", "", file("sp_1981-2016_transitions"))
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn the_generator_and_the_twelve_credit_values_are_met() {
    let model = standard_and_poors();
    let properties = call!("model_properties", model);
    let generator = file("sp_1981-2016_generator");
    let property = |name: String| lookup(&properties, &name.to_lowercase(), "value");
    for row in body(&generator) {
        for (to, rate) in generator.row(0).iter().zip(row).skip(1) {
            assert_near(property(format!("generator.{}.{to}", row[0])), rate.number().unwrap(), 1e-10);
        }
    }
    let reference = file("credit_reference");
    assert_eq!(reference.rows(), 13);
    for (row, expected) in body(&reference).zip(column(&reference, "value")) {
        let figure = |contract: &str, to: &str| {
            prices(&model, &format!("contract,rating,expiry,to_rating;{contract},{},{},{to}", row[1], row[2]), "").0[0]
        };
        let found = match row[0].to_string().as_str() {
            "survival" => figure("survival", ""),
            "spread" => figure("credit_spread", ""),
            "migration_to_BBB" => figure("migration", "BBB"),
            _ => property(format!("excess_return.{}.{}", row[1], row[2])),
        };
        assert_near(found, expected, 1e-11);
    }
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn the_preset_has_the_published_matrix() {
    let typed = call!("model", "jlt-1997", "", "", "", file("sp_1981-1991_transitions"));
    assert!(typed == call!("model", "jlt-1997"));
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn fits_to_spreads_have_the_reference_errors_or_none() {
    let eiopa = file("eiopa_2023-12-31_eur_corporate_spreads");
    let reuters = file("reuters_2004-06-30_usd_industrial_spreads");
    let to_ten_years = Table::new(reuters.columns(), reuters.cells()[..7 * reuters.columns()].to_vec());
    let fit = |spreads: &Table, options: &str| {
        let options = format!("fix.recovery=0.35;fix.speed=0.1;fix.sigma=0.75;{options}");
        call!("fit", spreads, "jlt", options, "", "", file("sp_1981-2016_transitions"))
    };
    for (spreads, to_b, to_bbb, [premium, mean, investment_grade, all]) in [
        (
            &eiopa,
            "where.sector=non_financial",
            "where.sector=non_financial;ignore=BB,B",
            [3.8315, 1.4695, 17.458, 71.575],
        ),
        (&to_ten_years, "ignore=CCC", "ignore=BB,B,CCC", [3.1865, 1.1748, 12.216, 47.815]),
    ] {
        let fitted = fit(spreads, to_bbb);
        assert_all_near(&[entry(&fitted, "premium"), entry(&fitted, "mean")], &[premium, mean], 1e-4);
        assert_near(1e4 * entry(&fitted, "rmse"), investment_grade, 5e-4);
        assert_near(1e4 * entry(&fit(spreads, to_b), "rmse"), all, 5e-4);
        assert!(entry(&fit(spreads, &format!("{to_b};exact=true")), "rmse") < 1e-12);
    }
}
