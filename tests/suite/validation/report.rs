//! The report shows its verdict, and uses or refuses all that it is given.

use super::*;

struct Written {
    status: Option<i32>,
    page: String,
    message: String,
}

fn report(words: &[&str]) -> Written {
    let folder = tempfile::tempdir().unwrap();
    let output = esgkit(folder.path(), &[&["report", "--years", "2"], words].concat());
    Written {
        status: output.status.code(),
        page: std::fs::read_to_string(folder.path().join("report.html")).unwrap_or_default(),
        message: String::from_utf8_lossy(&output.stderr).into(),
    }
}

#[test]
fn the_verdict_heads_the_page_and_is_the_status() {
    let returns = "iln;mu=0.008;sigma=0.04";
    let cases: [(&[&str], &str, i32); 4] = [
        (&[ECONOMY, "--scenarios", "20000", "--antithetic"], "pass", 0),
        (&[ECONOMY, "--scenarios", "100"], "inconclusive", 3),
        (&[returns, "--scenarios", "100"], "pass", 0),
        (&[returns, "--scenarios", "100", "--rate", "0.03"], "inconclusive", 3),
    ];
    for (words, verdict, status) in cases {
        let written = report(words);
        assert_eq!(written.status, Some(status), "{words:?}: {}", written.message);
        assert_mentions(&written.page[..written.page.find("<h2>").unwrap()], &[&format!("Verdict: {verdict}")]);
    }
    let strict = report(&[ECONOMY, "--scenarios", "100", "--strict"]);
    assert_eq!((strict.status, strict.page.as_str()), (Some(1), ""));
}

#[test]
fn options_reach_the_scenarios_and_their_tests() {
    let options = "scenarios=64;sampling=sobol;sobol_points=32;bridge_years=60;martingale_tolerance=0.01";
    let page = report(&[ECONOMY, "--options", options]).page;
    let simulating: Vec<&str> = page.lines().filter(|line| line.contains("--scenarios 64")).collect();
    assert!(simulating.len() >= 2 && simulating.iter().all(|line| line.contains("--bridge-years 60")));
    assert_mentions(&page, &["--martingale-tolerance 0.01"]);
    let tables =
        |page: &str| page[page.find("<h2>Validation").unwrap()..page.find("<h2>Reproducing").unwrap()].to_owned();
    assert_ne!(tables(&page), tables(&report(&[ECONOMY, "--options", &options.replace("=60", "=30")]).page));
}

#[test]
fn what_has_no_effect_is_refused() {
    let cases: [(&[&str], &str); 7] = [
        (&[ECONOMY, "--options", "bridge_years=60"], "bridge_years"),
        (&[ECONOMY, "--options", "nonsense=1"], "nonsense"),
        (&[ECONOMY, "--options", "scenarios=200"], "twice"),
        (&[ECONOMY, "--rate", "0.03"], "rate"),
        (&[ECONOMY, "--from", "1990"], "from"),
        (&[ECONOMY, "sample:us_market"], "data"),
        (&["hardy-tse", "sample:us_market", "--random-starts", "3"], "random_starts"),
    ];
    for (words, word) in cases {
        let written = report(&[words, &["--scenarios", "100"]].concat());
        assert_eq!((written.status, written.page.as_str()), (Some(1), ""), "{words:?}");
        assert_mentions(&written.message, &[word]);
    }
}
