//! From a table of volatilities and the options to the swaptions that a model is fitted to.

use super::conventions::{self, HIGHEST_NORMAL, QUOTE, SHIFT};
use super::layout::{self, AT_THE_MONEY, Figure, KIND, Layout, Strike};
use crate::market::Curve;
use crate::market::black::Right;
use crate::market::swap::{Convention, Swap};
use esgkit_numerics::check::{self, show};
use esgkit_numerics::{Result, limits};
use esgkit_table::quantity::ratio;
use esgkit_table::terms::term_of;
use esgkit_table::{Cell, Key, Options, Source, Table, keys, plain_number, quoted};

pub const EXPIRIES: Key = Key::new("expiries", "");
pub const TENORS: Key = Key::new("tenors", "");

/// Terms this close, in years, are the same.
const SAME: f64 = 2e-3;
/// No market quotes a strike this far from its forward rate.
const FURTHEST: f64 = 0.15;

pub struct Swaption {
    pub swap: Swap,
    pub strike: f64,
    pub normal_volatility: f64,
    pub weight: f64,
}

impl Swaption {
    /// The strike less the forward rate, without the rounding of that sum.
    pub fn offset(&self) -> f64 {
        ((self.strike - self.swap.forward) * 1e12).round() / 1e12 + 0.0
    }

    pub fn is_on_same_swap(&self, other: &Self) -> bool {
        (self.swap.expiry, self.swap.tenor) == (other.swap.expiry, other.swap.tenor)
    }

    /// Its expiry, tenor and any offset, as a model's entry names them: `5x10`, or `5x10-0.005`.
    pub fn name(&self) -> String {
        let offset = match self.offset() {
            0.0 => String::new(),
            offset => format!("{offset:+}"),
        };
        format!("{}x{}{offset}", show(self.swap.expiry), show(self.swap.tenor))
    }

    /// The expiry, tenor and offset in such a name.
    pub fn terms_in(name: &str) -> Option<(f64, f64, f64)> {
        let (expiry, rest) = name.split_once('x')?;
        let (tenor, offset) = rest.find(['+', '-']).map_or((rest, "0"), |sign| rest.split_at(sign));
        Some((expiry.parse().ok()?, tenor.parse().ok()?, offset.parse().ok()?))
    }
}

/// The swaptions in order of expiry, tenor and strike. `weights` is laid out like the quotes.
///
/// `require_curve_to` is told the last payment's term before the call's questions are settled, so that it can add one.
pub fn from_options(
    quotes: &Source,
    weights: Option<&Source>,
    curve: &Curve,
    coupons_per_year: f64,
    require_curve_to: impl Fn(f64),
) -> Result<Vec<Swaption>> {
    let options = &quotes.options;
    let Layout { mut figures, headings } = figures_of(quotes)?;
    if let Some(weights) = weights {
        let weights = figures_of(weights)?.figures;
        figures.iter_mut().try_for_each(|figure| weigh(figure, &weights))?;
    }
    ensure!(figures.iter().all(|figure| figure.weight >= 0.0), Data, "weights must be 0 or more");
    figures.retain(|figure| figure.weight > 0.0);
    ensure!(!figures.is_empty(), Data, "no swaption has both a volatility and a weight");
    let (convention, volatilities) = in_decimals(&figures, &headings, options)?;
    require_curve_to(figures.iter().map(|figure| figure.expiry + figure.tenor).fold(0.0, f64::max));
    options.notes.settled()?;
    let swaption = |(figure, volatility): (&Figure, f64)| {
        let swap = Swap::new(curve, figure.expiry, figure.tenor, coupons_per_year)?;
        let quote = || format!("{} has the volatility {}", swap.name(), show(figure.value));
        ensure!(volatility > 0.0, Data, "{}; leave a missing one blank", quote());
        let strike = match figure.strike {
            Strike::Offset(offset) => swap.forward + offset,
            Strike::Rate(rate) => rate,
        };
        ensure!(
            (strike - swap.forward).abs() <= FURTHEST,
            Data,
            "{} has a strike of {}, far from its forward rate of {:.4}; give decimals, or a unit in the heading",
            swap.name(),
            show(strike),
            swap.forward
        );
        let right = Right::out_of_the_money(swap.forward, strike);
        let normal_volatility = match convention {
            _ if strike == swap.forward => swap.price(right, strike, volatility, convention)? / swap.normal_vega(),
            Convention::Normal => volatility,
            _ => swap.quote(right, strike, swap.price(right, strike, volatility, convention)?, Convention::Normal)?,
        };
        ensure!(
            normal_volatility < HIGHEST_NORMAL,
            Data,
            "{}, which as a normal one is {:.0} basis points, beyond any model's reach; check it, and the options quote and units",
            quote(),
            normal_volatility * 1e4
        );
        Ok(Swaption { swap, strike, normal_volatility, weight: figure.weight })
    };
    let mut swaptions = figures.iter().zip(volatilities).map(swaption).collect::<Result<Vec<_>>>()?;
    for smile in swaptions.chunk_by_mut(Swaption::is_on_same_swap) {
        smile.sort_by(|a, b| a.strike.total_cmp(&b.strike));
        if let Some([twice, _]) = smile.windows(2).find(|pair| pair[0].offset() == pair[1].offset()) {
            fail!(Data, "{} is given twice at the strike {:.5}", twice.swap.name(), twice.strike);
        }
    }
    let has_smile = swaptions.iter().any(|swaption| swaption.offset() != 0.0);
    options.notes.add(format!(
        "read {} {}, with {} volatilities and coupons_per_year={}",
        swaptions.len(),
        if has_smile { "swaptions across strikes" } else { "at-the-money swaptions" },
        if convention == Convention::Normal { "normal" } else { "lognormal" },
        show(coupons_per_year)
    ));
    Ok(swaptions)
}

/// The figures as a list in decimals that states their kind.
pub fn tidy(quotes: &Source) -> Result<Table> {
    let Layout { figures, headings } = figures_of(quotes)?;
    let (convention, volatilities) = in_decimals(&figures, &headings, &quotes.options)?;
    let is_by_rate = figures.iter().any(|figure| matches!(figure.strike, Strike::Rate(_)));
    let name = match convention {
        Convention::Normal => "normal_volatility (decimal)",
        Convention::Lognormal(0.0) => "lognormal_volatility (decimal)",
        _ => "shifted_volatility (decimal)",
    };
    let rows = figures.iter().zip(volatilities).map(|(figure, volatility)| {
        let (Strike::Offset(strike) | Strike::Rate(strike)) = figure.strike;
        let strike = if is_by_rate && figure.strike == AT_THE_MONEY { "atm".into() } else { Cell::from(strike) };
        row![figure.expiry, figure.tenor, strike, volatility, figure.weight]
    });
    Ok(Table::listing(["expiry", "tenor", if is_by_rate { "strike" } else { "offset" }, name, "weight"], rows))
}

fn weigh(figure: &mut Figure, weights: &[Figure]) -> Result<()> {
    let (expiry, tenor) = (show(figure.expiry), show(figure.tenor));
    let none = || error!(Data, "weights has none for the expiry {expiry} and tenor {tenor}; give 0 to leave it out");
    // Weights that have no strikes hold for every strike.
    let has_strikes = weights.iter().any(|weight| weight.strike != AT_THE_MONEY);
    let place = Figure { strike: if has_strikes { figure.strike } else { AT_THE_MONEY }, ..*figure };
    figure.weight *= weights.iter().find(|weight| is_same(weight, &place)).ok_or_else(none)?.value;
    Ok(())
}

/// The figures' kind, and their values in decimals.
fn in_decimals(figures: &[Figure], headings: &[String], options: &Options) -> Result<(Convention, Vec<f64>)> {
    let kind = conventions::stated_kind(headings, options.optional_choice(&QUOTE)?)?;
    let of_heading = headings.first().and_then(|heading| conventions::unit_in(heading));
    let unstated: Vec<f64> =
        figures.iter().filter(|it| !it.has_unit && of_heading.is_none()).map(|it| it.value).collect();
    let shared = match of_heading {
        None if !unstated.is_empty() => conventions::unstated_unit(&unstated, kind, &options.notes),
        unit => unit.unwrap_or(1.0),
    };
    let volatilities: Vec<f64> =
        figures.iter().map(|figure| figure.value * if figure.has_unit { 1.0 } else { shared }).collect();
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

/// The terms in an option, unless all are wanted.
fn chosen(options: &Options, key: &Key) -> Result<Option<Vec<f64>>> {
    let unreadable =
        |word| error!(Argument, "option {} must be like 1,2,5 or 6m,1y, but has {}", key.name, quoted(word));
    let Some(words) = options.words(key) else { return Ok(None) };
    words.iter().map(|word| term_of(word).ok_or_else(|| unreadable(word))).collect::<Result<_>>().map(Some)
}

/// A table's figures at the chosen terms, in order.
fn figures_of(source: &Source) -> Result<Layout> {
    let (expiries, tenors) = (chosen(&source.options, &EXPIRIES)?, chosen(&source.options, &TENORS)?);
    let mut layout = match expiries.as_deref().zip(tenors.as_deref()).filter(|&terms| is_bare(source.cells, terms)) {
        Some((expiries, tenors)) => {
            let unit = source.options.optional_choice(&keys::UNITS)?.and_then(ratio);
            let places = expiries.iter().flat_map(|&expiry| tenors.iter().map(move |&tenor| (expiry, tenor)));
            let figure = |(place, cell)| {
                let value = plain_number(cell).filter(|value| !value.is_nan())?;
                Some(Figure::at_the_money(place, value * unit.unwrap_or(1.0), unit.is_some()))
            };
            Layout { figures: places.zip(source.cells.cells()).filter_map(figure).collect(), ..Layout::default() }
        }
        None => source.read(&KIND, layout::read)?,
    };
    let figures = &mut layout.figures;
    keep(figures, expiries, "expiry", |figure| figure.expiry)?;
    keep(figures, tenors, "tenor", |figure| figure.tenor)?;
    limits::CONTRACTS.check(figures.len())?;
    figures.sort_by(|a, b| a.expiry.total_cmp(&b.expiry).then(a.tenor.total_cmp(&b.tenor)));
    if let Some([twice, _]) = figures.windows(2).find(|pair| is_same(&pair[0], &pair[1])) {
        fail!(Data, "the expiry {} and tenor {} are given twice", show(twice.expiry), show(twice.tenor));
    }
    Ok(layout)
}

/// Whether a table is a matrix without labels, with a row for each expiry and a column for each tenor.
fn is_bare(table: &Table, (expiries, tenors): (&[f64], &[f64])) -> bool {
    let is_figure = |cell: &Cell| cell.is_blank() || *cell == Cell::Missing || plain_number(cell).is_some();
    (table.rows(), table.columns()) == (expiries.len(), tenors.len()) && table.cells().iter().all(is_figure)
}

/// Keeps the figures whose `term` is among the `chosen`, each of which must be there.
fn keep(figures: &mut Vec<Figure>, chosen: Option<Vec<f64>>, name: &str, term: fn(&Figure) -> f64) -> Result<()> {
    let (Some(chosen), has) = (chosen, |figure: &Figure, wanted: &f64| (term(figure) - wanted).abs() < SAME) else {
        return Ok(());
    };
    if let Some(absent) = chosen.iter().find(|wanted| !figures.iter().any(|figure| has(figure, wanted))) {
        fail!(Data, "no swaption has the {name} {}", show(*absent));
    }
    figures.retain(|figure| chosen.iter().any(|wanted| has(figure, wanted)));
    Ok(())
}

fn is_same(first: &Figure, second: &Figure) -> bool {
    (first.expiry - second.expiry).abs() < SAME
        && (first.tenor - second.tenor).abs() < SAME
        && first.strike == second.strike
}
