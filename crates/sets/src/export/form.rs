//! What a user asks of the files, as opposed to the scenarios in them.

use esgkit_numerics::{Result, check};
use esgkit_table::{Date, Key, Options, keys, quoted};

pub const LAYOUT: Key = Key::choice("layout", &["long", "wide", "parquet", "keyed", "academy"]).about("export");
pub const YEAR_ENDS: Key = Key::flag("year_ends");
pub const STEP_ZERO: Key = Key::flag("step_zero").about("export");
const RENAME: Key = Key::new("rename.<series>", "");
const DECIMALS: Key = Key::new("decimals", "");
const TIME_ACROSS: Key = Key::flag("time_across");
const ECONOMY: Key = Key::new("economy", "BASE").about("export");
const VALUATION_DATE: Key = Key::new("valuation_date", "").about("export");
const SUBSET: Key = Key::new("subset", "");
const RANK_BY: Key = Key::new("rank_by", "");
const ONLY: Key = Key::new("only", "");

pub const KEYS: &[&Key] = &[
    &LAYOUT,
    &RENAME,
    &YEAR_ENDS,
    &STEP_ZERO,
    &DECIMALS,
    &TIME_ACROSS,
    &ECONOMY,
    &VALUATION_DATE,
    &SUBSET,
    &RANK_BY,
    &ONLY,
];

#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    Long,
    Wide,
    Parquet,
    Keyed,
    Academy,
}

/// The keyed table with time across.
pub struct Across {
    pub economy: String,
    pub valuation_date: Option<Date>,
}

impl Across {
    fn from_options(options: &Options) -> Result<Self> {
        let economy = options.text(&ECONOMY).unwrap_or_default();
        ensure!(
            economy.chars().all(|sign| sign.is_alphanumeric() || sign == '_'),
            Argument,
            "option economy must be letters, digits and _, not {}",
            quoted(economy)
        );
        let date = |text: &str| {
            let date = Date::parse(text).filter(|date| date.month > 0);
            date.ok_or_else(|| error!(Argument, "option valuation_date must be like 2025-12-31, not {}", quoted(text)))
        };
        Ok(Self { economy: economy.into(), valuation_date: options.text(&VALUATION_DATE).map(date).transpose()? })
    }
}

/// Which scenarios of the range are written.
#[derive(PartialEq)]
pub enum Choice {
    All,
    Listed(Vec<u64>),
    /// So many, ranked by this series or else by the model's own.
    Subset(usize, Option<String>),
}

pub struct Form {
    pub layout: Layout,
    pub across: Option<Across>,
    /// Without them, a number has the digits that read back to its bits.
    pub decimals: Option<usize>,
    pub has_step_zero: bool,
    /// Each series or label, and what the files call it.
    pub renames: Vec<(String, String)>,
    pub choice: Choice,
}

impl Form {
    pub fn from_options(options: &Options) -> Result<Self> {
        let layout = match options.choice(&LAYOUT)? {
            "long" => Layout::Long,
            "wide" => Layout::Wide,
            "keyed" => Layout::Keyed,
            "academy" => Layout::Academy,
            _ if cfg!(feature = "parquet") => Layout::Parquet,
            _ => fail!(Unsupported, "this build has no Parquet; build it with the feature parquet"),
        };
        let decimals = if layout == Layout::Parquet { None } else { options.optional_number(&DECIMALS)? };
        let decimals = decimals.map(|decimals| check::whole("option decimals", decimals)).transpose()?;
        if let Some(decimals) = decimals.filter(|decimals| !(1..=15).contains(decimals)) {
            fail!(Argument, "option decimals must lie from 1 to 15, not {decimals}");
        }
        let is_across = layout == Layout::Keyed && options.flag(&TIME_ACROSS)?;
        let choice = match (options.optional_count(&SUBSET)?, options.words(&ONLY)) {
            (None, None) => Choice::All,
            (Some(size), None) => Choice::Subset(size, options.text(&RANK_BY).map(str::to_lowercase)),
            (None, Some(words)) => Choice::Listed(
                words.iter().map(|word| keys::whole_u64("each of option only", word)).collect::<Result<_>>()?,
            ),
            (Some(_), Some(_)) => fail!(Argument, "the options subset and only each choose the scenarios; give one"),
        };
        Ok(Self {
            layout,
            across: is_across.then(|| Across::from_options(options)).transpose()?,
            decimals: decimals.or((layout == Layout::Academy).then_some(5)),
            has_step_zero: options.flag(&STEP_ZERO)? || layout == Layout::Academy || is_across,
            renames: options.prefixed_texts(&RENAME).into_iter().map(|(own, name)| (own.into(), name.into())).collect(),
            choice,
        })
    }
}
