//! The same data, saved in every way that people and spreadsheets save them, give the same numbers.

use super::{MONTHS, archive, cells_only};
use crate::support::*;
use esgkit::internal::decode;
use esgkit::{ErrorKind, Table};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

/// A clean file: a header, and rows that start with an ISO date.
struct Clean {
    header: Vec<String>,
    rows: Vec<Vec<String>>,
}

impl Clean {
    fn parse(text: &str, rows: usize) -> Self {
        let mut lines = text.lines().map(|line| line.split(',').map(String::from).collect());
        Self { header: lines.next().unwrap(), rows: lines.take(rows).collect() }
    }

    /// A returns file, an OHLC file, and a cascade table whose series start and end in different years.
    fn all() -> [Self; 3] {
        let mut cascade = String::from("year,cpi,share_price,dividend_yield,long_rate\n");
        for t in 0..40 {
            let long_rate = if (5..37).contains(&t) { format!("0.{:04}", 700 + 13 * t) } else { String::new() };
            cascade += &format!("{},{}.25,{}.5,0.0{},{long_rate}\n", 1960 + t, 90 + 7 * t, 800 + 95 * t, 310 + t % 7);
        }
        let sample =
            |name: &str, rows| Self::parse(&std::fs::read_to_string(root().join("samples").join(name)).unwrap(), rows);
        [sample("us_market_monthly.csv", 60), sample("sp500_daily.csv", 70), Self::parse(&cascade, 40)]
    }

    /// Checks a result of `tidy` against the clean text itself.
    fn assert_read(&self, tidy: esgkit::Result<Table>, how: &dyn std::fmt::Debug) {
        let tidy = tidy.unwrap_or_else(|error| panic!("{how:?}: {error}"));
        let dates: Vec<String> = (1..tidy.rows()).map(|row| tidy.row(row)[0].to_string()).collect();
        assert_eq!(dates, self.rows.iter().map(|row| row[0].clone()).collect::<Vec<_>>(), "{how:?}");
        for (index, name) in self.header.iter().enumerate().skip(1) {
            assert!(tidy.row(0).iter().any(|cell| cell.text() == Some(name)), "{how:?}: {:?}", tidy.row(0));
            let found: Vec<_> =
                column(&tidy, name).into_iter().map(|value| (!value.is_nan()).then_some(value)).collect();
            assert_eq!(found, self.rows.iter().map(|row| row[index].parse().ok()).collect::<Vec<_>>(), "{how:?}");
        }
    }
}

fn serial(year: usize, month: usize, day: usize) -> i64 {
    let date = |y, m, d| chrono::NaiveDate::from_ymd_opt(y as i32, m as u32, d as u32).unwrap();
    (date(year, month, day) - date(1899, 12, 30)).num_days()
}

fn spell_date(iso: &str, style: usize) -> String {
    match iso.split('-').map(|part| part.parse().unwrap()).collect::<Vec<usize>>()[..] {
        [y, m, d] => [
            iso.into(),
            format!("{d:02}/{m:02}/{y}"),
            format!("{m}/{d}/{:02}", y % 100),
            format!("{d:02}.{m:02}.{y}"),
            format!("{d}-{}-{:02}", MONTHS[m - 1], y % 100),
            format!("{} {d}, {y}", MONTHS[m - 1]),
            format!("{y}{m:02}{d:02}"),
            serial(y, m, d).to_string(),
            format!("{iso} 00:00:00-05:00"),
        ][style]
            .clone(),
        [y, m] => {
            let name = MONTHS[m - 1];
            [iso.into(), format!("{y}{m:02}"), format!("{y}M{m:02}"), format!("{name} {y}"), format!("{m}/{y}")]
                [style % 5]
                .clone()
        }
        _ => iso.into(),
    }
}

fn spell_number(plain: &str, style: usize) -> String {
    let (grouper, mark) = [("", "."), (",", "."), ("", ","), (".", ","), ("\u{a0}", ","), ("'", ".")][style];
    let (whole, fraction) = plain.split_once('.').unwrap();
    let (high, low) = whole.split_at(if whole.len() > 3 { whole.len() - 3 } else { 0 });
    format!("{high}{}{low}{mark}{fraction}", if high.is_empty() { "" } else { grouper })
}

fn encode(text: &str, encoding: usize) -> Vec<u8> {
    let marked = format!("\u{feff}{text}");
    match encoding {
        0 => text.into(),
        1 => marked.into(),
        2 => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        3 => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        // Latin-1, which Windows-1252 extends.
        _ => text.chars().map(|character| u8::try_from(character).unwrap()).collect(),
    }
}

/// One choice of each kind.
#[derive(Debug)]
struct Style {
    encoding: usize,
    separator: &'static str,
    line_end: &'static str,
    dates: usize,
    numbers: usize,
    gap: &'static str,
    above: &'static [&'static [&'static str]],
    below: &'static [&'static [&'static str]],
    habits: Habits,
}

#[derive(Debug)]
struct Habits {
    capitals: bool,
    newest_first: bool,
    columns_reversed: bool,
    all_quoted: bool,
    padded: bool,
    blank_row: bool,
    trailing_separator: bool,
    units_row: bool,
}

fn habits() -> impl Strategy<Value = Habits> {
    any::<[bool; 8]>().prop_map(
        |[capitals, newest_first, columns_reversed, all_quoted, padded, blank_row, trailing_separator, units_row]| {
            Habits {
                capitals,
                newest_first,
                columns_reversed,
                all_quoted,
                padded,
                blank_row,
                trailing_separator,
                units_row,
            }
        },
    )
}

fn styles() -> impl Strategy<Value = Style> {
    use proptest::sample::select;
    type Lines = &'static [&'static [&'static str]];
    const ABOVE: &[Lines] = &[
        &[],
        &[&["Données de marché, 1999"], &[]],
        &[&["Market data"]],
        &[&["Exported", "2024-01-31"], &["Source", "A \"bank\""], &[]],
    ];
    const BELOW: &[Lines] =
        &[&[], &[&[], &["Copyright 2021, the publisher"]], &[&["Source: the bank"]], &[&["", ""], &["", ""]]];
    let separators = select(&[",", ";", "\t", "|"][..]);
    let line_ends = select(&["\n", "\r\n", "\r", "\r\r\n"][..]);
    let gaps = select(&["", ".", "NA", "#N/A", "n/a", "null", "-", "NaN"][..]);
    (0..5usize, separators, line_ends, 0..9usize, 0..6usize, gaps, select(ABOVE), select(BELOW), habits()).prop_map(
        |(encoding, separator, line_end, dates, numbers, gap, above, below, habits)| Style {
            encoding,
            separator,
            line_end,
            dates,
            numbers,
            gap,
            above,
            below,
            habits,
        },
    )
}

fn save(clean: &Clean, style: &Style) -> Vec<u8> {
    let Habits {
        capitals,
        newest_first,
        columns_reversed,
        all_quoted,
        padded,
        blank_row,
        trailing_separator,
        units_row,
    } = style.habits;
    let spell = |(index, field): (usize, &String)| match index {
        0 => spell_date(field, style.dates),
        _ if field.is_empty() => style.gap.into(),
        _ => spell_number(field, style.numbers),
    };
    let mut rows: Vec<Vec<String>> = clean.rows.iter().map(|row| row.iter().enumerate().map(spell).collect()).collect();
    if newest_first {
        rows.reverse();
    }
    if blank_row {
        rows.insert(7, Vec::new());
    }
    if units_row {
        rows.insert(0, (0..clean.header.len()).map(|index| if index == 0 { "" } else { "(units)" }.into()).collect());
    }
    let heading = |name: &String| if capitals { name.to_uppercase().replace('_', " ") } else { name.clone() };
    rows.insert(0, clean.header.iter().map(heading).collect());
    if columns_reversed {
        rows.iter_mut().for_each(|row| row.reverse());
    }
    let owned =
        |lines: &[&[&str]]| lines.iter().map(|line| line.iter().map(ToString::to_string).collect()).collect::<Vec<_>>();
    let field = |text: &String| {
        let is_quoted = all_quoted || text.contains(style.separator) || text.contains('"');
        let text = if is_quoted { format!("\"{}\"", text.replace('"', "\"\"")) } else { text.clone() };
        if padded { format!("  {text} ") } else { text }
    };
    let line = |row: &Vec<String>| {
        row.iter().map(field).collect::<Vec<_>>().join(style.separator)
            + if trailing_separator { style.separator } else { "" }
            + style.line_end
    };
    encode(
        &[owned(style.above), rows, owned(style.below)].concat().iter().map(line).collect::<String>(),
        style.encoding,
    )
}

#[test]
#[ignore = "slow"]
fn every_mix_of_habits_reads_the_same() {
    let config = Config { cases: 400, failure_persistence: None, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let files = Clean::all();
    let check = |style: Style| {
        for clean in &files {
            let tidy = decode::table(&save(clean, &style)).and_then(|table| attempt!("tidy", table));
            clean.assert_read(tidy, &(&clean.header[1], &style));
        }
        Ok(())
    };
    runner.run(&styles(), check).unwrap();
}

/// A workbook of named sheets, each given as the XML of its rows. Style 1 is a date, and 2 per cent.
pub fn workbook(sheets: &[(&str, String)], counts_from_1904: bool) -> Vec<u8> {
    const SCHEMA: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let mut parts = Vec::new();
    let mut add = |name: &str, xml: String| parts.push((name.to_owned(), xml));
    let mut listed = String::new();
    let mut links = String::new();
    for (index, (name, rows)) in sheets.iter().enumerate() {
        listed += &format!(r#"<sheet name="{name}" sheetId="{}" r:id="s{index}"/>"#, index + 1);
        links += &format!(r#"<Relationship Id="s{index}" Type="{SCHEMA}/worksheet" Target="worksheets/{index}.xml"/>"#);
        add(&format!("xl/worksheets/{index}.xml"), format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"));
    }
    let book = format!(r#"<Relationship Id="b" Type="{SCHEMA}/officeDocument" Target="xl/workbook.xml"/>"#);
    add("_rels/.rels", format!("<Relationships>{book}</Relationships>"));
    let epoch = format!(r#"<workbookPr date1904="{}"/>"#, u8::from(counts_from_1904));
    add("xl/workbook.xml", format!(r#"<workbook xmlns:r="{SCHEMA}">{epoch}<sheets>{listed}</sheets></workbook>"#));
    add("xl/_rels/workbook.xml.rels", format!("<Relationships>{links}</Relationships>"));
    add(
        "xl/styles.xml",
        r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="10"/></cellXfs></styleSheet>"#
            .into(),
    );
    archive(&parts)
}

/// The rows of a sheet whose table starts at C4, with whole dates as serial numbers less `epoch`.
fn sheet(clean: &Clean, epoch: i64) -> String {
    let cell = |row: usize, (index, text): (usize, &String)| {
        let at = format!("{}{row}", char::from(b'C' + index as u8));
        match text.parse::<f64>() {
            Ok(_) => format!(r#"<c r="{at}"><v>{text}</v></c>"#),
            _ if text.matches('-').count() == 2 => {
                format!(r#"<c r="{at}" s="1"><v>{}</v></c>"#, spell_date(text, 7).parse::<i64>().unwrap() - epoch)
            }
            _ => format!(r#"<c r="{at}" t="inlineStr"><is><t>{text}</t></is></c>"#),
        }
    };
    let row = |(row, texts): (usize, &Vec<String>)| {
        format!(
            r#"<row r="{row}">{}</row>"#,
            texts.iter().enumerate().map(|field| cell(row, field)).collect::<String>()
        )
    };
    (4..).zip([&clean.header].into_iter().chain(&clean.rows)).map(row).collect()
}

#[test]
fn workbooks_read_the_same() {
    let cover = r#"<row r="1"><c r="A1" t="inlineStr"><is><t>Notes</t></is></c><c r="B1"><v>2024</v></c></row>"#;
    for clean in Clean::all() {
        for (epoch, counts_from_1904) in [(0, false), (1462, true)] {
            let bytes = workbook(&[("Cover", cover.into()), ("Data", sheet(&clean, epoch))], counts_from_1904);
            clean.assert_read(decode::table(&bytes).and_then(|table| attempt!("tidy", table)), &epoch);
        }
    }
}

#[test]
fn plain_day_numbers_count_from_the_year_that_their_workbook_states() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("book.xlsx");
    for clean in Clean::all() {
        let unformatted = sheet(&clean, 1462).replace(r#" s="1""#, "");
        std::fs::write(&path, workbook(&[("Data", unformatted)], true)).unwrap();
        clean.assert_read(attempt!("tidy", decode::file(&path).unwrap()), &"as a file");
        let cells = read_file(&path);
        clean.assert_read(attempt!("tidy", cells_only(&cells)), &"as cells");
    }
}

#[test]
fn a_sheet_is_chosen_by_name_and_keeps_its_row_numbers() {
    let [mut returns, prices, _] = Clean::all();
    returns.rows[2][1] = "tbc".into();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("book #2.xlsx").to_str().unwrap().to_owned();
    let bytes = workbook(&[("Returns", sheet(&returns, 0)), ("Prices", sheet(&prices, 0))], false);
    std::fs::write(&path, &bytes).unwrap();
    assert_mentions(&refusal!("read", *path), &["\"Returns\" and \"Prices\"", "#Returns"]);
    prices.assert_read(attempt!("tidy", call!("read", *format!("{path}#prices"))), &"by name");
    assert_mentions(&refusal!("read", *format!("{path}#Price")), &["did you mean Prices?"]);
    assert_mentions(&refusal!("tidy", call!("read", *format!("{path}#Returns"))), &["row 7 (1926-09)", "tbc"]);
    assert_refused(decode::table(&bytes[..bytes.len() / 2]), ErrorKind::Data, &[".xlsx"]);
}

#[test]
fn a_model_loads_however_it_was_saved() {
    let folder = tempfile::tempdir().unwrap();
    let run = |words: &[&str]| esgkit(folder.path(), words);
    let saved = |format: &str| stdout(run(&["model", "sample:us_market_rsln2", "--format", format]));
    let json = saved("json");
    let block = saved("csv");
    let load = |name: &str, bytes: Vec<u8>| {
        std::fs::write(folder.path().join(name), bytes).unwrap();
        run(&["model", name, "--format", "csv"])
    };
    for encoding in 0..5 {
        assert_eq!(stdout(load("m.json", encode(&json.replace('\n', "\r\n"), encoding))), block);
    }
    let continental = |line: &str| {
        let field = |field: &str| if field.parse::<f64>().is_ok() { field.replace('.', ",") } else { field.into() };
        line.split(',').map(field).collect::<Vec<_>>().join(";") + "\r\n"
    };
    let other_spelling = json.replace("\"format\": 3", "\"Format\": 3.0");
    assert_ne!(other_spelling, json);
    let others = [
        ("m.json.txt", json.clone()),
        ("M.JSON", json.clone()),
        ("m.json", other_spelling),
        ("m.csv", block.replace('\n', "\r")),
        ("m.csv", format!("My model\n\n{}", block.replacen("name,value,std_error", "Name,Value,Std Error", 1))),
        ("m.csv", format!("sep=;\r\n{}", block.lines().map(continental).collect::<String>())),
    ];
    for (name, text) in others {
        assert_eq!(stdout(load(name, text.into())), block, "{name}");
    }
    let commented = load("m.json", format!("// mine\n{json}").into());
    assert_mentions(&String::from_utf8_lossy(&commented.stderr), &["m.json", "no comments"]);
}

#[test]
fn a_repeated_key_in_model_json_is_refused() {
    let repeats = [
        r#"{"model": "iln", "params": {"mu": 0.01, "sigma": 0.1, "mu": 0.02}}"#,
        r#"{"model": "iln", "params": {"mu": 0.01, "sigma": 0.1, "MU": 0.02}}"#,
        r#"{"model": "iln", "params": {"mu": 0.01, "sigma": 0.1}, "fit": {"mu": 0.02}}"#,
    ];
    for json in repeats {
        assert_mentions(&refusal!("model", *json).to_lowercase(), &["\"mu\"", "twice"]);
    }
    assert_mentions(&refusal!("model", r#"{"model": "iln", "params": {}, "params": {}}"#), &["\"params\"", "twice"]);
    assert_mentions(&refusal!("model", "{“model”: “iln”}"), &["straight quotes"]);
}
