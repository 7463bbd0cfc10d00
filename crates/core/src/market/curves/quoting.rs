//! Settles a curve's instrument and coupons from its table and the options, and asks for what neither states.

use super::instrument::{Heading, Instrument};
use crate::market::coupons_per_year;
use esgkit_numerics::Result;
use esgkit_numerics::check::show;
use esgkit_table::{Key, Listing};

const INSTRUMENT: Key = Key::open_choice("instrument", &["zero", "annual", "par"]);
pub const COUPONS: Key = Key::new("coupons_per_year", "");
pub const OPTIONS: &[&Key] = &[&INSTRUMENT, &COUPONS];

/// What a curve's table and the options state about how it is quoted.
pub struct Quoting<'a> {
    listing: &'a Listing<'a>,
    /// The values in the columns `instrument` and `coupons_per_year`, which are the same in every row.
    instrument: Option<&'static str>,
    pub coupons: Option<f64>,
    /// Whether the bare option `coupons_per_year` may be meant for a model's swaps, and not for the curve.
    shares_coupons: bool,
}

impl<'a> Quoting<'a> {
    pub fn new(listing: &'a Listing<'a>, has_swaps: bool) -> Result<Self> {
        let is_constant =
            |&column: &usize| (1..listing.rows()).all(|row| listing.word(row, column) == listing.word(0, column));
        let column = listing.bound(INSTRUMENT.name).filter(is_constant);
        let instrument =
            column.and_then(|column| INSTRUMENT.choose(&listing.word(0, column)).inspect(|_| listing.mark(column)));
        let counts = listing.numbers(COUPONS.name)?;
        ensure!(
            counts.iter().all(|it| is_constant(&it.column)),
            Data,
            "coupons_per_year must be the same in every row"
        );
        let coupons = counts.map(|counts| coupons_per_year(COUPONS.name, counts.needed(0)?)).transpose()?;
        Ok(Self { listing, instrument, coupons, shares_coupons: has_swaps && !listing.options().has_own(&COUPONS) })
    }

    fn given_coupons(&self) -> Result<Option<f64>> {
        let given = self.listing.options().optional_number(&COUPONS)?;
        given.map(|count| coupons_per_year("option coupons_per_year", count)).transpose()
    }

    /// Counts the option `instrument` as used. It describes rates, even where discount factors beside them are read.
    pub fn accept_instrument(&self) -> Result<()> {
        let is_par = self.listing.options().optional_choice(&INSTRUMENT)? == Some("par");
        if is_par { self.given_coupons().map(drop) } else { Ok(()) }
    }

    /// The instrument of rates under this heading.
    pub fn instrument(&self, name: &str) -> Result<Instrument> {
        let mut heading = Heading::of(name);
        let notes = self.listing.notes();
        let option = notes.option(INSTRUMENT.name);
        let coupons = self.coupons.or(heading.per_year);
        let given = self.listing.options().optional_choice(&INSTRUMENT)?;
        let is_named = heading.instrument.is_some();
        for (source, choice) in [("column", self.instrument), ("option", given)] {
            let Some(choice) = choice else { continue };
            let is_open = std::mem::take(&mut heading.leaves_compounding_open) && choice == "annual";
            if let Some(stated) = heading.instrument.replace(choice).filter(|&stated| stated != choice && !is_open) {
                notes.ask(format!(
                    "the rates are headed as {stated}, but the {source} says {choice}; leave it out, or head them rate"
                ));
            }
        }
        // Only par rates have coupons.
        let has_coupons = self.listing.options().has(&COUPONS);
        Ok(match heading.instrument.or((has_coupons && !self.shares_coupons).then_some("par")) {
            Some("par") => Instrument::Par(self.coupons(coupons)?),
            Some("annual") if is_named => Instrument::Compounded(heading.per_year.unwrap_or(1.0)),
            Some(choice) => {
                if let Some(per_year) = heading.per_year.filter(|&per_year| per_year != 1.0) {
                    notes.ask(format!(
                        "the rates are headed as paid {} times a year, which {option}={choice} contradicts; give {option}=par, or put zero in their heading",
                        show(per_year)
                    ));
                }
                if choice == "annual" { Instrument::Compounded(1.0) } else { Instrument::Continuous }
            }
            None => {
                let count = format!(";{}=1 (or 2 or 4)", notes.option(COUPONS.name));
                let count = if coupons.is_some() || has_coupons { "" } else { &count };
                notes.ask(format!(
                    "say what the rates are: give {option}=zero for continuously compounded zero rates, {option}=annual \
                     for annually compounded ones such as EIOPA's, or {option}=par{count} for swap rates or bond yields"
                ));
                Instrument::Continuous
            }
        })
    }

    /// The coupons in a year of par rates, which have no usual number.
    fn coupons(&self, stated: Option<f64>) -> Result<f64> {
        let given = self.given_coupons()?;
        let notes = self.listing.notes();
        let option = notes.option(COUPONS.name);
        match (stated.map(show), given.map(show)) {
            (Some(stated), Some(given)) if stated != given => {
                let other = format!(", or add {option}={stated} if it is meant for a model's swaps");
                let other = if self.shares_coupons { &other } else { "" };
                notes.ask(format!("the table states {stated} coupons a year, and the option {given}; leave the option out{other}"));
            }
            (None, None) => notes.ask(format!(
                "say how often the par rates pay: give {option}=1 as for euro swaps, {option}=2 as for US Treasuries, or {option}=4 as for rand swaps"
            )),
            _ => {}
        }
        Ok(stated.or(given).unwrap_or(1.0))
    }
}
