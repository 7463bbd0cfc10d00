//! The layouts of other generators, against values that were computed as their files were made.

use super::*;

/// Each invented file, the one whose expected values it shares, its options and its months in a step.
const FILES: [(&str, &str, &str, f64); 5] = [
    ("layout_goes.csv", "layout_goes.csv", "layout=goes", 1.0),
    ("layout_moodys.csv", "layout_moodys.csv", MOODYS, 12.0),
    ("layout_moodys_across.csv", "layout_moodys.csv", MOODYS, 12.0),
    ("layout_prophet.fac", "layout_prophet.fac", "economy=EUR;measure=risk_neutral", 1.0),
    ("layout_dnb.xlsx", "layout_dnb.xlsx", "layout=dnb;measure=real_world", 12.0),
];
const MOODYS: &str = "layout=moodys;measure=risk_neutral;periods_per_year=1";

fn given(name: &str) -> String {
    data_path(&format!("close/{name}")).to_str().unwrap().into()
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn every_layout_gives_its_expected_values() {
    let scratch = Scratch::new();
    let expected = data("close/layout_expected.csv");
    for (file, twin, options, months) in FILES {
        let set = scratch.import(&given(file), options).unwrap();
        let folder = call!("model_get", set, "folder").cells()[0].to_string();
        let manifest = manifest_at(format!("{folder}/manifest.json"));
        let checksum = esgkit::internal::export::checksum(given(file).as_ref()).unwrap();
        assert_eq!(manifest["sources_sha256"][file], checksum);
        let start = |name: &str| {
            let listed = manifest["contents"]["series"].as_array().unwrap();
            listed.iter().find(|series| series["name"] == name).unwrap()["start"].as_f64().unwrap()
        };
        let rows: Vec<_> = body(&expected).filter(|row| row[0].text() == Some(twin)).collect();
        assert!(rows.len() > 40);
        for row in rows {
            let [scenario, month, value] = [1, 2, 4].map(|at| row[at].number().unwrap());
            let series = row[3].to_string();
            let step = (month / months) as i32;
            let found =
                if step == 0 { start(&series) } else { *path_of(&set, scenario as i32, step, &series).last().unwrap() };
            assert!((found - value).abs() < 1e-9, "{file} gives {found} for {row:?}");
        }
    }
}

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn what_a_layout_leaves_open_is_asked_at_once() {
    let scratch = Scratch::new();
    let asked = |file, options| scratch.import(&given(file), options).unwrap_err().to_string();
    assert_mentions(&asked("layout_moodys.csv", "layout=moodys"), &["measure=risk_neutral", "periods_per_year=1"]);
    assert_mentions(&asked("layout_prophet.fac", ""), &["EUR and USD", "economy=EUR", "measure="]);
    // The compounding of the NAIC's spot yields is unconfirmed, so they are no zero yields until it is stated.
    let as_written = scratch.import(&given("layout_goes.csv"), "layout=goes").unwrap();
    assert_mentions(&refusal!("simulate_path", as_written, 0, 17, 1, "series=zero.10"), &["zero.10"]);
    let stated = scratch.import(&given("layout_goes.csv"), "layout=goes;yields=annual").unwrap();
    assert_near(path_of(&stated, 17, 1, "zero.10")[0], libm::log1p(0.04161), 1e-15);
}

#[test]
fn an_academy_file_must_be_said_to_be_cumulative_or_not() {
    let scratch = Scratch::new();
    let us = scratch.file("US.csv", "1,1.1,1.2\n1,.9,.8\n");
    assert_mentions(&scratch.import(&us, "layout=academy").unwrap_err().to_string(), &["input=index", "input=factors"]);
    for (input, expected) in [("index", [0.9, 0.8]), ("factors", [0.9, 0.72])] {
        let set = scratch.import(&us, &format!("layout=academy;input={input}")).unwrap();
        assert_all_near(&path_of(&set, 2, 2, "us"), &expected, 1e-15);
    }
}

#[test]
fn dnbs_stacked_sheets_give_its_curves() {
    let states = ["0.1,0.2,0.3", "0.1,0.4,0.5", "0,1,2", "0,3,4", "1,1,1", "1,2,2"];
    let returns = ["0.1,0.1", "0.2,-0.5", "0.01,0.01", "0.02,0.02", "0.03,0.03", "0.04,0.04"];
    let phi = (1..=100).map(|term| format!("{0},{0},{0}", -0.02 * f64::from(term)));
    let psi = (1..=100).map(|_| "-0.1,0.01,0.001".to_owned());
    let lines: Vec<String> = states.into_iter().chain(returns).map(String::from).chain(phi).chain(psi).collect();
    let scratch = Scratch::new();
    let options = "layout=dnb;measure=real_world";
    let set = scratch.import_text(lines.join("\n"), options).unwrap();
    assert_all_near(&path_of(&set, 2, 2, "equity"), &[1.2, 0.6], 1e-15);
    assert_near(path_of(&set, 2, 1, "zero.10")[0], 0.02 + (0.04 - 0.03 - 0.002) / 10.0, 1e-15);
    assert_refused(scratch.import_text(lines[1..].join("\n"), options), ErrorKind::Data, &["211 rows"]);
}
