//! Mortality tables in the Society of Actuaries' XTbML, as the columns `age`, and `qx` or `select_1`, ... and `ultimate`.

use crate::data::{Cell, Table, quoted};
use crate::error::Result;
use quick_xml::events::{BytesStart, Event};
use std::collections::BTreeMap;

/// The highest age, and the longest select period.
const MOST_YEARS: usize = 200;
/// Words of the content types that are chances of death. The format also holds lapses, improvement scales and the like.
const OF_DEATH: [&str; 4] = ["Mortality", "CSO", "Life Table", "Group Life"];
const SHAPES: &str = "only one table by age, or a select table and then its ultimate one, can be read; save the rates that you need as CSV";

/// One table's rates, by their year since selection, if any, and their age.
type Rates = BTreeMap<(Option<usize>, usize), f64>;

pub fn is_one(text: &str) -> bool {
    text.trim_start().starts_with('<') && text.split('<').take(4).any(|tag| tag.starts_with("XTbML"))
}

fn place(tag: &BytesStart) -> Result<Option<usize>> {
    let Some(place) = tag.try_get_attribute("t").ok().flatten() else { return Ok(None) };
    let years = place.value.trim().parse().ok().filter(|&years| years < MOST_YEARS);
    years.map(Some).ok_or_else(|| error!(Data, "{} is not an age or a year since selection", quoted(&place.value)))
}

#[derive(Default)]
struct Reader {
    tables: Vec<Rates>,
    /// Of the table that is being read: its axes so far, and the places of the current `Axis` and `Y`.
    axes: usize,
    outer: Option<usize>,
    inner: Option<usize>,
    text: String,
    is_complete: bool,
}

impl Reader {
    fn open(&mut self, tag: &BytesStart) -> Result<()> {
        self.text.clear();
        match tag.name().0 {
            "Table" => {
                ensure!(self.tables.len() < 2, Data, "{SHAPES}");
                self.tables.push(Rates::new());
                (self.axes, self.outer) = (0, None);
            }
            "Axis" => self.outer = place(tag)?.or(self.outer),
            "Y" => self.inner = place(tag)?,
            _ => {}
        }
        Ok(())
    }

    fn close(&mut self, name: &str) -> Result<()> {
        let text = self.text.trim();
        match name {
            "ContentType" => ensure!(
                OF_DEATH.iter().any(|word| text.contains(word)),
                Data,
                "the table is of {}, not of mortality",
                quoted(text)
            ),
            "ScalingFactor" => ensure!(
                text.parse() == Ok(0.0),
                Data,
                "the table has a ScalingFactor of {}; save its plain rates as CSV",
                quoted(text)
            ),
            "TableDescription" => ensure!(
                !text.contains("q[x-t]"),
                Data,
                "its select rates are by age attained; save them as CSV by age at entry"
            ),
            "AxisName" => {
                let is_expected = [text.contains("Age"), text.starts_with("Du")].get(self.axes) == Some(&true);
                ensure!(is_expected, Data, "the table has an axis {}; {SHAPES}", quoted(text));
                self.axes += 1;
            }
            "Y" if !text.is_empty() => {
                let rate = text.parse::<f64>().ok().filter(|rate| rate.is_finite());
                let (Some(rate), Some(inner), Some(rates)) = (rate, self.inner, self.tables.last_mut()) else {
                    fail!(Data, "the table has a value {} that is not a rate at an age", quoted(text))
                };
                let key = self.outer.map_or((None, inner), |age| (Some(inner), age));
                ensure!(rates.insert(key, rate).is_none(), Data, "the table has two rates at the age {}", key.1);
            }
            "XTbML" => self.is_complete = true,
            _ => {}
        }
        Ok(())
    }
}

pub fn read(text: &str) -> Result<Table> {
    let (mut xml, mut reader) = (quick_xml::Reader::from_str(text), Reader::default());
    loop {
        match xml.read_event().map_err(|cause| error!(Data, "the XTbML is damaged: {}", quoted(&cause.to_string())))? {
            Event::Start(tag) => reader.open(&tag)?,
            Event::Text(text) => reader.text += &text,
            Event::End(tag) => reader.close(tag.name().0)?,
            Event::Eof => break,
            _ => {}
        }
    }
    ensure!(reader.is_complete, Data, "the XTbML is cut short; download it again");
    let is_all =
        |rates: &Rates, is_select: bool| !rates.is_empty() && rates.keys().all(|key| key.0.is_some() == is_select);
    let columns: Vec<(String, &Rates, Option<usize>)> = match reader.tables.as_slice() {
        [only] if is_all(only, false) => vec![("qx".into(), only, None)],
        [select, ultimate] if is_all(select, true) && is_all(ultimate, false) => {
            // Some publishers count the first year as 0.
            let years = || select.keys().filter_map(|key| key.0);
            let years = (years().min().unwrap_or(1).min(1)..=years().max().unwrap_or(1)).zip(1..);
            years
                .map(|(year, number)| (format!("select_{number}"), select, Some(year)))
                .chain([("ultimate".into(), ultimate, None)])
                .collect()
        }
        _ => fail!(Data, "{SHAPES}"),
    };
    let mut table = Table::with_header(["age"].into_iter().chain(columns.iter().map(|column| column.0.as_str())));
    for age in 0..MOST_YEARS {
        let rates =
            columns.iter().map(|(_, rates, year)| rates.get(&(*year, age)).map_or(Cell::Empty, |&rate| rate.into()));
        if rates.clone().any(|rate| !rate.is_blank()) {
            table.push(row![age].into_iter().chain(rates));
        }
    }
    Ok(table)
}
