//! What a user asks of the files, as opposed to the scenarios in them.

use esgkit_numerics::{Result, check};
use esgkit_table::{Key, Options, keys};

pub const LAYOUT: Key = Key::choice(
    "layout",
    &["long", "wide", "parquet", "keyed", "academy"],
    "long is one CSV file with a row for each step; wide is one for each series, with a row for each scenario; parquet and keyed are long in Parquet and as a keyed table; academy is the files of the Academy's generator.",
);
pub const YEAR_ENDS: Key = Key::flag("year_ends", "Keeps only the step at the end of each year.");
pub const STEP_ZERO: Key =
    Key::flag("step_zero", "Also writes step 0, with each series' starting value, or a blank where it has none.");
const RENAME: Key = Key::new(
    "rename.<series>",
    "",
    "The name that the files give a series, or the column scenario or step, such as rename.index=EQUITY.",
);
const DECIMALS: Key = Key::new("decimals", "5", "The decimal places of layout=academy.");
const SUBSET: Key =
    Key::new("subset", "", "Writes only a representative subset of this many scenarios, in order of their numbers.");
const RANK_BY: Key =
    Key::new("rank_by", "", "The index or yield by which a subset is chosen, where the model's own will not do.");
const ONLY: Key = Key::new("only", "", "Writes only these scenarios of the range, separated by commas.");

/// Those that came after the layout.
pub const KEYS: [&Key; 7] = [&RENAME, &YEAR_ENDS, &STEP_ZERO, &DECIMALS, &SUBSET, &RANK_BY, &ONLY];

#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    Long,
    Wide,
    Parquet,
    Keyed,
    /// With so many decimal places.
    Academy(usize),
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
            "academy" => {
                let decimals = check::whole("option decimals", options.number(&DECIMALS)?)?;
                ensure!(
                    (1..=15).contains(&decimals),
                    Argument,
                    "option decimals must lie from 1 to 15, not {decimals}"
                );
                Layout::Academy(decimals)
            }
            _ if cfg!(feature = "parquet") => Layout::Parquet,
            _ => fail!(Unsupported, "this build has no Parquet; build it with the feature parquet"),
        };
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
            has_step_zero: options.flag(&STEP_ZERO)? || matches!(layout, Layout::Academy(_)),
            renames: options.prefixed_texts(&RENAME).into_iter().map(|(own, name)| (own.into(), name.into())).collect(),
            choice,
        })
    }
}
