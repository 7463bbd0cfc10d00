//! Joins tables on their dates.

use crate::functions::call::Call;
use crate::functions::{Argument, Function, Kind, category};
use esgkit_numerics::Result;
use esgkit_table::{Key, Table, join};

const NAMES: Key = Key::new("names", "");
const KEEP: Key = Key::choice("keep", &["all", "shared"]);

const fn further(name: &'static str) -> Argument {
    Argument::new(name, Kind::Data, "A further table.", "").or("")
}

const ARGUMENTS: &[Argument] = &[
    Argument::new("first", Kind::Data, "A table with dates, as it was downloaded or typed.", "sample:sp500"),
    Argument::new("second", Kind::Data, "Another table with dates.", "sample:us_market"),
    Argument::options("frequency=annual;from=2000;keep=shared"),
    further("third"),
    further("fourth"),
    further("fifth"),
    further("sixth"),
    further("seventh"),
    further("eighth"),
];

pub static FUNCTIONS: &[Function] = &[Function {
    name: "join",
    category: category::HELP,
    help: "Joins several tables on their dates, to give the data for a wilkie model or a joint model of several funds. The data options apply to every table.",
    arguments: ARGUMENTS,
    options: || vec![&NAMES, &KEEP],
    has_chart: false,
    run,
}];

fn run(call: &Call) -> Result<Table> {
    let tables = ARGUMENTS.iter().filter(|it| it.kind == Kind::Data && call.optional(it.name).is_some());
    let frame = |&Argument { name, .. }: &Argument| Ok((name, call.frame(name)?));
    let frames = tables.map(frame).collect::<Result<Vec<_>>>()?;
    let names = call.options.words(&NAMES).unwrap_or_default();
    join(&frames, &names, call.options.choice(&KEEP)? == "shared", &call.notes)
}
