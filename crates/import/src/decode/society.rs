//! The Society of Actuaries' mortality tables, from its XTbML or its export for spreadsheets, as the columns `age`,
//! `qx`, `improvement` or `select_1`, ... and `ultimate`, and `table`, which names each.

use esgkit_numerics::Result;
use esgkit_table::names::tidy_name;
use esgkit_table::{Cell, Table, plain_number, quoted};
use quick_xml::events::Event;
use std::collections::BTreeMap;

/// The highest age, and the longest select period.
const MAX_YEARS: usize = 200;
/// Words of the content types that are probabilities of death. The format also holds lapses, claims and the like.
const OF_DEATH: [&str; 4] = ["Mortality", "CSO", "Life Table", "Group Life"];
/// Words of the names of tables that are filed as mortality, but hold no yearly probabilities of death.
const NOT_OF_DEATH: [&str; 7] =
    ["factors", "remarriage", "abridged", "monthly", "survival probability", "plus waiver", "incidence"];
/// The Society's tables that are laid out otherwise than their axes say, and do not describe it. The first is AM92.
const SELECT_BY_AGE_ATTAINED: [&str; 1] = ["2360"];
const ULTIMATE_BY_AGE_AT_ENTRY: [&str; 4] = ["3601", "3602", "3603", "3604"];
const READABLE_SHAPES: &str = "only tables by each year of age, or a select table and then its ultimate one, can be read; save the rates that you need as CSV";

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct RateKey {
    /// The year since selection, in a select table.
    year: Option<usize>,
    age: usize,
}

type Rates = BTreeMap<RateKey, f64>;

/// One of the tables in a file.
#[derive(Default)]
struct RateTable {
    description: String,
    rates: Rates,
}

pub fn is_xtbml(text: &str) -> bool {
    text.trim_start().starts_with('<') && text.split('<').take(4).any(|tag| tag.starts_with("XTbML"))
}

fn years(text: &str) -> Result<usize> {
    let years = text.trim().parse().ok().filter(|&years| years < MAX_YEARS);
    years.ok_or_else(|| error!(Data, "{} is not an age or a year since selection", quoted(text)))
}

#[derive(Default)]
struct Reader {
    tables: Vec<RateTable>,
    /// The axes so far of the table that is being read.
    axes: usize,
    name: String,
    /// The Society's number for the file.
    identity: String,
    /// Whether a description says that the select rates are by age attained.
    says_age_attained: bool,
    is_improvement: bool,
}

impl Reader {
    fn start_table(&mut self) -> Result<()> {
        ensure!(self.tables.len() < MAX_YEARS, Data, "{READABLE_SHAPES}");
        self.tables.push(Default::default());
        self.axes = 0;
        Ok(())
    }

    /// Takes one field of the file's or a table's description, under its name in XTbML.
    fn describe(&mut self, field: &str, text: &str) -> Result<()> {
        let shown = quoted(text);
        if field == "TableName" || field == "TableDescription" && self.tables.len() > 1 {
            let is_other = NOT_OF_DEATH.iter().any(|word| text.to_lowercase().contains(word));
            ensure!(!is_other, Data, "the table is {shown}, which holds no yearly probabilities of death");
        }
        match field {
            "ContentType" if text == "Projection Scale" => self.is_improvement = true,
            "ContentType" => {
                ensure!(
                    OF_DEATH.iter().any(|word| text.contains(word)),
                    Data,
                    "the table is of {shown}, not of mortality"
                )
            }
            "ScalingFactor" => {
                ensure!(
                    text.parse() == Ok(0.0),
                    Data,
                    "the table has a scaling factor of {shown}; save its plain rates as CSV"
                )
            }
            "TableIdentity" => self.identity = text.into(),
            "TableName" => self.name = text.chars().take(200).collect(),
            "TableDescription" => {
                self.says_age_attained |= text.contains("q[x-t]");
                self.tables
                    .last_mut()
                    .into_iter()
                    .for_each(|table| table.description = text.chars().take(500).collect());
            }
            "AxisName" => {
                let is_expected = [text.contains("Age"), text.starts_with("Du")].get(self.axes) == Some(&true);
                ensure!(is_expected, Data, "the table has an axis {shown}; {READABLE_SHAPES}");
                self.axes += 1;
            }
            _ => {}
        }
        Ok(())
    }

    fn add_rate(&mut self, year: Option<usize>, age: Option<usize>, rate: &Cell) -> Result<()> {
        let (Some(number), Some(age), Some(RateTable { rates, .. })) =
            (plain_number(rate), age, self.tables.last_mut())
        else {
            fail!(Data, "the table has a value {} that is not a rate at an age", quoted(&rate.to_string()))
        };
        ensure!(
            rates.insert(RateKey { year, age }, number).is_none(),
            Data,
            "the table has two rates at the age {age}"
        );
        Ok(())
    }

    fn finish(self) -> Result<Table> {
        let is_all = |rates: &Rates, is_select: bool| {
            !rates.is_empty() && rates.keys().all(|key| key.year.is_some() == is_select)
        };
        // Rates at every fifth age may be for five years, and a select table needs its durations.
        let is_plain = |RateTable { description, rates }: &RateTable| {
            let ages: Vec<usize> = rates.keys().map(|key| key.age).collect();
            let is_yearly = 2 * ages.windows(2).filter(|pair| pair[1] > pair[0] + 1).count() < ages.len();
            is_all(rates, false) && is_yearly && (self.tables.len() == 1 || !description.contains("Select Age"))
        };
        let tables: Vec<(String, SelectTable)> = match self.tables.as_slice() {
            [RateTable { rates: select, .. }, RateTable { rates: ultimate, .. }]
                if is_all(select, true) && is_all(ultimate, false) =>
            {
                vec![(self.name.clone(), SelectTable::new(&self, select, ultimate)?)]
            }
            tables if !tables.is_empty() && tables.iter().all(is_plain) => {
                let name = |at: usize| match &tables[at].description {
                    _ if tables.len() == 1 => self.name.clone(),
                    own if tables.iter().filter(|other| other.description == *own).count() == 1 => own.clone(),
                    _ => format!("{} {}", self.name, at + 1).trim().into(),
                };
                let plain = |at: usize| SelectTable { years: Vec::new(), ultimate: by_age(&tables[at].rates, None) };
                (0..tables.len()).map(|at| (name(at), plain(at))).collect()
            }
            _ => fail!(Data, "{READABLE_SHAPES}"),
        };
        let (_, first) = &tables[0];
        let period = first.years.len();
        ensure!(period == 0 || !self.is_improvement, Data, "only a scale of improvement by age alone can be read");
        let plain = if self.is_improvement { "improvement" } else { "qx" };
        let last = [if period > 0 { "ultimate" } else { plain }, "table"].map(String::from);
        let selects = (1..=period).map(|year| format!("select_{year}"));
        let mut table = Table::with_header(["age".to_owned()].into_iter().chain(selects).chain(last));
        for ((name, SelectTable { years, ultimate }), age) in
            tables.iter().flat_map(|it| (0..MAX_YEARS).map(move |age| (it, age)))
        {
            let rates =
                years.iter().chain([ultimate]).map(|rates| rates.get(&age).map_or(Cell::Empty, |&rate| rate.into()));
            if rates.clone().any(|rate| !rate.is_blank()) {
                table.push(row![age].into_iter().chain(rates).chain(row![name.as_str()]));
            }
        }
        Ok(table)
    }
}

/// A select table by age at entry, and its ultimate table by age attained.
struct SelectTable {
    /// Each year's rates, from the first year.
    years: Vec<BTreeMap<usize, f64>>,
    ultimate: BTreeMap<usize, f64>,
}

fn by_age(rates: &Rates, year: Option<usize>) -> BTreeMap<usize, f64> {
    rates.iter().filter(|(key, _)| key.year == year).map(|(key, &rate)| (key.age, rate)).collect()
}

impl SelectTable {
    fn new(reader: &Reader, select: &Rates, ultimate: &Rates) -> Result<Self> {
        let years = || select.keys().filter_map(|key| key.year);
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
            let share_doubling =
                table.share_of_rows(|last, age| Some(*table.ultimate.get(&(age + period))? > 2.0 * last));
            ensure!(
                !(ends_together && rows_rise && share_doubling > 0.5),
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

pub fn from_xtbml(xml: &str) -> Result<Table> {
    let mut xml = quick_xml::Reader::from_str(xml);
    let mut reader = Reader::default();
    // The places of the current `Axis` and `Y`, and the text of the current element.
    let mut outer = None;
    let mut inner = None;
    let mut text = String::new();
    loop {
        match xml.read_event().map_err(|cause| error!(Data, "the XTbML is damaged: {}", quoted(&cause.to_string())))? {
            Event::Start(tag) => {
                text.clear();
                let place = || tag.try_get_attribute("t").ok().flatten().map(|place| years(&place.value)).transpose();
                match tag.name().0 {
                    "Table" => outer = reader.start_table().map(|()| None)?,
                    "Axis" => outer = place()?.or(outer),
                    "Y" => inner = place()?,
                    _ => {}
                }
            }
            Event::Text(more) => text += &more,
            Event::End(tag) => match (tag.name().0, text.trim()) {
                ("XTbML", _) => return reader.finish(),
                ("Y", "") => {}
                ("Y", rate) => {
                    let rate = rate.parse::<f64>().ok().filter(|it| it.is_finite()).map_or(rate.into(), Cell::from);
                    reader.add_rate(outer.and(inner), outer.or(inner), &rate)?;
                }
                (field, text) => reader.describe(field, text)?,
            },
            Event::Eof => fail!(Data, "the XTbML is cut short; download it again"),
            _ => {}
        }
    }
}

/// The tables of the Society's export for spreadsheets, if these cells are one.
pub fn from_export(cells: &Table) -> Option<Result<Table>> {
    let rows =
        || cells.iter_rows().filter_map(|row| row[row.iter().position(|cell| !cell.is_blank())?..].split_first());
    let label = |cell: &Cell| tidy_name(&cell.to_string());
    let read = || {
        let mut reader = Reader::default();
        let mut durations = Vec::new();
        for (first, rest) in rows() {
            let mut texts = rest.iter().filter(|cell| !cell.is_blank()).map(Cell::to_string);
            match label(first).as_str() {
                "table" => reader.start_table()?,
                "row_column" => durations = texts.map(|text| years(&text)).collect::<Result<_>>()?,
                "row_column_if_applicable_id" => texts.try_for_each(|axis| reader.describe("AxisName", &axis))?,
                age if first.number().is_some() => {
                    for (place, rate) in rest.iter().enumerate().filter(|(_, rate)| !rate.is_blank()) {
                        let year = durations
                            .get(place)
                            .ok_or_else(|| error!(Data, "the age {age} has a rate under no heading"))?;
                        reader.add_rate((durations.len() > 1).then_some(*year), Some(years(age)?), rate)?;
                    }
                }
                name => {
                    let mut fields =
                        ["TableName", "TableIdentity", "ContentType", "TableDescription", "ScalingFactor"].into_iter();
                    let field = fields.find(|field| field.eq_ignore_ascii_case(&name.replace('_', "")));
                    reader.describe(field.unwrap_or_default(), &texts.next().unwrap_or_default())?;
                }
            }
        }
        reader.finish()
    };
    let has = |name: &str| rows().take(100).any(|(first, _)| label(first) == name);
    (has("table") && has("row_column")).then(read)
}
