//! The layouts of EIOPA, central banks, vendors, statistical offices and the Society of Actuaries.

use super::*;

// 100 times the product of 1 - qx over the ages 60 to 69, for each set of rates in the files.
const SURVIVAL_2021: f64 = 85.9155046;
const SURVIVAL_2020: f64 = 90.2476352;
const SURVIVAL_SELECT: f64 = 86.4336843;
/// The policies below pay 100 less a fund of about a millionth, which is all that separates a claim from a survival.
const FUND_ERROR: f64 = 1.5e-6;

/// The claim on a policy that pays 100 if a life of 60 lives to 70.
fn survival(mortality: &Table, options: &str) -> esgkit::Result<f64> {
    let book = "{benefit,fund,guarantee,years,age;maturity,0.000001,100,10,60}";
    let valued = attempt!("value_policies", "hardy-tse", book, mortality, format!("rate=0;count=32;{options}"))?;
    Ok(column(&valued, "claims")[0])
}

#[test]
fn curves_give_their_ten_year_discount() {
    let of_annual_rate = libm::pow(1.04053, -10.0);
    for (name, options, expected) in [
        ("eiopa_layout.csv", "column=Northland;instrument=annual", of_annual_rate),
        ("eiopa_layout.csv", "column.rate=northland;instrument=annual;header_rows=2", of_annual_rate),
        ("curve_unnamed_terms.csv", "column.annual_rate=AAA", of_annual_rate),
        ("curve_by_date.csv", "valuation_date=2024-03-15", 0.672109),
        ("curve_with_pay_dates.csv", "", 0.672109),
        ("curve_with_pay_dates.csv", "valuation_date=2024-03-15", 0.672109),
        ("curve_day_zero.csv", "", 0.672109),
    ] {
        assert_near(column(&call!("yield_curve", saved(name), 10, options), "discount")[0], expected, 1e-15);
    }
}

#[test]
fn a_history_gives_its_last_day() {
    for (name, options, expected) in [
        ("boe_layout_clean.csv", "instrument=zero;units=percent", [0.032242, 0.040133]),
        ("boe_layout_clean.csv", "instrument=zero;units=percent;to=2025-03-04", [0.031942, 0.039833]),
        ("h15_curve.csv", "instrument=zero", [0.0334, 0.0404]),
    ] {
        assert_all_near(&column(&call!("yield_curve", saved(name), "1,10", options), "rate"), &expected, 1e-16);
    }
    let model = call!("fit", saved("inflation_history.csv"), "jarrow-yildirim", format!("{INFLATION};units=percent"));
    assert_all_near(&["swap.2", "swap.5", "swap.10"].map(|name| entry(&model, name)), &[0.0214, 0.0234, 0.0244], 1e-16);
}

#[test]
fn other_layouts_of_a_curve_give_the_same_rates() {
    for (text, options) in [
        ("Tenor,Swap / 1Y,0.02 / 10Y,0.04", "instrument=par;coupons_per_year=1"),
        ("term,1,10 / par_rate,0.02,0.04", "coupons_per_year=1"),
        ("term,par_rate,Remarks / 10,0.04,thin / 1,0.02,", "coupons_per_year=1"),
        (
            "date,term,par_rate / 2024-01-31,1,0.03 / 2024-01-31,10,0.03 / 2024-02-29,1,0.02 / 2024-02-29,10,0.04",
            "coupons_per_year=1;where.date=2024-02-29",
        ),
        ("Date,1 Yr,10 Yr / 03/14/2025,2,4 / 03/13/2025,2.1,4.1", "instrument=par;coupons_per_year=1;units=percent"),
        (
            "observation_date,DGS1,DGS10 / 2025-03-13,2.1,4.1 / 2025-03-14,2,4 / 2025-03-17,,",
            "instrument=par;coupons_per_year=1;units=percent",
        ),
        (
            "Maturity / months:,12,120 / 2025-03-13,2.1,4.1 / 2025-03-14,2,4",
            "instrument=par;coupons_per_year=1;units=percent",
        ),
        (
            "USD / term,par_rate / 1,0.05 / 10,0.05 /  / EUR / term,par_rate / 1,0.02 / 10,0.04",
            "coupons_per_year=1;table_number=2",
        ),
    ] {
        assert_eq!(
            tidied(&file(text), "curve", options),
            "term,par_rate,coupons_per_year / 1,0.02,1 / 10,0.04,1",
            "{text}"
        );
    }
    for forwards in ["term,forward_rate / 1,0.02 / 10,0.04", "date,1y_forward,10y_forward / 2025-03-14,0.02,0.04"] {
        assert_refused(attempt!("yield_curve", file(forwards), 10, "instrument=zero"), ErrorKind::Data, &["rate"]);
    }
}

#[test]
fn a_stated_unit_is_believed() {
    assert_eq!(
        tidied(&file("term,zero_rate (%) / 1,0.12 / 10,0.45"), "curve", ""),
        "term,continuous_rate / 1,0.0012 / 10,0.0045"
    );
    let value = |book: &Table| call!("value_policies", "lognormal;sigma=0.2", book, "", "rate=0.03;count=64");
    assert_eq!(
        value(&saved("fee_pct_low.csv")),
        value(&file("id,benefit,fund,guarantee,years,fee / A,maturity,100,100,10,0.004"))
    );
}

#[test]
fn a_cube_gives_its_strikes_or_its_at_the_money_column() {
    let cube = saved("smile_atm_column.csv");
    let model = call!("fit", cube, "hull-white", "quote=lognormal;fix.a=0.03;column.volatility=atm", FLAT);
    assert_near(entry(&model, "sigma"), 0.00737, 5e-6);
    let list = call!("tidy", cube, "kind=swaptions;quote=lognormal");
    assert_eq!(column(&list, "offset")[..3], [-0.005, 0.0, 0.005]);
    assert_all_near(&column(&list, "lognormal_volatility (decimal)")[..3], &[0.27, 0.24, 0.23], 1e-15);
    assert_eq!(call!("fit", list, "hull-white", "fix.a=0.03;where.offset=0", FLAT), model);
}

#[test]
fn life_tables_give_the_probability_of_living_to_70() {
    for (name, options, expected) in [
        ("mort_hmd.txt", "mortality.where.year=2021", SURVIVAL_2021),
        ("mort_hmd.txt", "mortality.where.year=2020", SURVIVAL_2020),
        ("mort_side_by_side.csv", "mortality.table_number=1", SURVIVAL_2021),
        ("mort_side_by_side.csv", "mortality.cells=E3:G18", SURVIVAL_2020),
        ("mort_side_by_side.csv", "mortality.column=females_qx", SURVIVAL_2020),
        ("mort_two_row_header.csv", "mortality.column.qx=basic_male", SURVIVAL_2021),
        ("mort_two_row_header.csv", "mortality.table_number=2", SURVIVAL_2020),
        ("mort_soa_csv.csv", "", SURVIVAL_2021),
        ("mort_two_tables.xml", "mortality.where.table=Pensioners", SURVIVAL_2021),
        ("mort_two_tables.xml", "mortality.table_number=2", SURVIVAL_2021),
        ("mort_lx.csv", "", 100.0 * 84_474.0 / 98_322.0),
        ("mort_by_duration.csv", "mortality.select_by=attained_age", SURVIVAL_SELECT),
    ] {
        let found = survival(&saved(name), options).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert_near(found, expected, FUND_ERROR);
    }
}

#[test]
fn a_policy_chooses_its_table_and_the_notes_name_it() {
    for (name, heading, value, expected, named) in [
        ("mort_side_by_side.csv", "sex", "F", SURVIVAL_2020, "females_qx"),
        ("mort_two_row_header.csv", "table,sex", "basic,male", SURVIVAL_2021, "basic_male"),
        ("mort_two_tables.xml", "table", "Pensioners", SURVIVAL_2021, "pensioners"),
        ("mort_soa_csv.csv", "count", "1", SURVIVAL_2021, "invented table"),
    ] {
        let book = format!("{{benefit,fund,guarantee,years,age,{heading};maturity,0.000001,100,10,60,{value}}}");
        let answer = answer!("value_policies", "hardy-tse", book, saved(name), "rate=0;count=32");
        assert_near(column(&answer.table, "claims")[0], expected, FUND_ERROR);
        assert_mentions(&answer.notes.join("\n"), &[named]);
    }
}

#[test]
fn other_layouts_of_a_life_table_give_the_same_rates() {
    let rates = |text: &str, options: &str| {
        let table = call!("tidy", file(text), format!("kind=mortality;{options}"));
        body(&table)
            .flat_map(|row| row[..row.len() - 1].iter().map(|cell| cell.number().unwrap_or(0.0)))
            .collect::<Vec<_>>()
    };
    let central = format!("Year Age Female / 2020 60 {} / 2020 61+ {}", -libm::log(0.99), -libm::log(0.98));
    for (text, options) in [
        ("age,sex,qx / 60,M,0.5 / 60,F,0.01 / 61,F,0.02", "where.sex=F"),
        ("\"Deaths per 1,000 lives\" / Age,Rate / 60,10 / 61,20", ""),
        ("x,1000qx,ex / 60,10,22.1 / 61,20,21.3", ""),
        ("age,60,61 / qx,0.01,0.02", "orientation=across"),
        (&format!("Northland, Death rates (period 1x1) /  / {central}"), ""),
    ] {
        assert_all_near(&rates(text, options), &[60.0, 0.01, 61.0, 0.02], 1e-15);
    }
    let select = rates("age,select_1,ultimate / 60,0.01, / 61,0.015,0.03 / 62,,0.04", "");
    assert_eq!(rates("Issue age,1,Ult. / 60,0.01,0.03 / 61,0.015,0.04", ""), select);
    let export =
        "Table Name:,Invented / Table # ,1 / Row\\Column,1,2 / 60,0.01,0.02 /  / Table # ,2 / Row\\Column,1 / 62,0.04";
    assert_eq!(rates(export, ""), [60.0, 0.01, 0.02, 0.0, 62.0, 0.0, 0.0, 0.04]);
}

#[test]
fn a_row_of_years_over_a_row_of_values_is_a_series() {
    let series = call!("tidy", saved("years_across.csv"));
    assert_eq!(column(&series, "date"), (1990..2010).map(f64::from).collect::<Vec<_>>());
    assert_eq!([series.row(1)[1].number(), series.row(20)[1].number()], [Some(200.0), Some(352.0)]);
}
