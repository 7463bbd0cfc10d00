//! What the real-world models make of market data: the cascade's residuals, and inflation from bond curves.

use crate::functions::call::Call;
use crate::functions::models::fitting::DATA;
use crate::functions::{Argument, Chart, Function, Kind, category};
use esgkit_core::market::Curve;
use esgkit_core::market::curves::{self, CurveQuotes};
use esgkit_models::cascade;
use esgkit_numerics::Result;
use esgkit_numerics::check::{self, show};
use esgkit_table::{Key, Table};

const INFLATION_PREMIUM: Key = Key::new("inflation_premium", "0");

pub static FUNCTIONS: &[Function] = &[
    Function {
        name: "cascade_residuals",
        category: category::SCENARIOS,
        help: "The residuals of each equation of a wilkie model in each year of the data. Any two of the columns can be given to cross_correlation.",
        arguments: &[Argument::model("za-2018"), DATA.shown_as("sample:cascade"), Argument::options("")],
        options: Vec::new,
        has_chart: true,
        run: cascade_residuals,
    },
    Function {
        name: "implied_inflation",
        category: category::SCENARIOS,
        help: "Break-even inflation from nominal and real yield curves. For each term it also gives the mean mu_q at which a wilkie model's expected average inflation matches it.",
        arguments: &[
            Argument::new(
                "nominal",
                Kind::Data,
                "The nominal yield curve: the columns term and discount, or the columns term and rate with the option instrument to say what kind of rates they are.",
                "{term,zero_rate;1,0.075;10,0.09;30,0.097}",
            ).of(&curves::KIND),
            Argument::new(
                "real",
                Kind::Data,
                "The real yield curve, in the same form as the nominal one.",
                "{term,zero_rate;1,0.028;10,0.035;30,0.037}",
            ).of(&curves::KIND),
            Argument::terms("10,20"),
            Argument::new(
                "model",
                Kind::Model,
                "A wilkie model, whose state.inflation is then the initial rate of inflation. Without a model, inflation starts at its mean.",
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

fn cascade_residuals(call: &Call) -> Result<Table> {
    let model = call.model()?;
    let data = call.frame("data")?;
    let table = call.side_by_side(&data, &cascade::residuals(&model, &data)?)?;
    call.chart(Chart::lines("Residuals", "shock", 1..table.columns()));
    Ok(table)
}

fn implied_inflation(call: &Call) -> Result<Table> {
    let curve = |name| -> Result<Curve> { CurveQuotes::read(&call.source(name)?, false)?.curve() };
    let nominal = curve("nominal")?;
    let real = curve("real")?;
    let terms = call.list("terms")?;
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
