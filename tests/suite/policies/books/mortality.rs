//! Each life gets the rates that were meant for it.

use super::*;

/// How far a fund of a millionth may leave a claim short of its guarantee.
const TOLERANCE: f64 = 2e-6;

/// Values 100 that is paid if a life with these columns lives for ten years.
fn endowment(mortality: &Table, columns: &str, values: &str) -> esgkit::Result<Table> {
    let book = format!("{{benefit,fund,guarantee,years,{columns};maturity,0.000001,100,10,{values}}}");
    attempt!("value_policies", "hardy-tse", book, mortality, "rate=0;count=32")
}

/// 100 times the probability that a life with these columns lives for ten years.
fn survival(mortality: &Table, columns: &str, values: &str) -> f64 {
    column(&endowment(mortality, columns, values).unwrap(), "claims")[0]
}

/// 100 times the probability of living from 60 to 70, by multiplying a column of the table.
fn by_hand(mortality: &Table, place: usize) -> f64 {
    let in_sixties = body(mortality).filter(|row| (60.0..70.0).contains(&row[0].number().unwrap()));
    100.0 * in_sixties.map(|row| 1.0 - row[place].number().unwrap()).product::<f64>()
}

#[test]
fn each_sex_has_its_own_column() {
    let table = file("mort_qx_male_female.csv");
    for (sex, place) in [("male", 1), ("female", 2), ("F", 2), ("Men", 1)] {
        assert_near(survival(&table, "age,sex", &format!("60,{sex}")), by_hand(&table, place), TOLERANCE);
    }
    let claims = column(&call!("value_policies", LOGNORMAL, file("two_sexes.csv"), table, BRIEFLY), "claims");
    for (found, heading) in claims.into_iter().zip(["qx (male)", "qx (female)"]) {
        let own = table_of(&[("age", &column(&table, "age")), ("qx", &column(&table, heading))]);
        let book = "{benefit,fund,guarantee,years,age;death,100,150,10,60}";
        assert_eq!(found, column(&call!("value_policies", LOGNORMAL, book, own, BRIEFLY), "claims")[0]);
    }
    assert_refused(endowment(&table, "age", "60"), ErrorKind::Data, &["sex"]);
}

#[test]
fn a_table_is_chosen_by_its_name() {
    let table = file("mortality_two.csv");
    assert_near(survival(&table, "age,table", "60,qx_female"), by_hand(&table, 2), TOLERANCE);
    assert_near(survival(&table, "age,table", "60,qx"), by_hand(&table, 1), TOLERANCE);
    assert_refused(endowment(&table, "age,table", "60,nonsense"), ErrorKind::Data, &["nonsense", "qx_female"]);
}

#[test]
fn probabilities_of_living_are_not_taken_for_those_of_death() {
    let ages: Vec<f64> = (60..70).map(f64::from).collect();
    let table = table_of(&[("age", &ages), ("px", &[0.99; 10])]);
    assert_near(survival(&table, "age", "60"), 100.0 * libm::pow(0.99, 10.0), TOLERANCE);
    let unnamed = table_of(&[("age", &ages), ("rate", &[0.99; 10])]);
    assert_refused(endowment(&unnamed, "age", "60"), ErrorKind::Data, &["px"]);
}

#[test]
fn a_user_may_say_that_nobody_dies() {
    let book = file("policy_60.csv");
    let options = remedy(&refusal!("value_policies", "hardy-tse", book, "", "rate=0;count=32"), "deaths=");
    let valued = call!("value_policies", "hardy-tse", book, "", format!("rate=0;count=32;{options}"));
    assert_near(column(&valued, "claims")[0], 100.0, TOLERANCE);
}

#[test]
fn an_age_is_refused_beside_a_table_by_month() {
    let months: Vec<f64> = (0..120).map(f64::from).collect();
    let table = table_of(&[("month", &months), ("death_probability", &[0.001; 120])]);
    assert_refused(endowment(&table, "age", "60"), ErrorKind::Data, &["age", "month"]);
}

#[test]
fn a_select_table_changes_its_rate_on_birthdays() {
    let select = file("select_equals_ultimate.csv");
    let plain = table_of(&[("age", &column(&select, "age")), ("qx", &column(&select, "ultimate"))]);
    for age in ["60", "60.5", "60.92"] {
        assert_near(survival(&select, "age,duration", &format!("{age},0")), survival(&plain, "age", age), 1e-10);
    }
}
