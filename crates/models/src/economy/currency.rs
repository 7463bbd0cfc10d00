//! The currencies of an economy, each with the parts that serve it.

use super::part::Part;
use esgkit_core::model::Spec;
use esgkit_core::model::economy::Offer;
use esgkit_numerics::Result;
use esgkit_table::list;

/// The place of the base among an economy's currencies.
pub const BASE: usize = 0;

/// A currency, with the place in the economy of each part that serves it.
#[derive(Default)]
pub struct Currency {
    /// The base currency need not have a code.
    pub code: Option<String>,
    pub rates: Option<usize>,
    pub price_index: Option<usize>,
    pub credit: Option<usize>,
    pub exchange_rate: Option<usize>,
}

impl Currency {
    /// What a message calls it.
    pub fn title(&self) -> String {
        self.code.as_ref().map_or("the base currency".into(), |code| format!("the currency {code}"))
    }
}

/// The base and then the others, in the order of their first parts. Each part is told its place among them.
pub fn currencies(parts: &mut [Part], spec: &Spec) -> Result<Vec<Currency>> {
    let code_of = |part: &Part| part.model.spec().denomination.currency.clone();
    let first_rates = parts.iter().find(|part| matches!(part.offers(), Offer::Rates(_)));
    let base = spec.denomination.currency.clone().or_else(|| first_rates.and_then(code_of));
    let mut currencies = vec![Currency { code: base, ..Currency::default() }];
    for index in 0..parts.len() {
        let code = code_of(&parts[index]);
        let known = currencies.iter().position(|known| code.is_none() || known.code == code);
        parts[index].currency = known.unwrap_or(currencies.len());
        currencies.extend(known.is_none().then(|| Currency { code, ..Currency::default() }));
        serve(&mut currencies[parts[index].currency], parts, index)?;
    }
    check_base(&currencies, parts)?;
    (1..currencies.len()).try_for_each(|place| check_foreign(&currencies, place, parts))?;
    Ok(currencies)
}

/// Gives a currency this part for what the part offers.
fn serve(currency: &mut Currency, parts: &[Part], index: usize) -> Result<()> {
    let title = currency.title();
    let (served, what) = match parts[index].offers() {
        Offer::Rates(_) => (&mut currency.rates, "interest rates"),
        Offer::PriceIndex(_) => (&mut currency.price_index, "inflation"),
        Offer::Credit(_) => (&mut currency.credit, "credit"),
        Offer::ExchangeRate(_) if parts[index].is_foreign() => (&mut currency.exchange_rate, "exchange rate"),
        _ => return Ok(()),
    };
    let Some(earlier) = served.replace(index) else { return Ok(()) };
    let earlier = &parts[earlier].name;
    let name = &parts[index].name;
    fail!(
        Model,
        "{earlier} and {name} each model the {what} of {title}; keep one, or put one in another currency with the entry {name}.currency"
    )
}

fn check_base(currencies: &[Currency], parts: &[Part]) -> Result<()> {
    let base = &currencies[BASE];
    ensure!(
        base.rates.is_some() || currencies.iter().all(|other| other.rates.is_none()),
        Model,
        "{} is the base, but has no interest rates; add a part hull-white, g2 or lmm in it, or give another base",
        base.title()
    );
    for part in parts.iter().filter(|part| !part.is_foreign()) {
        let name = &part.name;
        ensure!(
            !matches!(part.offers(), Offer::ExchangeRate(_)),
            Model,
            "the exchange rate {name} is in {}, which is the base and needs none; give {name}.currency the foreign currency that it prices",
            base.title()
        );
        ensure!(
            part.hedge().is_none(),
            Model,
            "{name} is in the base currency, so its hedge would have no effect; leave it out, or give {name}.currency"
        );
    }
    Ok(())
}

fn check_foreign(currencies: &[Currency], place: usize, parts: &[Part]) -> Result<()> {
    let Currency { code, rates, exchange_rate, .. } = &currencies[place];
    let code = code.as_deref().unwrap_or_default();
    let (lacks, models) = match (rates, exchange_rate) {
        (Some(_), Some(_)) => return Ok(()),
        (None, Some(_)) => ("interest rates", "a part hull-white, g2 or lmm"),
        (Some(_), None) => ("exchange rate", "a part fx"),
        (None, None) => ("interest rates and no exchange rate", "a part hull-white, g2 or lmm and a part fx"),
    };
    let members = list(parts.iter().filter(|part| part.currency == place).map(|part| &part.name), "and");
    let if_base = match currencies[BASE].code {
        None if rates.is_none() && exchange_rate.is_none() => {
            format!(", or give the economy base={code} if that is its own")
        }
        _ => String::new(),
    };
    fail!(Model, "the currency {code} of {members} has no {lacks}; add {models} with currency={code}{if_base}")
}
