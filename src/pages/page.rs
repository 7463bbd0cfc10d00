//! A self-contained HTML page of headings, tables and charts. All text is escaped here.

use super::{rounded, svg};
use crate::functions::{Chart, VERDICTS};
use esgkit_numerics::Result;
use esgkit_table::{Cell, Table, WARNING};
use html_escape::encode_text;

const STYLE: &str = "\
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2530; max-width: 62rem; margin: 2rem auto; padding: 0 1rem; }
h1 { font-size: 1.7rem; } h2 { margin-top: 2.4rem; border-bottom: 2px solid #0072b2; } h3 { margin: 1.6rem 0 .3rem; }
div { overflow-x: auto; } svg { max-width: 100%; height: auto; }
table { border-collapse: collapse; margin: .6rem 0; font-size: 13px; font-variant-numeric: tabular-nums; }
th, td { padding: .15rem .7rem; text-align: right; border-bottom: 1px solid #e3e7eb; } th { background: #f1f4f7; }
th:first-child, td:first-child { text-align: left; } .pass { color: #00704f; } .fail { color: #b33a00; font-weight: 600; }
.inconclusive, .untested { color: #8a6100; font-weight: 600; }
.verdict { border: 2px solid; border-left-width: 10px; padding: .3rem 1rem; margin: 1rem 0; }
.verdict strong { font-size: 1.4rem; } .verdict p { color: #1c2530; font-weight: 400; margin: .3rem 0; }
.warning { background: #fff3e6; border-left: 4px solid #b33a00; padding: .5rem .8rem; }
pre { background: #f1f4f7; padding: .8rem; font-size: 13px; white-space: pre-wrap; overflow-wrap: anywhere; }
.bar { display: block; height: .9em; min-width: 1px; background: #0072b2; } .gain { background: #009e73; } .bars td:last-child { width: 22rem; }
@page { size: A4; margin: 15mm; }
@media print {
  body { font-size: 10pt; max-width: none; margin: 0; padding: 0; print-color-adjust: exact; -webkit-print-color-adjust: exact; }
  div { overflow: visible; } table { font-size: 7.5pt; } th, td { padding: .1rem .35rem; } td { overflow-wrap: break-word; }
  h2, h3 { break-after: avoid; } svg, tr, .verdict, .bars { break-inside: avoid; } svg { max-height: 230mm; }
}
";

/// A page as it is being written.
#[derive(Default)]
pub struct Page {
    /// A line under the title.
    pub subtitle: Option<String>,
    body: String,
    verdict: String,
    warnings: Vec<String>,
}

impl Page {
    /// Adds a warning, given without its prefix. Warnings are shown at the top of the page.
    pub fn warn(&mut self, warning: &str) {
        let warning = format!("{WARNING}{warning}");
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// The first warning, if there is any.
    pub fn first_warning(&self) -> Option<&str> {
        self.warnings.first().map(String::as_str)
    }

    /// Sets the verdict, such as `pass`, with the sentences behind it. It goes above everything else.
    pub fn verdict(&mut self, verdict: &'static str, sentences: &[String]) {
        let lines: String = sentences.iter().map(|sentence| format!("<p>{}.</p>\n", encode_text(sentence))).collect();
        self.verdict =
            format!("<section class=\"verdict {verdict}\"><strong>Verdict: {verdict}</strong>\n{lines}</section>\n");
    }

    /// Adds an element such as `h2`, `p` or `pre` that holds this text.
    pub fn text(&mut self, element: &'static str, text: &str) {
        self.body += &format!("<{element}>{}</{element}>\n", encode_text(text));
    }

    /// Adds a table whose first row is its header.
    pub fn table(&mut self, table: &Table) {
        self.body += "<div><table>\n";
        for row in 0..table.rows() {
            let element = if row == 0 { "th" } else { "td" };
            let cell = |cell: &Cell| {
                let class = cell
                    .text()
                    .filter(|text| row > 0 && VERDICTS.contains(text))
                    .map_or(String::new(), |class| format!(" class=\"{class}\""));
                format!("<{element}{class}>{}</{element}>", encode_text(&rounded(cell)))
            };
            let line = format!("<tr>{}</tr>\n", table.row(row).iter().map(cell).collect::<String>());
            // A header is printed again on each page.
            self.body += &if row == 0 { format!("<thead>{line}</thead>") } else { line };
        }
        self.body += "</table></div>\n";
    }

    /// Adds a chart, which escapes its own text.
    pub fn chart(&mut self, chart: &Chart, table: &Table) -> Result<()> {
        svg(chart, table).map(|drawn| self.body += &drawn)
    }

    /// Adds a horizontal bar for each named value. Negative values have another colour.
    pub fn bars(&mut self, values: &[(String, f64)]) {
        let longest = values.iter().fold(f64::MIN_POSITIVE, |longest, (_, value)| longest.max(value.abs()));
        self.body += "<table class=\"bars\">\n";
        for (name, value) in values {
            let class = if *value < 0.0 { "bar gain" } else { "bar" };
            let width = 100.0 * value.abs() / longest;
            let bar = format!("<span class=\"{class}\" style=\"width: {width:.1}%\"></span>");
            self.body += &format!(
                "<tr><td>{}</td><td>{}</td><td>{bar}</td></tr>\n",
                encode_text(name),
                rounded(&(*value).into())
            );
        }
        self.body += "</table>\n";
    }

    /// The whole page.
    pub fn finish(self, title: &str) -> String {
        let title = encode_text(title);
        let Self { body, verdict, .. } = &self;
        let subtitle = self.subtitle.as_ref().map_or(String::new(), |text| format!("<p>{}</p>\n", encode_text(text)));
        let warnings: String = self
            .warnings
            .iter()
            .map(|warning| format!("<p class=\"warning\">{}</p>\n", encode_text(warning)))
            .collect();
        format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width\">\n\
             <title>{title}</title>\n<style>\n{STYLE}</style>\n<h1>{title}</h1>\n{subtitle}{verdict}{warnings}{body}</html>\n"
        )
    }
}
