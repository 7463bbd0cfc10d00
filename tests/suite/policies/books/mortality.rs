//! Each life gets the rates that were meant for it.

use super::*;

/// 100 times the chance that the life of `policy_60.csv`, with these further columns, lives for ten years.
fn survival(mortality: &Table, columns: &str, values: &str) -> esgkit::Result<f64> {
    let book = format!("{{benefit,fund,guarantee,years,{columns};maturity,0.000001,100,10,{values}}}");
    Ok(column(&attempt!("value_policies", "hardy-tse", book, mortality, "rate=0;count=32")?, "claims")[0])
}

/// The same, by multiplying a column of the table.
fn by_hand(mortality: &Table, place: usize) -> f64 {
    let in_sixties = body(mortality).filter(|row| (60.0..70.0).contains(&row[0].number().unwrap()));
    100.0 * in_sixties.map(|row| 1.0 - row[place].number().unwrap()).product::<f64>()
}

#[test]
fn each_sex_has_its_own_column() {
    let table = file("mort_qx_male_female.csv");
    for (sex, place) in [("male", 1), ("female", 2), ("F", 2), ("Men", 1)] {
        assert_near(survival(&table, "age,sex", &format!("60,{sex}")).unwrap(), by_hand(&table, place), 1e-4);
    }
    let claims = column(&call!("value_policies", LOGNORMAL, file("two_sexes.csv"), table, BRIEFLY), "claims");
    assert_near(claims[1] / claims[0], 0.5, 0.03);
    assert_mentions(&survival(&table, "age", "60").unwrap_err().to_string(), &["column sex or table"]);
}

#[test]
fn a_table_is_chosen_by_its_name() {
    let table = file("mortality_two.csv");
    assert_near(survival(&table, "age,table", "60,qx_female").unwrap(), by_hand(&table, 2), 1e-4);
    assert_near(survival(&table, "age,table", "60,qx").unwrap(), by_hand(&table, 1), 1e-4);
    assert_mentions(&survival(&table, "age,table", "60,nonsense").unwrap_err().to_string(), &["nonsense", "qx_female"]);
}

#[test]
fn chances_of_living_are_not_taken_for_chances_of_death() {
    let ages: Vec<f64> = (60..70).map(f64::from).collect();
    let table = table_of(&[("age", &ages), ("px", &[0.99; 10])]);
    assert_near(survival(&table, "age", "60").unwrap(), 100.0 * libm::pow(0.99, 10.0), 1e-4);
    let unnamed = table_of(&[("age", &ages), ("rate", &[0.99; 10])]);
    assert_mentions(&survival(&unnamed, "age", "60").unwrap_err().to_string(), &["px"]);
}

#[test]
fn a_user_may_say_that_nobody_dies() {
    let book = file("policy_60.csv");
    let options = remedy(&refusal!("value_policies", "hardy-tse", book, "", "rate=0;count=32"), "deaths=");
    let valued = call!("value_policies", "hardy-tse", book, "", format!("rate=0;count=32;{options}"));
    assert_near(column(&valued, "claims")[0], 100.0, 1e-4);
}

#[test]
fn an_age_is_refused_beside_a_table_by_month() {
    let months: Vec<f64> = (0..120).map(f64::from).collect();
    let table = table_of(&[("month", &months), ("death_probability", &[0.001; 120])]);
    assert_mentions(&survival(&table, "age", "60").unwrap_err().to_string(), &["age", "by month since issue"]);
}

#[test]
fn a_select_table_changes_its_rate_on_birthdays() {
    let select = file("select_equals_ultimate.csv");
    let plain = table_of(&[("age", &column(&select, "age")), ("qx", &column(&select, "ultimate"))]);
    for age in ["60", "60.5", "60.92"] {
        assert_near(
            survival(&select, "age,duration", &format!("{age},0")).unwrap(),
            survival(&plain, "age", age).unwrap(),
            1e-10,
        );
    }
}
