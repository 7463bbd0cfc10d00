//! Mortality tables in the Society of Actuaries' XTbML, as the columns `age`, and `qx` or `select_1`, ... and `ultimate`.

use esgkit_numerics::Result;
use esgkit_table::{Cell, Table, quoted};
use quick_xml::events::{BytesStart, Event};
use std::collections::BTreeMap;

/// The highest age, and the longest select period.
const MOST_YEARS: usize = 200;
/// Words of the content types that are chances of death. The format also holds lapses, improvement scales and the like.
const OF_DEATH: [&str; 4] = ["Mortality", "CSO", "Life Table", "Group Life"];
/// Words of the names of tables that are filed as mortality, but hold something else.
const NOT_OF_DEATH: [&str; 2] = ["factors", "remarriage"];
/// The Society's tables that are laid out otherwise than their axes say, and do not describe it. The first is AM92.
const SELECT_BY_AGE_ATTAINED: [&str; 1] = ["2360"];
const ULTIMATE_BY_AGE_AT_ENTRY: [&str; 4] = ["3601", "3602", "3603", "3604"];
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
    /// The Society's number for the file.
    identity: String,
    /// Whether a description says that the select rates are by age attained.
    says_age_attained: bool,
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
            "TableIdentity" => self.identity = text.into(),
            "TableName" => ensure!(
                !NOT_OF_DEATH.iter().any(|word| text.to_lowercase().contains(word)),
                Data,
                "the table is {}, which holds no chances of death",
                quoted(text)
            ),
            "TableDescription" => self.says_age_attained |= text.contains("q[x-t]"),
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

/// A select table by age at entry, and its ultimate table by age attained.
struct Select {
    /// Each year's rates, from the first year.
    years: Vec<BTreeMap<usize, f64>>,
    ultimate: BTreeMap<usize, f64>,
}

fn by_age(rates: &Rates, year: Option<usize>) -> BTreeMap<usize, f64> {
    rates.iter().filter(|(key, _)| key.0 == year).map(|(key, &rate)| (key.1, rate)).collect()
}

impl Select {
    fn new(reader: &Reader, select: &Rates, ultimate: &Rates) -> Result<Self> {
        let years = || select.keys().filter_map(|key| key.0);
        // Some publishers count the first year as 0.
        let years = years().min().unwrap_or(1).min(1)..=years().max().unwrap_or(1);
        let mut table =
            Self { years: years.map(|year| by_age(select, Some(year))).collect(), ultimate: by_age(ultimate, None) };
        let period = table.years.len();
        let identity = reader.identity.as_str();
        // Should the Society correct one of its files, the rates will no longer fit the layout that is listed here.
        let rows_rise = table.share_of_rows(|last, age| Some(table.ultimate.get(&age)? >= &last)) > 0.5;
        if reader.says_age_attained || rows_rise && SELECT_BY_AGE_ATTAINED.contains(&identity) {
            for (year, rates) in table.years.iter_mut().enumerate() {
                *rates = rates.iter().filter_map(|(age, &rate)| Some((age.checked_sub(year)?, rate))).collect();
            }
        } else if rows_rise && ULTIMATE_BY_AGE_AT_ENTRY.contains(&identity) {
            table.ultimate = table.ultimate.iter().map(|(age, &rate)| (age + period, rate)).collect();
        } else {
            let ends_together = table.ultimate.keys().last() == table.years[period - 1].keys().last();
            let leaps = table.share_of_rows(|last, age| Some(*table.ultimate.get(&(age + period))? > 2.0 * last));
            ensure!(
                !(ends_together && rows_rise && leaps > 0.5),
                Data,
                "its rates more than double where selection ends, as they would if the ultimate ones were listed by age \
                 at entry; save them as CSV, with select_1 and so on by age at entry and ultimate by age attained"
            );
        }
        Ok(table)
    }

    /// The share of rows that pass a test of their last select rate and their age, among those that it can judge.
    fn share_of_rows(&self, test: impl Fn(f64, usize) -> Option<bool>) -> f64 {
        let last = self.years.last().into_iter().flatten();
        let verdicts: Vec<bool> = last.filter_map(|(&age, &rate)| test(rate, age)).collect();
        verdicts.iter().filter(|&&passes| passes).count() as f64 / verdicts.len().max(1) as f64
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
    let columns: Vec<(String, BTreeMap<usize, f64>)> = match reader.tables.as_slice() {
        [only] if is_all(only, false) => vec![("qx".into(), by_age(only, None))],
        [select, ultimate] if is_all(select, true) && is_all(ultimate, false) => {
            let Select { years, ultimate } = Select::new(&reader, select, ultimate)?;
            let names = (1..).map(|year| format!("select_{year}"));
            names.zip(years).chain([("ultimate".into(), ultimate)]).collect()
        }
        _ => fail!(Data, "{SHAPES}"),
    };
    let mut table = Table::with_header(["age"].into_iter().chain(columns.iter().map(|column| column.0.as_str())));
    for age in 0..MOST_YEARS {
        let rates = columns.iter().map(|(_, rates)| rates.get(&age).map_or(Cell::Empty, |&rate| rate.into()));
        if rates.clone().any(|rate| !rate.is_blank()) {
            table.push(row![age].into_iter().chain(rates));
        }
    }
    Ok(table)
}
