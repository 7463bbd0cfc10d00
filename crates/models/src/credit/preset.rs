//! The one-year transition matrix of Jarrow, Lando and Turnbull, *A Markov model for the term structure of credit risk
//! spreads*, Review of Financial Studies 10 (1997). It is Standard & Poor's average for 1981 to 1991.

use esgkit_core::model::Preset;

/// The entries of a matrix, from each rating's row.
macro_rules! transitions {
    ($($from:literal: $row:tt,)+) => {
        [$(transitions!(@row $from, $row, ["aaa", "aa", "a", "bbb", "bb", "b", "ccc", "d"])),+].concat()
    };
    (@row $from:literal, [$($probability:literal),+], [$($to:literal),+]) => {
        [$((concat!("transition.", $from, ".", $to), $probability)),+]
    };
}

/// The paper has no premium of this form, so these values are for illustration.
const OTHERS: [(&str, f64); 5] = [("recovery", 0.35), ("premium", 2.0), ("speed", 0.1), ("mean", 2.0), ("sigma", 0.5)];

pub const JLT_1997: Preset = Preset {
    name: "jlt-1997",
    source: "Jarrow, Lando and Turnbull (1997): Standard & Poor's transitions of 1981 to 1991. The other entries are for illustration.",
    settings: &[],
    values: |_| {
        let matrix = transitions! {
            "aaa": [0.891, 0.0963, 0.0078, 0.0019, 0.003, 0.0, 0.0, 0.0],
            "aa": [0.0086, 0.901, 0.0747, 0.0099, 0.0029, 0.0029, 0.0, 0.0],
            "a": [0.0009, 0.0291, 0.8894, 0.0649, 0.0101, 0.0045, 0.0, 0.0009],
            "bbb": [0.0006, 0.0043, 0.0656, 0.8427, 0.0644, 0.016, 0.0018, 0.0045],
            "bb": [0.0004, 0.0022, 0.0079, 0.0719, 0.7764, 0.1043, 0.0127, 0.0241],
            "b": [0.0, 0.0019, 0.0031, 0.0066, 0.0517, 0.8246, 0.0435, 0.0685],
            "ccc": [0.0, 0.0, 0.0116, 0.0116, 0.0203, 0.0754, 0.6493, 0.2319],
        };
        [OTHERS.to_vec(), matrix].concat()
    },
};
