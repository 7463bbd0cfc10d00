//! What the fuzz targets share.

use esgkit::internal::find_model;
use esgkit::{Cell, ErrorKind, Result, Table};
use std::io::{Cursor, Write};
use zip::write::SimpleFileOptions;

/// The result of a call, which may be refused but may not report a fault of its own.
pub fn sound<T>(outcome: Result<T>) -> Option<T> {
    outcome.inspect_err(|error| assert_ne!(error.kind(), ErrorKind::Internal, "{error}")).ok()
}

pub fn assert_finite(table: &Table) {
    assert!(table.cells().iter().all(|cell| !matches!(cell, Cell::Number(value) if !value.is_finite())));
}

/// Reads a table as data. What comes out must be finite, and oldest first.
pub fn read_as_data(table: &Table, options: &Table) {
    sound(esgkit::call("log_returns", &[table, options]));
    sound(esgkit::call("join", &[table, table, options]));
    for show in ["show=records", "show=decisions"] {
        sound(esgkit::call("tidy", &[table, &show.into()]));
    }
    let Some(tidy) = sound(esgkit::call("tidy", &[table, options])) else { return };
    assert_finite(&tidy);
    let labels: Vec<&Cell> = (1..tidy.rows()).map(|row| &tidy.row(row)[0]).collect();
    let rise = |pair: &[&Cell]| (pair[0].number(), pair[0].text()) < (pair[1].number(), pair[1].text());
    assert!(labels.windows(2).all(rise), "the rows are not oldest first: {labels:?}");
}

/// A model that loads must read back from its own JSON, and must simulate or refuse.
pub fn use_as_model(text: &str) {
    let Some(model) = sound(find_model(&text.into())) else { return };
    let json = model.to_json();
    let again = find_model(&json.as_str().into()).unwrap_or_else(|error| panic!("{error}\n{json}"));
    assert_eq!(again.to_json(), json);
    let [model, seed, scenario, steps, options] = [&json, "1", "0", "2", "series=all"].map(Table::from);
    sound(esgkit::call("simulate_path", &[&model, &seed, &scenario, &steps, &options]));
}

/// Imports a file under each of these options. What is imported must be usable, and what is refused must leave nothing.
pub fn import_file(name: &str, contents: &[u8], options: &[&str]) {
    let scratch = tempfile::tempdir().unwrap();
    let file = scratch.path().join(name);
    let folder = scratch.path().join("set");
    std::fs::write(&file, contents).unwrap();
    let [file_name, folder_name] = [&file, &folder].map(|path| Table::from(path.to_str().unwrap()));
    let imported = |options: &&str| sound(esgkit::call("import", &[&file_name, &folder_name, &(*options).into()]));
    match options.iter().find_map(imported) {
        Some(set) => use_as_set(&set),
        None => assert_eq!(scratch.path().read_dir().unwrap().count(), 1),
    }
}

/// A set must give finite values or refuse.
pub fn use_as_set(set: &Table) {
    let [seed, first, count, steps] = ["0", "1", "1", "1"].map(Table::from);
    if let Some(values) = sound(esgkit::call("simulate", &[set, &seed, &first, &count, &steps])) {
        assert_finite(&values);
    }
}

/// A workbook with these sheets, each a name and the XML of its rows.
pub fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    const SCHEMA: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let link = |id: usize, kind: &str, target: &str| {
        format!(r#"<Relationship Id="a{id}" Type="{SCHEMA}/{kind}" Target="{target}"/>"#)
    };
    let mut links = String::new();
    let mut listed = String::new();
    let mut parts = Vec::new();
    for (id, (name, rows)) in (1..).zip(sheets) {
        links += &link(id, "worksheet", &format!("worksheets/{id}.xml"));
        listed += &format!(r#"<sheet name="{name}" sheetId="{id}" r:id="a{id}"/>"#);
        parts
            .push((format!("xl/worksheets/{id}.xml"), format!("<worksheet><sheetData>{rows}</sheetData></worksheet>")));
    }
    let shared = [
        ("_rels/.rels", format!("<Relationships>{}</Relationships>", link(0, "officeDocument", "xl/workbook.xml"))),
        ("xl/_rels/workbook.xml.rels", format!("<Relationships>{links}</Relationships>")),
        ("xl/workbook.xml", format!(r#"<workbook xmlns:r="{SCHEMA}"><sheets>{listed}</sheets></workbook>"#)),
        ("xl/styles.xml", r#"<styleSheet><cellXfs><xf/><xf numFmtId="14"/></cellXfs></styleSheet>"#.into()),
        ("xl/sharedStrings.xml", "<sst><si><t>date</t></si><si><t>close</t></si></sst>".into()),
    ];
    let shared = shared.iter().map(|(name, xml)| (*name, xml.as_str()));
    zipped(shared.chain(parts.iter().map(|(name, xml)| (name.as_str(), xml.as_str()))))
}

/// An archive of these names and texts. The targets pack their own, as few changes to one would pass its checksums.
pub fn zipped<'a>(files: impl IntoIterator<Item = (&'a str, &'a str)>) -> Vec<u8> {
    let stored = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in files {
        archive.start_file(name, stored).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}
