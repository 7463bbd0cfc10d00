//! The exports through which Excel calls the catalogue.
//!
//! Excel wants one export for each function, and a stdcall export must take exactly the arguments that were
//! registered. So there is a stock of them for each number of arguments, handed out in the catalogue's order:
//! `xll_3_05` is the sixth function that takes three.

use crate::cells;
use crate::library::{self, Function};
use crate::oper::{Oper, Owned, xlerr};
use esgkit::internal::float_state;
use std::sync::LazyLock;

/// The catalogue, by number of arguments.
static FUNCTIONS: LazyLock<Vec<Vec<Function>>> = LazyLock::new(|| {
    let mut groups: Vec<Vec<Function>> = Vec::new();
    for function in library::catalogue().unwrap_or_default() {
        let count = function.arguments.len();
        groups.resize_with(groups.len().max(count + 1), Vec::new);
        groups[count].push(function);
    }
    groups
});

/// Every function, with the name of its export. Excel refuses a name beyond the stock, which fails the host's test.
pub fn assigned() -> impl Iterator<Item = (String, &'static Function)> {
    let export = |(slot, function): (usize, &'static Function)| {
        (format!("xll_{}_{slot:02}", function.arguments.len()), function)
    };
    FUNCTIONS.iter().flat_map(move |group| group.iter().enumerate().map(export))
}

#[inline(never)]
unsafe fn enter(slot: usize, values: &[&Oper]) -> *mut Owned {
    let answer = || match FUNCTIONS.get(values.len()).and_then(|group| group.get(slot)) {
        // SAFETY: the caller's promise is passed on.
        Some(function) => unsafe { cells::answer(function, values) },
        None => Owned::error(xlerr::NA),
    };
    float_state::in_default(answer).into_result()
}

macro_rules! exports {
    ($($count:literal $names:tt)*) => {
        $(exports!(@tens $count $names 0 1 2 3 4 5);)*
    };
    (@tens $count:literal $names:tt $($tens:literal)*) => {
        $(exports!(@units $count $names $tens 0 1 2 3 4 5 6 7 8 9);)*
    };
    (@units $count:literal $names:tt $tens:literal $($units:literal)*) => {
        $(exports!(@one $count $names $tens $units);)*
    };
    (@one $count:literal [$($name:ident)*] $tens:literal $units:literal) => {
        const _: () = {
            #[unsafe(export_name = concat!("xll_", $count, "_", $tens, $units))]
            unsafe extern "system" fn export($($name: &Oper),*) -> *mut Owned {
                // SAFETY: Excel passes a valid value for each argument, even one that was left out.
                unsafe { enter(10 * $tens + $units, &[$($name),*]) }
            }
        };
    };
}

exports! {
    0 []
    1 [a]
    2 [a b]
    3 [a b c]
    4 [a b c d]
    5 [a b c d e]
    6 [a b c d e f]
    7 [a b c d e f g]
    8 [a b c d e f g h]
    9 [a b c d e f g h i]
    10 [a b c d e f g h i j]
    11 [a b c d e f g h i j k]
    12 [a b c d e f g h i j k l]
}
