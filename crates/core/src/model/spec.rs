//! A model as plain data, and the family that says what those data may hold.

use super::denomination::{Denomination, RISK_CLASS};
use super::{Abilities, Name, Parameter};
use crate::market::quotes::Quotes;
use crate::market::{Curve, Stepwise};
use esgkit_numerics::Result;
use esgkit_numerics::check::show;
use esgkit_table::{Cell, Frame, Key, Options, Source};

/// The entry `periods_per_year` of a fit to undated data.
pub(super) const UNKNOWN_FREQUENCY: &str = "unknown";

/// A kind of model.
pub struct Family {
    pub name: &'static str,
    pub summary: &'static str,
    /// The default for a model that does not state it.
    pub periods_per_year: f64,
    /// Choices that decide which parameters there are. They are stored with the model, and are options of its fit.
    pub settings: &'static [&'static Key],
    /// Whether a setting may be overridden, because no parameter changes its meaning with it.
    pub has_free_settings: bool,
    pub parameters: fn(&Settings) -> Vec<Parameter>,
    /// The names of its entries that hold any text, such as a path.
    pub texts: &'static [&'static str],
    /// Whether its parameters hold for steps of any length.
    pub is_continuous: bool,
    /// Whether it is made of other models, each under a name of the user's.
    pub has_parts: bool,
    /// The names that may follow `state.`.
    pub state: &'static [&'static str],
    /// What its fits report beyond the common entries. A name also covers those that extend it with a dot.
    pub reports: &'static [&'static str],
    pub presets: &'static [Preset],
    /// Fills in the entries that follow from the others, for a family that has any.
    pub complete: Option<fn(&mut Spec) -> Result<()>>,
    /// Checks the parameters and says what the model can do.
    pub build: fn(&Spec) -> Result<Abilities>,
    pub fit: Option<Fit>,
    /// A family that is fitted to option quotes has this in place of `fit`.
    pub fit_quotes: Option<FitToQuotes>,
    /// A family that is fitted to another market's quotes has this in place of `fit`.
    pub calibrate: Option<FitToMarket>,
    /// Options of its fit, beyond the settings and the common ones.
    pub fit_options: &'static [&'static Key],
    /// A fit from a later row, for a family whose equations remember the rows before it.
    pub fit_from_row: Option<FitFromRow>,
    /// A fit of each of its variants, for a family that is compared with itself.
    pub fit_variants: Option<FitVariants>,
    /// A family needs a migration if one of its defaults has changed since format 2.
    pub migrate: Option<Migrate>,
}

pub type Fit = fn(&'static Family, &Frame, &Options) -> Result<Spec>;
pub type FitToQuotes = fn(&'static Family, &Quotes, &Options) -> Result<Spec>;
pub type FitToMarket = fn(&'static Family, &MarketData, &Options) -> Result<Spec>;
pub type FitFromRow = fn(&'static Family, &Frame, usize, &Options) -> Result<Spec>;
pub type FitVariants = fn(&'static Family, &Frame, &Options) -> Result<Vec<Variant>>;
/// Given a model stored in format 1 or 2, and the economy of which it was a part, gives the entries that write in the
/// defaults of that time.
pub type Migrate = fn(&Spec, Option<&Spec>) -> Vec<(&'static str, Cell)>;

/// Quotes as the user gave them.
pub struct MarketData<'a> {
    pub quotes: &'a Source<'a>,
    pub curve: Option<Curve>,
    pub weights: Option<&'a Source<'a>>,
    /// The parameters that a preset or a transition matrix gives.
    pub given: Vec<(Name, f64)>,
}

impl Family {
    /// What a family is unless it says otherwise.
    pub const PLAIN: Family = Family {
        name: "",
        summary: "",
        periods_per_year: 12.0,
        settings: &[],
        has_free_settings: false,
        parameters: |_| Vec::new(),
        texts: &[],
        is_continuous: false,
        has_parts: false,
        state: &[],
        reports: &[],
        presets: &[],
        complete: None,
        build: |_| Ok(Abilities::none()),
        fit: None,
        fit_quotes: None,
        calibrate: None,
        fit_options: &[],
        fit_from_row: None,
        fit_variants: None,
        migrate: None,
    };

    /// The parameters that a model with these settings must have.
    pub fn required(&self, settings: &Settings) -> Vec<&'static str> {
        (self.parameters)(settings).iter().filter(|it| !it.is_optional).map(|it| it.name).collect()
    }
}

/// A published parameter set.
pub struct Preset {
    pub name: &'static str,
    pub source: &'static str,
    /// Settings that differ from the family's defaults.
    pub settings: &'static [(&'static str, &'static str)],
    /// The published values for the chosen settings.
    pub values: fn(&Settings) -> Vec<(&'static str, f64)>,
}

/// One of several fits that are to be compared.
pub struct Variant {
    pub name: String,
    /// Only variants of one group explain the same observations.
    pub group: usize,
    pub is_reference: bool,
    pub fitted: Result<Spec>,
}

/// The choice made for each of a family's settings.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings(pub(super) Vec<(&'static str, &'static str)>);

impl Settings {
    pub fn defaults(family: &Family) -> Self {
        Self(family.settings.iter().map(|key| (key.name, key.default)).collect())
    }

    pub fn from_options(family: &Family, options: &Options) -> Result<Self> {
        family.settings.iter().map(|key| Ok((key.name, options.choice(key)?))).collect::<Result<_>>().map(Self)
    }

    pub fn get(&self, key: &Key) -> &'static str {
        self.0.iter().find(|(name, _)| *name == key.name).map_or(key.default, |(_, choice)| choice)
    }

    /// Whether each choice is the same as the other's, or is `none`.
    pub fn differs_only_by_omission(&self, other: &Settings) -> bool {
        self.0.iter().zip(&other.0).all(|(own, theirs)| own == theirs || own.1 == "none")
    }

    pub fn set(&mut self, name: &str, choice: &'static str) {
        self.0.iter_mut().filter(|(known, _)| *known == name).for_each(|setting| setting.1 = choice);
    }
}

#[derive(Clone)]
pub struct Spec {
    pub family: &'static Family,
    pub settings: Settings,
    pub texts: Vec<(&'static str, String)>,
    pub denomination: Denomination,
    /// The parameters are in the order in which the family declares them.
    pub params: Vec<(Name, f64)>,
    pub periods_per_year: f64,
    /// This is false for a fit to undated data, whose `periods_per_year` is only a stand-in that no result may depend
    /// on.
    pub has_frequency: bool,
    /// Where the process stood at the end of the data.
    pub state: Vec<(Name, f64)>,
    pub report: Vec<(String, Cell)>,
    pub parts: Vec<(String, Spec)>,
}

impl Spec {
    /// A model whose parameters a fit is about to supply.
    pub fn new(family: &'static Family, settings: Settings, periods_per_year: f64) -> Self {
        Self {
            family,
            settings,
            texts: Vec::new(),
            denomination: Denomination::default(),
            params: Vec::new(),
            periods_per_year,
            has_frequency: true,
            state: Vec::new(),
            report: Vec::new(),
            parts: Vec::new(),
        }
    }

    /// Starts a model for a fit to data whose frequency may be unknown.
    pub fn of_frequency(family: &'static Family, settings: Settings, periods_per_year: Option<f64>) -> Self {
        let spec = Self::new(family, settings, periods_per_year.unwrap_or(family.periods_per_year));
        Self { has_frequency: periods_per_year.is_some(), ..spec }
    }

    /// Whether the model is of this family.
    pub fn is_a(&self, family: &Family) -> bool {
        std::ptr::eq(self.family, family)
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        self.texts.iter().find(|(known, _)| *known == name).map(|(_, text)| text.as_str())
    }

    /// The entries that hold text, apart from the settings.
    pub(super) fn words(&self) -> impl Iterator<Item = (&'static str, &str)> {
        let currency = self.denomination.currency.as_deref();
        let currency = currency.map(|code| (Denomination::entry_of_currency(self.family.has_parts), code));
        self.texts
            .iter()
            .map(|(name, text)| (*name, text.as_str()))
            .chain(currency)
            .chain(self.denomination.risk_class.map(|class| (RISK_CLASS, class)))
    }

    /// Gives a parameter a new value, or adds it.
    pub fn set(&mut self, name: impl Into<Name>, value: f64) {
        let name = name.into();
        match self.params.iter_mut().find(|(known, _)| *known == name) {
            Some(parameter) => parameter.1 = value,
            None => self.params.push((name, value)),
        }
    }

    /// Replaces the entries such as `curve.10` that start with `prefix`.
    pub fn set_by_term(&mut self, prefix: &str, points: impl IntoIterator<Item = (f64, f64)>) {
        self.params.retain(|(name, _)| !name.starts_with(prefix));
        self.params.extend(points.into_iter().map(|(term, value)| (format!("{prefix}{}", show(term)).into(), value)));
    }

    /// Moves a volatility that is given up to each term, as `name.<term>`, on by so many years.
    pub fn age_volatility(&mut self, name: &str, years: f64) {
        let prefix = format!("{name}.");
        let points = self.by_term(&prefix);
        let Some(&(_, last)) = points.last() else { return };
        let ahead: Vec<_> =
            points.iter().map(|&(term, value)| (term - years, value)).filter(|&(term, _)| term >= 1e-6).collect();
        if ahead.is_empty() {
            self.set(name.to_owned(), last);
        }
        self.set_by_term(&prefix, ahead);
    }

    /// The value of the entry `periods_per_year`.
    pub(super) fn frequency_entry(&self) -> Cell {
        if self.has_frequency { self.periods_per_year.into() } else { UNKNOWN_FREQUENCY.into() }
    }

    /// Refuses a fit to undated data, before anything is measured in years.
    pub fn require_frequency(&self) -> Result<()> {
        ensure!(
            self.has_frequency,
            Model,
            "the model was fitted to data without dates, so it cannot count in years; fit it with periods_per_year=12 for \
             months, periods_per_year=52 for weeks or periods_per_year=252 for trading days, or give the model that entry"
        );
        Ok(())
    }

    /// Whether the user gave the state, so that a projection starts from it unless told otherwise.
    pub fn starts_from_state(&self) -> bool {
        self.reported("start").is_some()
    }

    /// A parameter that only some variants have.
    pub fn optional(&self, name: &str) -> Option<f64> {
        self.params.iter().find(|(known, _)| *known == name).map(|&(_, value)| value)
    }

    /// The names of the parameters that take the place of an estimate in projections.
    pub(super) fn replacements(&self) -> Vec<&'static str> {
        let declared = (self.family.parameters)(&self.settings).into_iter();
        declared.filter(|it| it.replaces.is_some() && self.optional(it.name).is_some()).map(|it| it.name).collect()
    }

    /// A parameter, which is finite.
    pub fn param(&self, name: &str) -> Result<f64> {
        self.optional(name).ok_or_else(|| error!(Model, "model {} has no parameter {name}", self.family.name))
    }

    /// The entries such as `weight.shares` that start with `prefix`, without it.
    pub fn under<'a>(&'a self, prefix: &'a str) -> impl Iterator<Item = (&'a str, f64)> {
        self.params.iter().filter_map(move |(name, value)| Some((name.strip_prefix(prefix)?, *value)))
    }

    /// The terms and values of entries such as `curve.10`, by rising term.
    pub fn by_term(&self, prefix: &str) -> Vec<(f64, f64)> {
        let mut points: Vec<(f64, f64)> =
            self.under(prefix).filter_map(|(term, value)| Some((term.parse().ok()?, value))).collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        points
    }

    /// A parameter that must pass a test, which `must` puts in words: "be above 0".
    pub fn checked(&self, name: &str, must: &str, test: impl Fn(f64) -> bool) -> Result<f64> {
        let value = self.param(name)?;
        ensure!(test(value), Model, "parameter {name} must {must}, not {}", show(value));
        Ok(value)
    }

    /// A volatility of at most `max`, given once as `name` or up to each term as `name.<term>`.
    pub fn volatility(&self, name: &str, max: f64) -> Result<Stepwise> {
        let family = self.family.name;
        let points = self.by_term(&format!("{name}."));
        let points = match (self.optional(name), points.is_empty()) {
            (Some(value), true) => vec![(1.0, value)],
            (None, false) => points,
            (None, true) => fail!(Model, "model {family} needs a value for {name}, or one for each {name}.<term>"),
            (Some(_), false) => fail!(
                Model,
                "model {family} has both {name} and {name}.<term>; the last term's value already holds after it"
            ),
        };
        if let Some((_, value)) = points.iter().find(|(_, value)| !(0.0..=max).contains(value)) {
            fail!(Model, "parameter {name} must lie from 0 to {max}, as a decimal (0.01 for 1%), not {}", show(*value));
        }
        Ok(Stepwise::new(&points))
    }

    pub fn non_negative(&self, name: &str) -> Result<f64> {
        self.checked(name, "be 0 or more", |value| value >= 0.0)
    }

    pub fn probability(&self, name: &str) -> Result<f64> {
        self.checked(name, "lie from 0 to 1", |value| (0.0..=1.0).contains(&value))
    }

    /// An autoregressive coefficient of a stationary process.
    pub fn stationary(&self, name: &str) -> Result<f64> {
        self.checked(name, "lie between -1 and 1", |value| value.abs() < 1.0)
    }

    pub fn state(&self, name: &str) -> Option<f64> {
        self.state.iter().find(|(known, _)| *known == name).map(|&(_, value)| value)
    }
}
