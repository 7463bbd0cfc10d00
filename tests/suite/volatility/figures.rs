//! The volatility paper's summaries and variations, against plain calculations.

use super::*;
use crate::volatility::price_paths::Market;

const IMPLIED: &str =
    "{date,3m,1y;2008-03,0.25,0.24;2008-09,0.3,0.27;2009-03,0.4,0.35;2009-09,0.24,0.25;2010-03,0.17,0.2}";

fn labels(table: &Table) -> Vec<String> {
    body(table).map(|row| row[0].to_string()).collect()
}

#[test]
fn figure_8_averages_the_ratios_by_year_and_without_a_crisis() {
    let each = column(&call!("implied_ratios", "sample:sp500", IMPLIED), "ratio");
    let means = call!("implied_ratios", "sample:sp500", IMPLIED, "", "by=year;exclude=2008-09:2009-06");
    assert_eq!(labels(&means), ["2008", "2009", "2010", "all", "kept"].map(|it| [it; 2]).concat());
    let periods: [&[usize]; 5] = [&[0, 1], &[2, 3], &[4], &[0, 1, 2, 3, 4], &[0, 3, 4]];
    let of = |dates: &[usize], first: usize| mean(&dates.iter().map(|date| each[first + date]).collect::<Vec<_>>());
    let expected = periods.map(|dates| [of(dates, 0), of(dates, 5)]).concat();
    assert_all_near(&column(&means, "ratio"), &expected, 1e-14);
    let scaled = call!("scaled_volatility", "sample:sp500", IMPLIED, 5, "", "exclude=2008-09,2009-03");
    assert_near(column(&scaled, "ratio")[0], mean(&expected[8..]), 1e-14);
    assert_eq!(call!("implied_ratios", "sample:sp500", IMPLIED, "", "exclude=2009").rows(), 7);
    for (implied, options, words) in [
        (IMPLIED, "exclude=1987", "periods"),
        (IMPLIED, "exclude=2008:2010", "no ratio"),
        (IMPLIED, "exclude=2010:2008", "2010:2008"),
        ("sample:option_quotes", "by=year", "each date"),
        ("sample:option_quotes", "exclude=2009", "each date"),
    ] {
        assert_refused(attempt!("implied_ratios", "sample:sp500", implied, "", options), ErrorKind::Argument, &[words]);
    }
}

#[test]
fn table_3_scales_the_long_run_volatility() {
    // A model with the table's first volatility, 20.61%, and the paper's two ratios.
    let model = format!("garch;periods_per_year=252;mu=0;alpha=0.1;beta=0.88;omega={}", 0.02 * 0.2061 * 0.2061 / 252.0);
    for (ratio, published) in [(1.204, 0.2481), (1.244, 0.2564)] {
        let scaled = call!("volatility_term_structure", model, 30, format!("start=long_run;ratio={ratio}"));
        assert_near(column(&scaled, "scaled")[0], published, 5e-5);
    }
    assert_mentions(&warnings!("volatility_term_structure", model, 30, "ratio=120")[0], &["1.2"]);
}

#[test]
fn the_comparison_ends_with_the_scaled_joined_and_constant_term_lines() {
    let market = Market::new(360);
    let prices = market.table();
    let options = Market::OPTIONS;
    let all =
        call!("long_term_volatility", prices, "1,5", "", "sample:option_quotes", format!("{options};replicates=20"));
    let last: Vec<String> = all.row(0).iter().rev().take(6).rev().map(ToString::to_string).collect();
    assert_eq!(
        last,
        ["canonical_upper", "garch_scaled", "gjr_scaled", "garch_forward", "gjr_forward", "canonical_constant_term"]
    );
    let canonical = call!("cv_surface", prices, "1,5", 1, "", "", format!("{options};underlying=constant_term"));
    assert_all_near(&column(&all, "canonical_constant_term"), &column(&canonical, "1"), 1e-12);
    let parts = call!("forward_volatility", prices, "1,5", "", format!("{options};unbiased=true"));
    for row in 0..2 {
        let of = |name: &str| column(&all, name)[row];
        assert_near(of("gjr_scaled") / of("gjr"), of("scaled") / of("historical"), 1e-12);
        let carry = libm::hypot(column(&parts, "yield_part")[row], column(&parts, "dividend_part")[row]);
        assert_near(of("garch_forward"), libm::hypot(of("garch"), carry), 1e-12);
    }
    let plain = call!("forward_volatility", prices, 5, "", format!("{options};unbiased=false"));
    for (part, rate) in [("yield_part", "short"), ("dividend_part", "dividend_yield")] {
        let changes: Vec<f64> =
            column(&prices, rate).windows(61).map(|window| 5.0 * (window[60] - window[0])).collect();
        assert_near(column(&plain, part)[0], std_dev(&changes) / 5f64.sqrt(), 1e-12);
    }
}

#[test]
fn figures_14_and_15_give_each_safex_surface_and_their_range() {
    let past = "{date,theta,lambda,theta1,lambda1,theta2,lambda2,weight;\
        2012-03,0.24,-0.02,0,0,0,0,2;2012-06,0.2,0,0,0,0,0,1;2012-09,0.16,-0.1,-0.8,0,0,0,1}";
    let levels = [0.24 * libm::pow(360.0, 0.02), 0.2, 0.16 * libm::pow(360.0, 0.1)];
    let history = call!("safex_blend", past, 30, "0.9,1", "", "surfaces=history");
    assert_eq!(labels(&history), ["2012-03", "2012-06", "2012-09"]);
    assert_all_near(&column(&history, "1"), &levels, 1e-14);
    assert_near(column(&history, "0.9")[2], levels[2] + 0.08, 1e-14);
    let summary = call!("safex_blend", past, 30, 1, "", "surfaces=summary");
    assert_eq!(labels(&summary), ["mean", "median", "minimum", "maximum"]);
    let mean = (2.0 * levels[0] + levels[1] + levels[2]) / 4.0;
    assert_all_near(&column(&summary, "1"), &[mean, levels[0], levels[1], levels[2]], 1e-14);
}

/// Each model's surface under its date.
fn dated_surfaces(models: &[(&str, String)]) -> Table {
    let mut cells = vec!["Date".into(), "term".into(), 0.8.into(), 0.9.into(), 1.0.into(), 1.1.into()];
    for (date, model) in models {
        let surface = call!("implied_surface", model.as_str(), "0.25,1,3", "0.8,0.9,1,1.1");
        (1..4).for_each(|row| cells.extend([(*date).into()].into_iter().chain(surface.row(row).iter().cloned())));
    }
    Table::new(6, cells)
}

#[test]
fn figures_16_and_17_recover_each_dates_heston_model() {
    let heston = |kappa: f64, theta: f64| format!("heston;v0=0.03;kappa={kappa};theta={theta};eta=0.6;rho=-0.7");
    let models =
        [("19/03/2013", heston(3.0, 0.09)), ("20/12/2012", heston(2.0, 0.0676)), ("17/03/2011", heston(1.0, 0.05))];
    let quotes = dated_surfaces(&models);
    let free = call!("calibration_history", quotes, "heston");
    assert_eq!(labels(&free), ["2011-03-17", "2012-12-20", "2013-03-19"]);
    assert_all_near(&column(&free, "kappa"), &[1.0, 2.0, 3.0], 1e-8);
    let long: Vec<f64> =
        models.iter().rev().map(|(_, it)| scalar(&call!("implied_volatility", it.as_str(), 1, 1, 30, 0))).collect();
    assert_all_near(&column(&free, "volatility_30"), &long, 1e-10);
    assert_all_near(
        &column(&call!("calibration_history", quotes, "heston", 30, "layout=long"), "volatility"),
        &long,
        1e-10,
    );
    let held = call!("calibration_history", quotes, "heston", 30, "long_run_volatility=0.26");
    assert_all_near(&column(&held, "theta"), &[0.0676; 3], 1e-15);
    assert_eq!(column(&held, "rmse").iter().map(|&error| error < 1e-8).collect::<Vec<_>>(), [false, true, false]);
    // A history of Safex parameters is what the blend takes.
    let safex = call!("calibration_history", quotes, "safex", 5, "form=floating");
    let surfaces = call!("safex_blend", safex, 5, 1, "", "surfaces=history;gaps=skip");
    assert_all_near(&column(&surfaces, "1"), &column(&safex, "volatility_5"), 1e-10);
}

#[test]
fn a_date_that_cannot_be_fitted_is_missing() {
    let quotes = "{date,years,implied_vol;2012-12,1,0.2;2013-03,1,0.2;2013-03,2,0.22;2013-03,5,0.24}";
    let fitted = column(&call!("calibration_history", quotes, "barrie-hibbert"), "volatility_5");
    assert!(fitted[0].is_nan() && (fitted[1] - 0.24).abs() < 1e-8);
    let function = esgkit::internal::find("calibration_history").unwrap();
    let notes = function.call(&[&quotes.into(), &"barrie-hibbert".into()]).unwrap().notes;
    assert_mentions(&notes.join(" "), &["2012-12", "too few quotes"]);
    assert_refused(attempt!("calibration_history", quotes, "heston"), ErrorKind::Data, &["too few quotes"]);
    assert_refused(
        attempt!("calibration_history", quotes, "garch"),
        ErrorKind::Argument,
        &["not fitted to option quotes"],
    );
    assert_refused(attempt!("calibration_history", "sample:option_quotes", "heston"), ErrorKind::Data, &["\"date\""]);
}
