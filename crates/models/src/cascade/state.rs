//! Where a projection starts: from market levels where they are given, and long-run means where they are not.

use super::parameters::Cascade;
use super::series::{DIVIDEND_YIELD, INFLATION, LONG_RATE, MODELLED, REAL_YIELD, SHORT_RATE, is_index};
use esgkit_core::model::{InitialState, Name, Start, named};
use esgkit_numerics::Result;
use esgkit_numerics::check::{self, show};
use esgkit_table::list;
use libm::log;

pub const NAMES: [&str; 12] = [
    "inflation",
    "ym",
    "dm",
    "cm",
    "dividend_yield",
    "yield_shock",
    "dividend_shock",
    "long_rate",
    "short_rate",
    "real_yield",
    "long_process",
    "log_spread",
];

/// What each scenario carries from one year to the next.
#[derive(Clone, Copy)]
pub enum Slot {
    Inflation,
    Cpi,
    YieldAverage,
    /// What `a_y` multiplies.
    YieldMemory,
    LogYield,
    YieldShock,
    DividendAverage,
    DividendShock,
    LogPrice,
    /// The growth in the number of shares held, from reinvested dividends.
    Holding,
    LongAverage,
    /// The log real long rate, or the long rate itself in the AR(1) variant.
    LongProcess,
    LongRate,
    Bond,
    LogSpread,
    Cash,
    RealYield,
}

pub type State = [f64; Slot::RealYield as usize + 1];

/// The value of each series at the start. Dividends have no growth until the first year has passed.
pub fn levels(state: &State) -> [Option<f64>; MODELLED] {
    let of = |slot: Slot| state[slot as usize];
    std::array::from_fn(|series| match series {
        INFLATION => Some(of(Slot::Inflation)),
        DIVIDEND_YIELD => Some(0.01 * libm::exp(of(Slot::LogYield))),
        LONG_RATE => Some(of(Slot::LongRate)),
        SHORT_RATE => Some(of(Slot::LongRate) * libm::exp(-of(Slot::LogSpread))),
        REAL_YIELD => Some(of(Slot::RealYield)),
        _ => is_index(series).then_some(1.0),
    })
}

/// The entries from which [`start`] gives this state again.
pub fn entries(cascade: &Cascade, state: &[f64]) -> Vec<(Name, f64)> {
    let of = |slot: Slot| state[slot as usize];
    let (unfloored, floor) = cascade.long_rate.map_or((0.0, 0.0), |part| {
        let process = of(Slot::LongProcess);
        (part.effect.map_or(process, |effect| effect.at(of(Slot::LongAverage), 0.0) + libm::exp(process)), part.floor)
    });
    let long_rate = unfloored.max(floor);
    let levels = [
        ("inflation", of(Slot::Inflation)),
        ("ym", of(Slot::YieldAverage)),
        ("dm", of(Slot::DividendAverage)),
        ("cm", of(Slot::LongAverage)),
        ("dividend_yield", 0.01 * libm::exp(of(Slot::LogYield))),
        ("yield_shock", of(Slot::YieldShock)),
        ("dividend_shock", of(Slot::DividendShock)),
        ("long_rate", long_rate),
        ("real_yield", of(Slot::RealYield)),
    ];
    // A long rate on its floor no longer shows the processes behind it and the short rate.
    let rates = match unfloored < floor {
        true => vec![("long_process", of(Slot::LongProcess)), ("log_spread", of(Slot::LogSpread))],
        false => vec![("short_rate", long_rate * libm::exp(-of(Slot::LogSpread)))],
    };
    named(levels.into_iter().chain(rates))
}

pub fn start(cascade: &Cascade, initial_state: &InitialState) -> Result<State> {
    let unused = cascade.unused_state.iter().map(|entry| format!("state.{entry}"));
    ensure!(
        cascade.unused_state.is_empty(),
        Model,
        "no part of this model reads {}; leave that out, or choose a model that has the part",
        list(unused, "or")
    );
    let choice = initial_state.start();
    ensure!(
        choice != Some(Start::Data) || !cascade.state.is_empty(),
        Model,
        "start=data needs a fitted model, or entries such as state.inflation"
    );
    let levels = if choice == Some(Start::LongRun) { &[] } else { cascade.state.as_slice() };
    let given = |name: &str| levels.iter().find(|(known, _)| *known == name).map(|&(_, value)| value);
    let rate = |name: &str| given(name).map(|value| check::rate(&format!("state.{name}"), value)).transpose();

    let mut state = State::default();
    let mut set = |slot: Slot, value: f64| state[slot as usize] = value;
    let inflation = rate("inflation")?.or(cascade.inflation.map(|part| part.mu)).unwrap_or(0.0);
    let average = |name: &str| rate(name).map(|value| value.unwrap_or(inflation));
    set(Slot::Inflation, inflation);
    set(Slot::DividendAverage, average("dm")?);
    set(Slot::YieldShock, given("yield_shock").unwrap_or(0.0));
    set(Slot::DividendShock, given("dividend_shock").unwrap_or(0.0));
    [Slot::Cpi, Slot::Holding, Slot::Bond, Slot::Cash].into_iter().for_each(|index| set(index, 1.0));

    if let Some(part) = &cascade.dividend_yield {
        let yield_average = average("ym")?;
        let level = part.effect.at(yield_average, inflation) + part.process.mu;
        let log_yield = match rate("dividend_yield")? {
            Some(value) => log(100.0 * check::positive("state.dividend_yield", value)?),
            None if part.is_recursive => level / (1.0 - part.process.a),
            None => level,
        };
        set(Slot::YieldAverage, yield_average);
        set(Slot::LogYield, log_yield);
        set(Slot::YieldMemory, if part.is_recursive { log_yield } else { log_yield - level });
    }

    let mut long_rate = 0.0;
    let mut short_rate = 0.0;
    if let Some(part) = &cascade.long_rate {
        let mut process = rate("long_rate")?.unwrap_or(part.process.mu);
        long_rate = process;
        if let Some(given_process) = given("long_process") {
            ensure!(given("long_rate").is_some(), Model, "state.long_process needs state.long_rate too");
            process = given_process;
        } else if let Some(effect) = part.effect {
            let expected = effect.at(average("cm")?, 0.0);
            match rate("long_rate")? {
                Some(given) if given > expected => process = log(given - expected),
                Some(given) => fail!(
                    Model,
                    "state.long_rate {} is not above expected inflation {}; lower state.cm or state.inflation, or use long_rate_model=ar1",
                    show(given),
                    show(expected)
                ),
                None => long_rate = expected + libm::exp(process),
            }
        }
        set(Slot::LongAverage, average("cm")?);
        set(Slot::LongProcess, process);
        set(Slot::LongRate, long_rate);
    }
    if let Some(part) = &cascade.log_spread {
        ensure!(
            given("short_rate").and(given("log_spread")).is_none(),
            Model,
            "state.short_rate and state.log_spread each decide the short rate; give one"
        );
        let log_spread =
            rate("short_rate")?.map(|given| log(long_rate / given)).or(given("log_spread")).unwrap_or(part.mu);
        ensure!(
            log_spread.is_finite(),
            Model,
            "state.short_rate must have the sign of the long rate, as the model takes the log of their ratio"
        );
        short_rate = long_rate * libm::exp(-log_spread);
        set(Slot::LogSpread, log_spread);
    }
    if let Some(part) = &cascade.real_yield {
        let pull = part.on_long_rate * long_rate + part.on_short_rate * short_rate;
        set(Slot::RealYield, rate("real_yield")?.unwrap_or(part.process.mu + pull / (1.0 - part.process.a)));
    }
    Ok(state)
}
