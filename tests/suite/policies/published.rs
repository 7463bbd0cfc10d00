//! Values by quadrature, published fees, a run of lifelib and improved rates, from the acceptance data.

use super::*;
use esgkit::Cell;

const IMPROVED: &str = "base_year=2012;valuation_date=2026-01-01";

fn file(name: &str) -> Table {
    data(&format!("policies/{name}.csv"))
}

/// The header and the rows of a table that pass a test.
fn rows(table: &Table, is_kept: impl Fn(&[Cell]) -> bool) -> Table {
    Table::new(
        table.columns(),
        [table.row(0)].into_iter().chain(body(table).filter(|row| is_kept(row))).flatten().cloned().collect(),
    )
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn the_37_fair_fees_are_those_by_quadrature() {
    let model = "lognormal;sigma=0.15;periods_per_year=1";
    let fees = call!(
        "fair_fee",
        model,
        file("fee_policies"),
        file("dav_2004r"),
        "rate=0.04;count=65536;sampling=sobol;sobol_points=2048"
    );
    let expected = column(&file("fee_values"), "bp");
    assert_eq!(expected.len(), 37);
    for ((fee, error), expected) in column(&fees, "fee").into_iter().zip(column(&fees, "std_error")).zip(expected) {
        assert_near(1e4 * fee, expected, 4e4 * error + 0.05);
    }
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn the_29_cases_have_their_values_by_quadrature() {
    let cases = file("cases");
    let expected = file("case_values");
    let options = "rate=0.03;count=32768;sampling=sobol;flows=premiums,surrender_charges";
    let with_ages = rows(&cases, |row| !row[5].is_blank());
    let mortal = call!(
        "value_policies",
        LOGNORMAL,
        with_ages,
        file("iam_2012_period"),
        format!("{options};{IMPROVED}"),
        file("scale_g2")
    );
    let others = call!("value_policies", LOGNORMAL, rows(&cases, |row| row[5].is_blank()), "", options);
    assert_eq!(mortal.rows() + others.rows() - 4, 29);
    for valued in [mortal, others] {
        for id in body(&valued).map(|row| row[0].to_string()).filter(|id| id != "total") {
            for name in ["claims", "fees", "surrender_charges", "expenses", "premiums"] {
                let expected = lookup(&expected, &id, name);
                let error = lookup(&valued, &id, &format!("{name}_std_error"));
                assert_near(lookup(&valued, &id, name), expected, 4.0 * error + 5e-4 * expected);
            }
        }
    }
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn lifelibs_five_points_have_its_values() {
    let options = "rate=0.02;count=2;flows=premiums,surrender_charges";
    let valued =
        call!("value_policies", "lognormal;sigma=1e-12", file("lifelib_policies"), file("lifelib_mortality"), options);
    let expected = rows(&file("lifelib_values"), |row| row[1].text() == Some("month_end"));
    for name in ["claims", "fees", "surrender_charges", "expenses", "premiums", "payouts"] {
        assert_eq!(column(&expected, name).len(), 5);
        for (found, expected) in column(&valued, name).into_iter().zip(column(&expected, name)) {
            assert_near(found, expected, (1e-6 * expected).max(0.01));
        }
    }
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn rates_are_improved_by_scale_g2() {
    let mortality = file("iam_2012_period");
    let scale = file("scale_g2");
    let expected = file("iam_2012_g2_rates");
    assert_eq!(expected.rows(), 13);
    for row in body(&expected) {
        let book = format!("{{benefit,fund,guarantee,years,sex,age;death,100,100,1,{},{}}}", row[0], row[1]);
        let options = format!("rate=0;base_year=2012;valuation_date={}-01-01", row[2]);
        let trace =
            call!("trace_policy", "lognormal;sigma=0.2;periods_per_year=1", book, 1, 0, mortality, options, scale);
        assert_near(lookup(&trace, "1", "death_rate"), row[3].number().unwrap(), 1e-10);
    }
}
