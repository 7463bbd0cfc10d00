//! Each basis of mortality and lapse gives the probabilities that it states.

use super::*;

/// The share of one policy that is in force after each of three years.
fn in_force(columns: &str, values: &str, mortality: &(impl AsTable + ?Sized), options: &str) -> Vec<f64> {
    let book = format!("{{benefit,fund,guarantee,years,{columns};maturity,100,100,4,{values}}}");
    column(
        &call!("policy_cash_flows", "iln;mu=0;sigma=1e-12", book, mortality, format!("count=2;{options}")),
        "in_force",
    )[..3]
        .to_vec()
}

#[track_caller]
fn assert_leaving(found: Vec<f64>, probabilities: [f64; 3]) {
    let mut left = 1.0;
    for (found, probability) in found.into_iter().zip(probabilities) {
        left *= 1.0 - probability;
        assert_near(found, left, 1e-10);
    }
}

#[test]
fn tables_laws_and_lapse_rates_are_followed() {
    let by_sex = "{age,male,female;60,0.02,0.01;61,0.03,0.015;62,0.04,0.02;63,0.05,0.03}";
    assert_leaving(in_force("age,sex", "60,F", by_sex, ""), [0.01, 0.015, 0.02]);
    let select =
        "{age,select_1,select_2,ultimate;60,0.005,0.01,0.02;61,0.006,0.012,0.03;62,,,0.04;63,,,0.05;64,,,0.06}";
    assert_leaving(in_force("age,duration", "60,0", select, ""), [0.005, 0.01, 0.04]);
    assert_leaving(in_force("age,duration", "61,1", select, ""), [0.01, 0.04, 0.05]);
    // Dickson, Hardy and Waters's standard ultimate survival model.
    assert_near(1.0 - in_force("age", "65", LAW, "")[0], 0.005915, 5e-7);
    assert_leaving(in_force("duration", "0", "", "lapse=0.1,0.05"), [0.1, 0.05, 0.05]);
    assert_leaving(in_force("duration", "1", "", "lapse=0.2,0.1,0.05"), [0.1, 0.05, 0.05]);
    assert_leaving(in_force("lapse", "0.03", "", ""), [0.03; 3]);
}

fn xtbml(content: &str, tables: &[&str]) -> String {
    let table = |values: &&str| {
        format!(
            "<Table><MetaData><AxisDef><AxisName>Age</AxisName></AxisDef></MetaData><Values>{values}</Values></Table>"
        )
    };
    let tables: String = tables.iter().map(table).collect();
    format!(
        "\u{feff}<?xml version='1.0'?>\n<XTbML><ContentClassification><ContentType>{content}</ContentType></ContentClassification>{tables}</XTbML>"
    )
}

#[test]
fn xtbml_gives_ultimate_and_select_tables_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let read = |text: &str| {
        let path = folder.path().join("table.xml");
        std::fs::write(&path, text).unwrap();
        attempt!("read", path.to_str().unwrap()).map_err(|error| error.to_string())
    };
    let ultimate = "<Axis><Y t='60'>0.02</Y><Y t='61'>0.03</Y><Y t='62'>0.04</Y><Y t='63'>0.05</Y><Y t='64'/></Axis>";
    let select = "<Axis t='60'><Axis><Y t='1'>0.005</Y><Y t='2'>0.01</Y></Axis></Axis>";
    for (tables, probabilities) in [(&[ultimate][..], [0.02, 0.03, 0.04]), (&[select, ultimate], [0.005, 0.01, 0.04])] {
        assert_leaving(
            in_force("age,duration", "60,0", &read(&xtbml("Annuitant Mortality", tables)).unwrap(), ""),
            probabilities,
        );
    }
    let scale = read(&xtbml("Projection Scale", &[ultimate])).unwrap();
    assert_eq!(column(&call!("tidy", scale, "kind=improvement"), "improvement"), [0.02, 0.03, 0.04, 0.05]);
    assert_refused(attempt!("tidy", scale, "kind=mortality"), ErrorKind::Data, &["qx"]);
    let whole = xtbml("Life Table", &[ultimate]);
    for (text, cause) in [
        (xtbml("Termination Voluntary", &[ultimate]).as_str(), "not of mortality"),
        (&xtbml("Life Table", &[select, select]), "only tables by each year of age"),
        (&whole[..whole.find("<Y t='63'").unwrap()], "cut short"),
        (&whole.replace(">Age<", ">Year<"), "axis"),
    ] {
        assert_mentions(&read(text).unwrap_err(), &[cause]);
    }
}
