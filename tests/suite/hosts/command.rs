//! The command line: its formats, model files, the demo and the report.

use super::{refused, run};
use crate::support::*;
use std::fs;

#[test]
fn a_model_saved_in_any_format_prices_the_same() {
    let folder = tempfile::tempdir().unwrap();
    let run = |line: &str| stdout(run(folder.path(), line));
    let price =
        |model: &str| scalar(&call!("put_price", call!("model", "sample:us_market_rsln2", model), 100, 90, 5, -0.01));
    for file in ["model.json", "model.csv"] {
        run(&format!("fit sample:us_market rsln2 -o {file}"));
        for overrides in ["", ";sigma2=0.2"] {
            let printed = run(&format!(
                "put-price {file}{overrides} --spot 100 --strike 90 --years 5 --rate -0.01 --format json"
            ));
            assert_eq!(printed.trim().parse::<f64>().unwrap(), price(overrides));
        }
    }
}

#[test]
fn lists_give_every_combination_in_aligned_columns() {
    let line = "put-price hardy-tse --spot 100 --strike 80,120 --years 1,10 --rate 0.06";
    let expected = "strike  years  put_price\n 80      1      0.232412\n120      1     14.8764\n 80     10      0.586607\n120     10      4.07303\n";
    assert_eq!(stdout(run(root(), line)), expected);
}

#[test]
fn a_failure_is_one_line_and_a_status() {
    let message = refused(run(root(), "fit no-such-file.csv rsln2"));
    assert!(message.starts_with("esgkit: ") && message.contains("no-such-file.csv"), "{message}");
    assert_eq!(message.lines().count(), 1);
}

#[test]
#[ignore = "slow"]
fn the_demo_does_the_whole_job_and_its_funnel_is_the_readmes() {
    let folder = tempfile::tempdir().unwrap();
    let demo = esgkit(folder.path(), &["demo"]);
    assert!(!String::from_utf8_lossy(&demo.stderr).contains("warning"));
    let shown = stdout(demo);
    assert_mentions(&shown, &["invented", "The verdict is pass", "converged", "5. Break-even"]);
    #[cfg(unix)]
    {
        let commands: Vec<&str> = shown.lines().filter_map(|line| line.strip_prefix("$ ")).collect();
        let again = stdout(shell(folder.path(), &commands.join("\n")));
        assert!(again.lines().count() > 20 && again.lines().all(|line| shown.contains(line)), "{again}");
        let [pack, own] =
            ["esgkit-demo-close.html", "close/results/report.html"].map(|it| fs::read(folder.path().join(it)).unwrap());
        assert!(pack == own);
    }
    let page = fs::read_to_string(folder.path().join("esgkit-demo.html")).unwrap();
    assert_mentions(
        &page,
        &["Martingale test", "Wealth factors", "Regimes", "\"model\": \"rsln2\"", "esgkit fit sample:us_market rsln2"],
    );
    assert!(!page.contains("<script") && !page.contains("src=") && !page.contains("href="));
    let funnel =
        page.split("<svg").find(|chart| chart.contains("Funnel of doubt")).unwrap().split("</svg>").next().unwrap();
    let picture = root().join("docs/funnel.svg");
    let drawn = format!("<svg{funnel}</svg>\n");
    if std::env::var_os("ESGKIT_BLESS").is_some() {
        fs::write(&picture, &drawn).unwrap();
    }
    let is_current = fs::read_to_string(picture).unwrap().replace("\r\n", "\n") == drawn;
    assert!(is_current, "docs/funnel.svg is stale; run this test with ESGKIT_BLESS=1");
}

#[test]
#[cfg(unix)]
fn a_reports_commands_run_and_the_users_text_stays_text() {
    let folder = tempfile::tempdir().unwrap();
    let name = "<b>it's.csv";
    for (model, sample) in [("wilkie", "sample:cascade"), ("gjr", "sample:us_market")] {
        stdout(esgkit(folder.path(), &["read", sample, "-o", name]));
        stdout(esgkit(
            folder.path(),
            &["report", model, name, "--from", "1960", "--years", "5", "--scenarios", "1000"],
        ));
        let page = fs::read_to_string(folder.path().join("report.html")).unwrap();
        assert!(page.contains("&lt;b&gt;it") && !page.contains("<b>") && page.contains("SHA-256"));
        let commands = page
            .split("<pre>")
            .nth(1)
            .unwrap()
            .split("</pre>")
            .next()
            .unwrap()
            .replace("&lt;", "<")
            .replace("&gt;", ">");
        assert_mentions(&stdout(shell(folder.path(), &commands)), &["p99.5"]);
    }
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "slow"]
fn a_result_that_fits_in_memory_can_be_written() {
    for format in ["table", "json"] {
        let line = format!(
            "ulimit -v 160000; '{}' simulate hardy-tse --seed 1 --count 2000 --steps 300 --threads 1 --format {format} | tail -2",
            env!("CARGO_BIN_EXE_esgkit")
        );
        assert_mentions(
            &stdout(std::process::Command::new("sh").args(["-c", &line]).output().unwrap()),
            &["1999", "300"],
        );
    }
}

#[test]
fn a_report_has_its_warnings_on_top_and_sections_for_many_funds() {
    let folder = tempfile::tempdir().unwrap();
    let report = |model: &str| {
        stdout(esgkit(folder.path(), &["report", model, "--years", "5", "--scenarios", "500"]));
        fs::read_to_string(folder.path().join("report.html")).unwrap()
    };
    let page = report("iln;mu=0.08;sigma=0.04");
    assert_mentions(&page[..page.find("<h2>").unwrap()], &["warning: mu is 0.08"]);
    for model in ["airg-2019-12", "sample:real_world_economy"] {
        assert_mentions(&report(model), &["Returns of the funds", "Yield curves", "Wealth factors of"]);
    }
}

#[test]
fn the_overview_lists_every_command_once_under_a_heading() {
    let brief = stdout(esgkit(root(), &["-h"]));
    let full = stdout(esgkit(root(), &["--help"]));
    assert!(brief.lines().count() <= 40, "{brief}");
    let others = ["demo", "init", "run", "compare-runs", "report", "export", "verify", "regenerate", "completions"];
    for name in esgkit::internal::catalogue().iter().map(|function| function.name).chain(others) {
        let name = name.replace('_', "-");
        assert!(brief.split([' ', ',', '\n']).any(|word| word == name), "{name}");
        assert_eq!(full.matches(&format!("\n  {name}  ")).count(), 1, "{name}");
        let help = stdout(esgkit(root(), &[&name, "--help"]));
        let headings: Vec<&str> = help.lines().filter(|line| line.ends_with(':') && !line.starts_with(' ')).collect();
        assert!(headings.iter().all(|heading| headings.iter().filter(|h| h == &heading).count() == 1), "{help}");
    }
    assert_eq!(esgkit(root(), &[]).status.code(), Some(2));
    let help = stdout(esgkit(root(), &["value-policies", "--help"]));
    let places = ["<model> ", "--mortality <", "--greeks", "Simulation:", "--sampling", "Output:"]
        .map(|word| help.rfind(word).unwrap());
    assert!(places.is_sorted(), "{help}");
}

#[test]
fn the_help_of_fit_shows_a_models_own_options() {
    let help = |words: &[&str]| stdout(esgkit(root(), &[&["fit"], words, &["--help"]].concat()));
    let shown = |help: String| ["--fix", "--dist", "--yield-model", "--expiries"].map(|flag| help.contains(flag));
    assert_eq!(shown(help(&[])), [true, false, false, false]);
    assert_eq!(shown(help(&["prices.csv", "gjr"])), [true, true, false, false]);
    assert_eq!(shown(help(&["g2"])), [true, false, false, true]);
    let names: Vec<String> = body(&call!("options", "fit", "wilkie")).map(|row| row[0].to_string()).collect();
    assert!(names.contains(&"yield_model".into()) && !names.contains(&"dist".into()));
}

#[test]
fn a_function_has_no_options_of_the_models_that_it_refuses() {
    for (command, model, shown, hidden) in [
        ("fit-to-criteria", "iln", ["--standard", "--random-starts"], ["--yield-model", "--dist", "--dummy-term"]),
        ("compare", "--models=iln", ["--reference", "--yield-model"], ["--horizon", "--dist", "--dummy-term"]),
    ] {
        let help = stdout(esgkit(root(), &[command, "--help"]));
        assert_mentions(&help, &shown);
        assert!(hidden.iter().all(|flag| !help.contains(flag)), "{help}");
        let refused = esgkit(root(), &[command, "sample:us_market", model, "--dummy-term", "10"]);
        assert_mentions(&String::from_utf8_lossy(&refused.stderr), &["--dummy-term"]);
        assert_eq!(refused.status.code(), Some(2));
    }
}

#[test]
#[cfg(unix)]
fn bash_completes_commands_flags_and_choices() {
    let script = stdout(esgkit(root(), &["completions", "bash"]));
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("script"), script).unwrap();
    let complete = |words: &[&str]| {
        let line = words.join(" ");
        let last = words[words.len() - 1];
        let before = words[words.len() - 2];
        let typed = format!("COMP_WORDS=({line}); COMP_CWORD={}", words.len() - 1);
        let run = format!(". ./script; {typed}; _esgkit esgkit {last} {before}; echo ${{COMPREPLY[*]}}");
        stdout(std::process::Command::new("bash").current_dir(folder.path()).args(["-c", &run]).output().unwrap())
    };
    assert_eq!(complete(&["esgkit", "value-p"]), "value-policies\n");
    assert_eq!(complete(&["esgkit", "value-policies", "--gr"]), "--greeks\n");
    assert_eq!(complete(&["esgkit", "market-test", "--sampling", "s"]), "sobol\n");
    for shell in ["zsh", "fish", "powershell", "elvish"] {
        assert_mentions(&stdout(esgkit(root(), &["completions", shell])), &["value-policies", "greeks"]);
    }
}
