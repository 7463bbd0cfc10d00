//! The kind `mortality`: reads a basis from a table.

use super::mortality::{ByAge, MAX_AGE, Mortality, NamedTable, labels};
use esgkit_numerics::Result;
use esgkit_numerics::check::show;
use esgkit_table::Quantity::*;
use esgkit_table::kind::role;
use esgkit_table::names::{has_word, is_among, tidy_name};
use esgkit_table::quantity::lives_in;
use esgkit_table::{Key, Kind, Listing, Numbers, Source, keys, quoted};

const SELECT_BY: Key = Key::open_choice("select_by", &["attained_age", "entry_age"]);

pub static KIND: Kind = Kind {
    name: "mortality",
    roles: &[
        role("age", Age, "x attained_age issue_age entry_age age_at_entry *age *ages *x"),
        role("table", Text, "table_name"),
        role("sex", Text, "gender"),
        role("year", Text, "calendar_year"),
        role("month", Number, ""),
        role("death_probability", Share, ""),
        role("lapse_probability", Share, ""),
        role("stay_probability", Share, ""),
        role("in_force", Share, ""),
        role("a", Number, ""),
        role("b", Number, ""),
        role("c", Number, ""),
    ],
    value: "qx",
    conventions: &[&SELECT_BY],
    ..Kind::PLAIN
};

/// What a column of a life table holds, from the best source of death rates to the worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Function {
    /// The rates in this year since entry, counted as the table counts them.
    Select(usize),
    Ultimate,
    Death,
    /// The name says only whose rates they are, as `male` does.
    Unstated,
    Survival,
    CentralRate,
    Survivors,
    /// Another function that follows from the same rates.
    Derived,
}

/// The words of a heading that name a function, the first of which decides.
const FUNCTIONS: [(&str, Function); 6] = [
    ("ultimate ult", Function::Ultimate),
    ("q qx 1000q 1000qx", Function::Death),
    ("p px", Function::Survival),
    ("mx central", Function::CentralRate),
    ("l lx survivors", Function::Survivors),
    ("d dx e ex ax tx mu mux expectancy expectation", Function::Derived),
];
/// The words of columns that are no part of a life table.
const FOREIGN: &str = "improvement improvements scale lapse lapses exposure deaths lives factor force hazard survival \
                       duration year years select sex gender";
/// The words that say neither which function a column holds nor whose it is.
const NEUTRAL: &str = "x pct per mille thousand 1000 100 000 100000 rate rates mortality death probability of life";

/// What a column's name says that it holds, and the words that tell its table from others.
fn function_named(name: &str) -> Option<(Function, String)> {
    let name = format!("{name}_").replace("_x_", "x_");
    let mut words: Vec<&str> = name.split('_').filter(|word| !word.is_empty() && !is_among(word, NEUTRAL)).collect();
    let year = words.last().and_then(|word| word.parse().ok()).filter(|&year: &usize| year < 60);
    let lead = words.len().checked_sub(2).map(|at| words[at]);
    let function = match year.filter(|_| lead.is_none_or(|lead| is_among(lead, "select duration dur year"))) {
        Some(year) => {
            words.truncate(words.len().saturating_sub(2));
            Function::Select(year)
        }
        None => {
            let named = FUNCTIONS.iter().find(|(names, _)| words.iter().any(|word| is_among(word, names)));
            named.map_or(Function::Unstated, |&(_, function)| function)
        }
    };
    words.retain(|word| FUNCTIONS.iter().all(|(names, _)| !is_among(word, names)));
    (name != "_" && !words.iter().any(|word| is_among(word, FOREIGN))).then(|| (function, words.join("_")))
}

impl Mortality {
    pub fn read(source: &Source) -> Result<Self> {
        source.read(&KIND, |listing| match (listing.has("month"), listing.has("age")) {
            (true, _) => monthly(listing),
            (false, true) => tables(listing).map(Self::Tables),
            (false, false) => law(listing),
        })
    }
}

fn law(listing: &Listing) -> Result<Mortality> {
    ensure!(
        listing.has("b") && listing.has("c") && listing.rows() == 1,
        Data,
        "it needs a column age and one of death rates; or month and death_probability; or one row of a, b and c for the law a + b c^age"
    );
    let value = |role| Ok(listing.numbers(role)?.map(|numbers| numbers.at(0)).transpose()?.flatten().unwrap_or(0.0));
    let [a, b, c] = [value("a")?, value("b")?, value("c")?];
    ensure!(
        (0.0..=1.0).contains(&a) && (0.0..=1.0).contains(&b) && c > 1.0 && c < 2.0,
        Data,
        "the law a + b c^age needs a and b from 0 to 1, and c between 1 and 2, such as 0.00022, 0.0000027 and 1.124"
    );
    Ok(Mortality::Law { a, b, c })
}

/// A column that holds a function of one table.
struct RateColumn {
    /// The words that tell its table from others.
    whose: String,
    function: Function,
    column: usize,
}

/// Gives the name and the rows of each group that the columns `table` and `sex` tell apart.
fn groups_of_rows(listing: &Listing) -> Result<Vec<(String, Vec<usize>)>> {
    let naming: Vec<usize> = ["table", "sex"].iter().filter_map(|role| listing.find(role)).collect();
    let mut groups: Vec<(String, Vec<usize>)> = Vec::new();
    for row in listing.one_group(listing.find("year")) {
        let name = naming.iter().map(|&column| listing.word(row, column)).collect::<Vec<_>>().join(" ");
        let place = groups.iter().rposition(|(known, _)| *known == name).unwrap_or(groups.len());
        ensure!(place < MAX_AGE, Data, "it has more than {MAX_AGE} tables; keep some with the option where.<column>");
        groups.resize(groups.len().max(place + 1), (name, Vec::new()));
        let (_, rows) = &mut groups[place];
        rows.push(row);
    }
    Ok(groups)
}

fn holds_ages(listing: &Listing, column: usize) -> bool {
    listing.bound("age") == Some(column) || has_word(listing.name(column), &["age"])
}

/// Finds the columns that hold a function of some table, and marks them as read.
fn rate_columns(listing: &Listing) -> Vec<RateColumn> {
    let mut columns = Vec::new();
    for column in listing.unread().into_iter().filter(|&column| !holds_ages(listing, column)) {
        let own = function_named(&listing.column(column).name).filter(|_| listing.column(column).has_numbers());
        let Some((function, whose)) = function_named(listing.name(column)).filter(|_| own.is_some()) else { continue };
        // A column that is picked as qx keeps what its own name says.
        let is_picked = listing.picked() == Some(column);
        let (function, whose) =
            own.filter(|(function, _)| is_picked && *function > Function::Ultimate).unwrap_or((function, whose));
        if is_picked || listing.picked().is_none() {
            columns.push(RateColumn { whose, function, column });
        }
        listing.mark(column);
    }
    columns
}

/// Reads one table for each group of rows and each group of columns.
fn tables(listing: &Listing) -> Result<Vec<NamedTable>> {
    let groups = groups_of_rows(listing)?;
    let columns = rate_columns(listing);
    let mut tables = Vec::new();
    for (place, RateColumn { whose, .. }) in columns.iter().enumerate() {
        if columns[..place].iter().any(|earlier| earlier.whose == *whose) {
            continue;
        }
        let mut own: Vec<&RateColumn> = columns.iter().filter(|column| column.whose == *whose).collect();
        own.sort_by_key(|column| column.function);
        // Tables side by side may each have their own ages.
        let ages = (0..own[0].column)
            .rfind(|&column| holds_ages(listing, column))
            .map_or_else(|| listing.require("age"), Ok)?;
        let ages = listing.numbers_in(ages, Age)?;
        for (group, rows) in groups.iter().filter(|_| own[0].function != Function::Derived) {
            let is_select = own[0].function < Function::Ultimate;
            let heading = if is_select && whose.is_empty() {
                "select"
            } else if is_select {
                whose
            } else {
                &listing.column(own[0].column).name
            };
            let name = if group.is_empty() { heading.into() } else { format!("{group} {whose}").trim().into() };
            let (select, rates) = Rows { listing, rows, ages: &ages }.table(&own)?;
            tables.push(NamedTable { labels: labels(&format!("{group} {whose}")), name, select, rates });
        }
    }
    listing
        .columns()
        .filter(|&column| holds_ages(listing, column) && listing.picked().is_some())
        .for_each(|it| listing.mark(it));
    ensure!(!tables.is_empty(), Data, "it has ages, but no yearly probabilities of death in a column such as qx");
    if listing.options().is_unread(&keys::TABLE_NUMBER) {
        let number = listing.options().count(&keys::TABLE_NUMBER)?;
        let count = tables.len();
        ensure!(number <= count, Argument, "option table_number must be at most {count} for these data");
        tables = vec![tables.swap_remove(number - 1)];
    }
    if let ([only], false) = (&mut tables[..], listing.title.is_empty()) {
        only.name += &format!(" of {}", listing.title);
        let sexes = labels(&listing.title.to_lowercase()).into_iter().filter(|label| label.ends_with("male"));
        only.labels.extend(sexes.filter(|_| only.labels.is_empty()).collect::<Vec<_>>());
    }
    Ok(tables)
}

/// The rows of one table.
struct Rows<'a> {
    listing: &'a Listing<'a>,
    rows: &'a [usize],
    ages: &'a Numbers<'a>,
}

impl Rows<'_> {
    /// A column's values at each age, none of which may be above `max`.
    fn by_age(&self, values: &Numbers, max: f64) -> Result<ByAge> {
        let mut by_age = vec![f64::NAN; MAX_AGE];
        let mut is_given = [false; MAX_AGE];
        self.listing.each_row(self.rows.iter().copied(), |row| {
            let Some(value) = values.at(row)? else { return Ok(None) };
            let age = self.ages.needed(row)?;
            let is_whole = (age - age.round()).abs() < 1e-9 && (0.0..MAX_AGE as f64).contains(&age.round());
            ensure!(is_whole, Data, "it needs a whole age from 0 to {}", MAX_AGE - 1);
            let is_repeated = std::mem::replace(&mut is_given[age.round() as usize], true);
            ensure!(!is_repeated, Data, "its age is repeated; keep one table with the option where.<column> or cells");
            ensure!(
                (0.0..=max).contains(&value),
                Data,
                "{} must hold probabilities from 0 to 1, or have a heading such as \"qx (per 1000)\"; if it holds none, give {}",
                self.listing.column(values.column).title(),
                self.listing.ignoring(&[values.column])
            );
            by_age[age.round() as usize] = value;
            Ok(Some(()))
        })?;
        Ok(by_age)
    }

    fn death_rates(&self, &RateColumn { function, column, .. }: &RateColumn) -> Result<ByAge> {
        let title = tidy_name(&self.listing.title);
        let mut values =
            self.listing.numbers_in(column, if function == Function::Survivors { Amount } else { Probability })?;
        if !values.scale.is_stated && function != Function::Survivors {
            values.scale.over = lives_in(&title).unwrap_or(1.0);
        }
        // The Human Mortality Database heads its central rates by sex alone.
        let is_central =
            title.contains("death_rates_period") || title.contains("death_rates_cohort") || title.contains("central_");
        let function = if function == Function::Unstated && is_central { Function::CentralRate } else { function };
        let given = self.by_age(&values, if function < Function::CentralRate { 1.0 } else { f64::MAX })?;
        let rate = |age: usize| match function {
            Function::Survival => 1.0 - given[age],
            Function::CentralRate => -libm::expm1(-given[age]),
            Function::Survivors => given.get(age + 1).map_or(f64::NAN, |next| 1.0 - next / given[age]),
            _ => given[age],
        };
        let rates: ByAge = (0..MAX_AGE).map(rate).collect();
        let name = quoted(self.listing.name(column));
        if let Some(age) = rates.iter().position(|rate| *rate < 0.0) {
            fail!(Data, "the survivors in {name} rise after the age {age}, to {}", show(given[age + 1]));
        }
        let most_live = if function <= Function::Death { 20..60 } else { 1..90 };
        ensure!(
            function < Function::Ultimate
                || rates[most_live].iter().all(|rate| rate.is_nan() || *rate < 0.5 || *rate == 1.0),
            Data,
            "by {name} most would die within a year; head probabilities of death qx, those of living px, and rates for \
             each thousand \"qx (per 1000)\""
        );
        Ok(rates)
    }

    /// The select rates by age at entry and the ultimate ones by age attained, from columns in the order of [`Function`].
    fn table(&self, columns: &[&RateColumn]) -> Result<(Vec<ByAge>, ByAge)> {
        let years: Vec<usize> = columns
            .iter()
            .map_while(|it| if let Function::Select(year) = it.function { Some(year) } else { None })
            .collect();
        if years.is_empty() {
            let rival = columns
                .get(1)
                .filter(|rival| rival.function == columns[0].function && rival.function <= Function::Unstated);
            ensure!(
                rival.is_none(),
                Data,
                "two columns hold the same table; choose with column={}",
                self.listing.label(columns[0].column)
            );
            return Ok((Vec::new(), self.death_rates(columns[0])?));
        }
        let has_ultimate = columns.get(years.len()).is_some_and(|it| it.function <= Function::Death);
        let is_own_layout = self.listing.name(columns[0].column).contains("select");
        ensure!(
            years[0] <= 1
                && years.windows(2).all(|pair| pair[1] == pair[0] + 1)
                && (has_ultimate || !is_own_layout && years.len() > 1),
            Data,
            "a select table needs a column for each year from entry, and then one named ultimate"
        );
        let used = &columns[..years.len() + usize::from(has_ultimate)];
        let mut rates = used.iter().map(|&column| self.death_rates(column)).collect::<Result<Vec<ByAge>>>()?;
        let period = rates.len() - 1;
        if !is_own_layout {
            if self.is_by_age_attained()? {
                (0..period).for_each(|year| rates[year] = [&rates[year][year..], &vec![f64::NAN; year]].concat());
            } else {
                rates[period] = [&vec![f64::NAN; period], &rates[period][..MAX_AGE - period]].concat();
            }
        }
        // An age beyond the select table has ultimate rates, but one between its rows was not meant to.
        for (rates, year) in rates[..period].iter().zip(1..) {
            let entries: Vec<usize> = (0..MAX_AGE).filter(|&age| !rates[age].is_nan()).collect();
            if let Some(gap) = entries.windows(2).find(|pair| pair[1] > pair[0] + 1) {
                fail!(Data, "year {year} has no rates between the ages {} and {}; give one for each", gap[0], gap[1]);
            }
        }
        let ultimate = rates.swap_remove(period);
        Ok((rates, ultimate))
    }

    /// Whether a row holds the rates at one age, or else those of one life as it ages.
    fn is_by_age_attained(&self) -> Result<bool> {
        let heading = &self.listing.column(self.ages.column).name;
        let notes = self.listing.notes();
        let stated = has_word(heading, &["attained"])
            .then_some(true)
            .or(has_word(heading, &["issue", "entry"]).then_some(false));
        let given = self.listing.options().optional_choice(&SELECT_BY)?.map(|choice| choice == "attained_age");
        Ok(given.or(stated).unwrap_or_else(|| {
            let option = notes.option(SELECT_BY.name);
            notes.ask(format!(
                "say how the select table is laid out: give {option}=attained_age if each row is of one age, or \
                 {option}=entry_age if it follows one life from its entry"
            ));
            true
        }))
    }
}

/// Reads probabilities by month. With a column `in_force`, deaths are counted from issue. Without it they are among
/// those in force.
fn monthly(listing: &Listing) -> Result<Mortality> {
    let months = &listing.column(listing.require("month")?).values;
    let counts_from = |first: usize| (first..).zip(months).all(|(month, &given)| given == month as f64);
    ensure!(counts_from(0) || counts_from(1), Data, "its months must count up from 0 or 1, with none left out");
    let by_month = |role: &str| {
        let Some(numbers) = listing.numbers(role)? else { return Ok(None) };
        let outside = || error!(Data, "its {role} must be a probability from 0 to 1");
        let probability =
            |row| Some(numbers.needed(row)?).filter(|it| (0.0..=1.0).contains(it)).ok_or_else(outside).map(Some);
        listing.each_row(0..listing.rows(), probability).map(Some)
    };
    listing.require("death_probability")?;
    let mut deaths = by_month("death_probability")?.unwrap_or_default();
    let in_force = by_month("in_force")?;
    deaths.iter_mut().zip(in_force.iter().flatten()).for_each(|(death, alive)| *death = (*death / alive).min(1.0));
    if let Some(lapses) = by_month("lapse_probability")? {
        return Ok(Mortality::Monthly { deaths, lapses: Some(lapses) });
    }
    let shares = in_force.map(|alive| alive.windows(2).map(|pair| pair[1] / pair[0]).collect());
    let from_stays = |stays: Vec<f64>| {
        stays.iter().zip(&deaths).map(|(stay, death)| 1.0 - (stay / (1.0 - death)).min(1.0)).collect()
    };
    let lapses = by_month("stay_probability")?.or(shares).map(from_stays);
    Ok(Mortality::Monthly { deaths, lapses })
}
