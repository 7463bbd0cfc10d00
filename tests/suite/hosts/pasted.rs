//! In the shell, an option works as a message spells it, and a verdict reaches the exit status.

use super::{refused, run, word_for};
use crate::support::*;
use esgkit::internal::{Key, Kind, catalogue, export};

/// The words that give an option on a command line.
type Spelling<'a> = &'a dyn Fn(&Key) -> Vec<String>;

/// The flags of every option of a command in each of their spellings. Each option is given twice, so the library must
/// name the first of them as repeated, and the command line must be accepted as far as that.
fn assert_every_option_arrives(command: &[&str], keys: &[&Key]) {
    let name = |key: &Key| key.prefix().map_or(key.name.to_owned(), |prefix| format!("{prefix}a_b"));
    let spellings: [Spelling; 3] = [
        &|key| vec![format!("{}=1", name(key))],
        &|key| vec![format!("--{}=1", name(key))],
        &|key| match key.choices {
            ["false", "true"] => vec![format!("--{}", name(key).replace('_', "-"))],
            _ => vec![format!("--{}", name(key).replace('_', "-")), "1".into()],
        },
    ];
    let last = name(keys[keys.len() - 1]);
    for spelling in spellings {
        let options: Vec<String> =
            keys.iter().flat_map(|key| spelling(key)).chain([format!("--options={last}=1")]).collect();
        let words: Vec<&str> = command.iter().copied().chain(options.iter().map(String::as_str)).collect();
        assert_mentions(&refused(esgkit(root(), &words)), &[&format!("option \"{last}\" is given twice")]);
    }
}

#[test]
#[cfg(unix)]
#[ignore = "slow"]
fn every_option_of_every_command_is_a_flag_and_a_word() {
    for function in catalogue().iter().filter(|function| !function.keys().is_empty()) {
        let mut words = vec![function.name.to_owned()];
        for argument in function.arguments.iter().filter(|argument| argument.default.is_none()) {
            words.push(word_for(argument, if argument.kind == Kind::Data { "{1;2}" } else { "1" }));
        }
        assert_every_option_arrives(&words.iter().map(String::as_str).collect::<Vec<_>>(), &function.keys());
    }
    let command = ["export", "hardy-tse", "seed=1", "count=1", "steps=1", "-o", "unwritten"];
    assert_every_option_arrives(&command, &export::options());
}

#[test]
fn each_spelling_gives_the_librarys_result() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let options = "from=1990;fix.mu=0.005;column.date=month";
    let parsed = |json: String| json.parse::<serde_json::Value>().unwrap();
    let expected = parsed(json(&call!("fit", "sample:us_market", "iln", options)));
    stdout(run(folder, "read sample:us_market -o to=2018.csv"));
    for words in [
        "sample:us_market iln from=1990 fix.mu=0.005 column.date=month",
        "FROM=1990 to=2018.csv fix.mu=0.005;column.date=month iln",
        "sample:us_market --fix mu=0.005 --from 1990 iln --column date=month",
        "sample:us_market iln --fix.mu 0.005 --options from=1990 --options column.date=month",
    ] {
        assert_eq!(parsed(stdout(run(folder, &format!("fit {words} --format json")))), expected, "{words}");
    }
    assert_mentions(&refused(run(folder, "fit sample:us_market iln from=1990;tu=2000")), &["unknown option \"tu\""]);
    let economy = stdout(run(folder, "economy curve=sample:hull_white shares=lognormal;sigma=0.2 periods_per_year=4"));
    assert!(
        economy.contains("curve.sigma")
            && economy.lines().any(|line| line.split_whitespace().eq(["periods_per_year", "4"]))
    );
}

#[test]
fn a_failed_verdict_has_its_own_status_after_the_table() {
    let folder = tempfile::tempdir().unwrap();
    let line = "martingale-test hardy-tse --terms 10 --rate 0.01 --scenarios 1000 measure=real_world";
    let printed = run(folder.path(), line);
    let written = run(folder.path(), &format!("{line} -o tests.txt"));
    assert_eq!([printed.status.code(), written.status.code()], [Some(3); 2]);
    assert_mentions(&String::from_utf8_lossy(&printed.stdout), &["fail"]);
    assert_eq!(std::fs::read(folder.path().join("tests.txt")).unwrap(), printed.stdout);
    refused(run(folder.path(), &format!("{line} strict=true")));
}
