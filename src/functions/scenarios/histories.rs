//! What the real-world models make of market data: joint regimes, the cascade's residuals, and inflation from bond curves.

use crate::data::{Cell, Key, Table, keys};
use crate::error::Result;
use crate::families::cascade;
use crate::families::equity::joint;
use crate::functions::call::Call;
use crate::functions::models::fitting::DATA;
use crate::functions::{Argument, Chart, Function, Kind, category};
use crate::market::Curve;
use crate::market::curves::{self, Quoting};
use crate::numerics::check::{self, show};

const INFLATION_PREMIUM: Key = Key::new(
    "inflation_premium",
    "0",
    "The part of break-even inflation that pays for risk, and is taken off it to give expected inflation.",
);

pub static FUNCTIONS: &[Function] = &[
    Function {
        name: "joint_regimes",
        category: category::SCENARIOS,
        help: "The chance of each regime of a joint model in each period: filtered, from the funds' returns so far, and smoothed, from all of them.",
        arguments: &[
            Argument::model(
                "joint-rsln2;mu1.index=0.013;sigma1.index=0.036;p12=0.02;mu2.index=-0.02;sigma2.index=0.1;p21=0.12",
            ),
            Argument::new("data", Kind::Data, "A column of returns or prices for each fund.", "sample:us_market"),
            Argument::options("from=2018"),
        ],
        options: || [keys::DATA, keys::HARDWARE].concat(),
        has_chart: true,
        run: joint_regimes,
    },
    Function {
        name: "cascade_residuals",
        category: category::SCENARIOS,
        help: "Each year's shock to each part of a wilkie model, from the data. cross_correlation takes any two of the columns.",
        arguments: &[Argument::model("za-2018"), DATA.shown_as("sample:cascade"), Argument::options("")],
        options: || keys::DATA.to_vec(),
        has_chart: true,
        run: cascade_residuals,
    },
    Function {
        name: "implied_inflation",
        category: category::SCENARIOS,
        help: "Break-even inflation from curves of nominal and real zero rates, and the mu_q at which a wilkie model expects that average over each term.",
        arguments: &[
            Argument::new(
                "nominal",
                Kind::Data,
                "Nominal zero rates: the columns term and rate, continuously compounded, or term and discount.",
                "{term,rate;1,0.075;10,0.09;30,0.097}",
            ),
            Argument::new(
                "real",
                Kind::Data,
                "Real zero rates, in the same form.",
                "{term,rate;1,0.028;10,0.035;30,0.037}",
            ),
            Argument::new("terms", Kind::List, "The terms in years.", "10,20"),
            Argument::new(
                "model",
                Kind::Model,
                "A wilkie model, whose state.inflation then counts. Without one, inflation starts at its mean.",
                "za-2018;state.inflation=0.04",
            )
            .or(""),
            Argument::options(""),
        ],
        options: || [&[&INFLATION_PREMIUM], curves::OPTIONS].concat(),
        has_chart: false,
        run: implied_inflation,
    },
];

fn joint_regimes(call: &Call) -> Result<Table> {
    let (model, data) = (call.model()?, call.frame("data")?);
    let Some(history) = joint::history_from_options(&model, &data, &call.options)? else {
        fail!(Unsupported, "model {} is not a joint model; for one fund, use regime_probabilities", model.name())
    };
    let (own, given) = (model.periods_per_year(), data.periods_per_year(model.periods_per_year())?);
    ensure!(own == given, Data, "the model has {own} periods a year and the data have {given}");
    let chances = joint::probabilities(&model, &history, keys::isa(&call.options)?)?;
    call.notes.add(format!("log-likelihood of these data: {:.3}", chances.loglik));
    let regimes = chances.regimes;
    let names = ["filtered", "smoothed"].into_iter().flat_map(|kind| (1..=regimes).map(move |k| format!("{kind}_{k}")));
    let mut table = call.result([data.label_name().into()].into_iter().chain(names), chances.filtered.len())?;
    for (row, (filtered, smoothed)) in history.returns[0].rows().zip(chances.filtered.iter().zip(&chances.smoothed)) {
        let both = filtered[..regimes].iter().chain(&smoothed[..regimes]).map(|&chance| chance.min(1.0).into());
        table.push([data.label(row)].into_iter().chain(both));
    }
    call.chart(Chart::lines("The chance of the more volatile regimes", "probability", regimes + 2..table.columns()));
    Ok(table)
}

fn cascade_residuals(call: &Call) -> Result<Table> {
    let (model, data) = (call.model()?, call.frame("data")?);
    let residuals = cascade::residuals(&model, &data)?;
    let mut table =
        call.result([data.label_name()].into_iter().chain(residuals.iter().map(|part| part.0)), data.rows())?;
    for row in (0..data.rows()).filter(|&row| residuals.iter().any(|part| part.1.at(row).is_some())) {
        table.push([data.label(row)].into_iter().chain(residuals.iter().map(|part| Cell::from(part.1.at(row)))));
    }
    call.chart(Chart::lines("Residuals", "shock", 1..table.columns()));
    Ok(table)
}

fn implied_inflation(call: &Call) -> Result<Table> {
    let curve = |name: &str| -> Result<Curve> {
        let table = call.other_frame(name)?.ok_or_else(|| error!(Argument, "{name} is needed here"))?;
        Quoting::from_options(&call.options)?.last_curve(&table).map_err(|error| error.within(name))
    };
    let (nominal, real, terms) = (curve("nominal")?, curve("real")?, call.list("terms")?);
    let model = call.optional("model").map(|_| call.model()).transpose()?;
    let premium = check::rate("option inflation_premium", call.options.number(&INFLATION_PREMIUM)?)?;
    let mut table = call.result(["term", "nominal", "real", "break_even", "mu_q"], terms.len())?;
    for term in terms {
        check::positive("each of terms", term)?;
        let [nominal_rate, real_rate] = [("nominal", &nominal), ("real", &real)].map(|(name, curve)| {
            if let Some((last, _)) = curve.points().last().filter(|last| last.0 < term && curve.points().count() > 1) {
                call.notes
                    .add(format!("the {name} curve ends at {} years, and its last forward rate continues", show(last)));
            }
            curve.growth(term) / term
        });
        let expected = nominal_rate - real_rate - premium;
        let mean = model.as_ref().map_or(Ok(expected), |model| cascade::mean_inflation_for(model, expected, term))?;
        table.push(row![term, nominal_rate, real_rate, nominal_rate - real_rate, mean]);
    }
    Ok(table)
}
