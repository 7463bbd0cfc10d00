//! From a table of volatilities and the options to the swaptions that a model is fitted to.

use super::conventions::{self, HIGHEST_NORMAL, QUOTE, SHIFT};
use super::layout::{self, Figure, Layout, MATRIX_ROWS};
use crate::market::Curve;
use crate::market::black::Right;
use crate::market::swap::{Convention, Swap};
use crate::market::terms::term_of;
use esgkit_numerics::check::{self, show};
use esgkit_numerics::{Result, limits};
use esgkit_table::{Cell, Key, Options, Source, Table, keys, plain_number, quoted};

pub const EXPIRIES: Key = Key::new("expiries", "");
pub const TENORS: Key = Key::new("tenors", "");
pub const WEIGHTS_IGNORE: Key = Key::new("weights.ignore", "");

/// Terms this close, in years, are the same.
const SAME: f64 = 2e-3;
const HEADER_WORDS: [&str; 2] = ["expiry", "tenor"];

pub struct Swaption {
    pub swap: Swap,
    pub normal_volatility: f64,
    pub weight: f64,
}

/// The swaptions in order of expiry and then tenor. `weights` is laid out like the quotes.
///
/// `require_curve_to` is told the last payment's term before the call's questions are settled, so that it can add one.
pub fn from_options(
    quotes: &dyn Source,
    weights: Option<&dyn Source>,
    curve: &Curve,
    coupons_per_year: f64,
    require_curve_to: impl Fn(f64),
    options: &Options,
) -> Result<Vec<Swaption>> {
    let chosen = Chosen::from_options(options)?;
    let Layout { mut figures, headings, .. } = chosen.layout_from_options(quotes, true, options)?;
    if let Some(weights) = weights {
        let weights = chosen.layout_from_options(weights, false, options).map_err(|error| error.within("weights"))?;
        figures.iter_mut().try_for_each(|figure| weigh(figure, &weights.figures))?;
    }
    ensure!(figures.iter().all(|figure| figure.weight >= 0.0), Data, "weights must be 0 or more");
    figures.retain(|figure| figure.weight > 0.0);
    ensure!(!figures.is_empty(), Data, "no swaption has both a volatility and a weight");
    let (convention, volatilities) = volatilities_from_options(&figures, &headings, options)?;
    require_curve_to(figures.iter().map(|figure| figure.expiry + figure.tenor).fold(0.0, f64::max));
    options.notes.settled()?;
    let swaption = |(figure, volatility): (&Figure, f64)| {
        let swap = Swap::new(curve, figure.expiry, figure.tenor, coupons_per_year)?;
        let quote = || format!("{} has the volatility {}", swap.name(), show(figure.value));
        ensure!(volatility > 0.0, Data, "{}; leave a missing one blank", quote());
        let normal_volatility = swap.price(Right::Call, swap.forward, volatility, convention)? / swap.normal_vega();
        ensure!(
            normal_volatility < HIGHEST_NORMAL,
            Data,
            "{}, which as a normal one is {:.0} basis points, beyond any model's reach; check it, and the options quote and units",
            quote(),
            normal_volatility * 1e4
        );
        Ok(Swaption { swap, normal_volatility, weight: figure.weight })
    };
    let swaptions = figures.iter().zip(volatilities).map(swaption).collect::<Result<Vec<_>>>()?;
    options.notes.add(format!(
        "read {} at-the-money swaptions, with {} volatilities and coupons_per_year={}",
        swaptions.len(),
        if convention == Convention::Normal { "normal" } else { "lognormal" },
        show(coupons_per_year)
    ));
    Ok(swaptions)
}

fn weigh(figure: &mut Figure, weights: &[Figure]) -> Result<()> {
    let Some(weight) = weights.iter().find(|weight| is_same(weight, figure)) else {
        fail!(
            Data,
            "weights has none for the expiry {} and tenor {}; give 0 to leave it out",
            show(figure.expiry),
            show(figure.tenor)
        )
    };
    figure.weight *= weight.value;
    Ok(())
}

/// The figures' kind, and their values in decimals.
fn volatilities_from_options(
    figures: &[Figure],
    headings: &[String],
    options: &Options,
) -> Result<(Convention, Vec<f64>)> {
    let kind = conventions::stated_kind(headings, options.optional_choice(&QUOTE)?)?;
    let of_heading = headings.first().and_then(|heading| conventions::unit_in(heading));
    let unstated: Vec<f64> = figures.iter().filter(|it| it.unit.or(of_heading).is_none()).map(|it| it.value).collect();
    let shared = match of_heading {
        None if !unstated.is_empty() => conventions::unstated_unit(&unstated, kind, &options.notes),
        unit => unit.unwrap_or(1.0),
    };
    let volatilities: Vec<f64> = figures.iter().map(|figure| figure.value * figure.unit.unwrap_or(shared)).collect();
    if kind.is_none() {
        conventions::ask_for_kind(&volatilities, unstated.is_empty(), &options.notes);
    }
    if kind != Some("lognormal") {
        return Ok((Convention::Normal, volatilities));
    }
    if conventions::is_shifted(headings) && !options.has(&SHIFT) {
        options.notes.ask("the volatilities are headed as shifted; give the size of the shift, such as shift=0.03");
    }
    Ok((Convention::Lognormal(check::rate("option shift", options.number(&SHIFT)?)?), volatilities))
}

/// The terms that the user wants fitted, or all if `None`.
struct Chosen {
    expiries: Option<Vec<f64>>,
    tenors: Option<Vec<f64>>,
}

impl Chosen {
    fn from_options(options: &Options) -> Result<Self> {
        let terms = |key: &Key| {
            let term = |word: &String| {
                term_of(word).ok_or_else(|| {
                    error!(Argument, "option {} must be like 1,2,5 or 6m,1y, but has {}", key.name, quoted(word))
                })
            };
            options.words(key).map(|words| words.iter().map(term).collect::<Result<Vec<f64>>>()).transpose()
        };
        Ok(Self { expiries: terms(&EXPIRIES)?, tenors: terms(&TENORS)? })
    }

    /// The chosen figures of the quotes, to which the options on reading apply, or else of the weights.
    fn layout_from_options(&self, table: &dyn Source, is_quotes: bool, options: &Options) -> Result<Layout> {
        let mut layout = match self.bare(table.cells()) {
            Some(mut figures) => {
                let units = if is_quotes { options.optional_choice(&keys::UNITS)? } else { None };
                figures.iter_mut().for_each(|figure| figure.unit = units.map(scale_of));
                Layout { figures, headings: Vec::new(), read: Vec::new() }
            }
            None => {
                let (listing, name, ignore) = if is_quotes {
                    (table.listing(&HEADER_WORDS, options, &options.notes)?, "the swaptions", &keys::IGNORE)
                } else {
                    (table.listing(&HEADER_WORDS, &Options::default(), &options.notes)?, "the weights", &WEIGHTS_IGNORE)
                };
                let listing = listing.ignoring(options, ignore)?;
                let layout = layout::read(&listing, || options.optional_choice(&MATRIX_ROWS), &options.notes)?;
                listing.ask_about_unread(&layout.read, name, options, ignore);
                layout
            }
        };
        let figures = &mut layout.figures;
        keep(figures, self.expiries.as_deref(), "expiry", |figure| figure.expiry)?;
        keep(figures, self.tenors.as_deref(), "tenor", |figure| figure.tenor)?;
        limits::CONTRACTS.check(figures.len())?;
        figures.sort_by(|a, b| a.expiry.total_cmp(&b.expiry).then(a.tenor.total_cmp(&b.tenor)));
        if let Some([twice, _]) = figures.windows(2).find(|pair| is_same(&pair[0], &pair[1])) {
            fail!(Data, "the expiry {} and tenor {} are given twice", show(twice.expiry), show(twice.tenor));
        }
        Ok(layout)
    }

    /// The figures of a matrix without labels, if the table is one with a row for each expiry and a column for each tenor.
    fn bare(&self, table: &Table) -> Option<Vec<Figure>> {
        let (expiries, tenors) = self.expiries.as_ref().zip(self.tenors.as_ref())?;
        let is_figure = |cell: &Cell| cell.is_blank() || *cell == Cell::Missing || plain_number(cell).is_some();
        let is_bare =
            (table.rows(), table.columns()) == (expiries.len(), tenors.len()) && table.cells().iter().all(is_figure);
        let places = expiries.iter().flat_map(|&expiry| tenors.iter().map(move |&tenor| (expiry, tenor)));
        let figure = |((expiry, tenor), cell)| {
            Some(Figure {
                expiry,
                tenor,
                value: plain_number(cell).filter(|value| !value.is_nan())?,
                unit: None,
                weight: 1.0,
            })
        };
        is_bare.then(|| places.zip(table.cells()).filter_map(figure).collect())
    }
}

fn scale_of(units: &str) -> f64 {
    match units {
        "decimal" => 1.0,
        "percent" => 0.01,
        _ => 1e-4,
    }
}

/// Keeps the figures whose `term` is among the `chosen`, each of which must be there.
fn keep(figures: &mut Vec<Figure>, chosen: Option<&[f64]>, name: &str, term: fn(&Figure) -> f64) -> Result<()> {
    let Some(chosen) = chosen else { return Ok(()) };
    if let Some(absent) =
        chosen.iter().find(|wanted| figures.iter().all(|figure| (term(figure) - *wanted).abs() >= SAME))
    {
        fail!(Data, "no swaption has the {name} {}", show(*absent));
    }
    figures.retain(|figure| chosen.iter().any(|wanted| (term(figure) - wanted).abs() < SAME));
    Ok(())
}

fn is_same(first: &Figure, second: &Figure) -> bool {
    (first.expiry - second.expiry).abs() < SAME && (first.tenor - second.tenor).abs() < SAME
}
