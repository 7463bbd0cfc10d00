//! Functions that put an economy together.

use super::parts;
use crate::functions::call::Call;
use crate::functions::market::curve_arguments::{self, CURVE, curve_entries};
use crate::functions::{Argument, Function, Kind, category};
use crate::registry;
use esgkit_core::market::correlation::{CorrelationMatrix, KIND};
use esgkit_core::model::{Model, denomination};
use esgkit_models::economy::{self, CORRELATION, MEASURE};
use esgkit_numerics::Result;
use esgkit_numerics::stats::correlation;
use esgkit_table::{Key, Table, keys, quoted};

const STEPS: Key = Key { default: "12", topic: "economy", ..keys::PERIODS_PER_YEAR };
const BASE: Key = Key::new(denomination::BASE, "").about("economy");
const REPAIR: Key = Key::flag("repair");
const HOLD: Key = Key::new("hold", "");
const MATRIX: &str = "A correlation matrix, with the names of shocks or of series such as zero.10 along its top and down its side. One triangle is enough.";

pub static FUNCTIONS: &[Function] = &[
    Function {
        name: "economy",
        category: category::MODELS,
        help: "Joins models of interest rates, inflation, credit, exchange rates and funds into one economy with correlated shocks. Gives a model block, which the other functions take as their model.",
        arguments: &[
            Argument::new(
                "parts",
                Kind::Parts,
                "The name and model of each part: model blocks with a name above each, or names beside presets, model text or JSON.",
                "rates=sample:hull_white;shares=hardy-tse",
            ),
            Argument::new("correlations", Kind::Data, MATRIX, "{shock,rates,shares;rates,1,0.2;shares,0.2,1}")
                .of(&KIND)
                .or(""),
            CURVE,
            Argument::options(""),
        ],
        options: || [vec![&MEASURE, &STEPS, &REPAIR, &BASE], curve_arguments::options()].concat(),
        has_chart: false,
        run: economy,
    },
    Function {
        name: "nearest_correlation",
        category: category::MODELS,
        help: "The nearest valid correlation matrix to one that is not positive semi-definite. A blank counts as 0.",
        arguments: &[
            Argument::new("correlations", Kind::Data, MATRIX, "{shock,a,b,c;a,1,0.9,0.9;b,0.9,1,-0.5;c,0.9,-0.5,1}")
                .of(&KIND),
            Argument::options(""),
        ],
        options: || vec![&HOLD],
        has_chart: false,
        run: nearest_correlation,
    },
];

fn economy(call: &Call) -> Result<Table> {
    let mut entries = vec![("model".to_owned(), economy::ECONOMY.name.into())];
    entries.extend(parts::read(call.table("parts")?)?);
    for key in [&MEASURE, &STEPS, &BASE].into_iter().filter(|key| call.options.has(key)) {
        entries.extend(call.options.text(key).map(|value| (key.name.into(), value.into())));
    }
    if let Some(source) = call.optional_source("correlations") {
        let matrix = CorrelationMatrix::read(&source)?;
        entries.extend(
            matrix.pairs().map(|(first, second, value)| (format!("{CORRELATION}{first}.{second}"), value.into())),
        );
    }
    let curve = curve_entries(call, &entries)?;
    let mut spec = registry::overridden(entries, curve)?;
    if call.options.flag(&REPAIR)? {
        economy::repair(&mut spec)?;
    }
    Ok(call.block(Model::new(spec)?))
}

fn nearest_correlation(call: &Call) -> Result<Table> {
    let mut matrix = CorrelationMatrix::read(&call.source("correlations")?)?;
    call.notes.settled()?;
    let pair = |text: &String| {
        let unreadable = || error!(Argument, "option hold must be like rates_x:rates_y, but has {}", quoted(text));
        let (first, second) = text.split_once(':').ok_or_else(unreadable)?;
        Ok((matrix.position(first.trim())?, matrix.position(second.trim())?))
    };
    let held = call.options.words(&HOLD).unwrap_or_default().iter().map(pair).collect::<Result<Vec<_>>>()?;
    let given = matrix.values.map(|value| if value.is_nan() { 0.0 } else { value });
    matrix.values = correlation::nearest(&given, |i, j| held.contains(&(i, j)) || held.contains(&(j, i)))?;
    call.notes.add(format!("the largest change is {:.4}", (&matrix.values - given).amax()));
    Ok(matrix.table())
}
