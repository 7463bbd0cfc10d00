//! The European Union's factors: Delegated Regulation 2015/35, Articles 164 to 188, and its amendment 2026/269. The
//! values of the amendment are those on which two independent implementations agree. Its text was not seen.

use super::factors::{Band, Correlation, InterestFactors, Risk};

/// The rises and falls of spot rates at 1 to 20 years, in per cent of the rate.
const UP: [u8; 20] = [70, 70, 64, 59, 55, 52, 49, 47, 44, 42, 39, 37, 35, 34, 33, 31, 30, 29, 27, 26];
const DOWN: [u8; 20] = [75, 65, 56, 50, 46, 42, 39, 36, 33, 31, 30, 29, 28, 28, 27, 28, 28, 28, 29, 29];
/// The rises and falls from 2027 at 1 to 50 years, in per cent of the rate, and then their shifts in basis points.
const UP_2027: [u8; 50] = [
    61, 53, 49, 46, 45, 41, 37, 34, 32, 30, 30, 30, 30, 29, 28, 28, 27, 26, 26, 25, 25, 24, 24, 23, 22, 22, 21, 21, 20,
    20, 20, 20, 20, 20, 20, 20, 21, 21, 21, 21, 21, 21, 21, 21, 21, 21, 21, 21, 21, 21,
];
const DOWN_2027: [u8; 50] = [
    58, 51, 44, 40, 40, 38, 37, 38, 39, 40, 41, 42, 43, 44, 45, 47, 48, 49, 49, 50, 49, 50, 51, 51, 52, 52, 53, 53, 53,
    53, 53, 53, 54, 54, 54, 54, 55, 55, 56, 57, 57, 58, 59, 61, 62, 62, 63, 64, 64, 65,
];
const UP_SHIFT_2027: [u8; 50] = [
    214, 186, 172, 161, 158, 144, 130, 119, 112, 105, 105, 105, 105, 102, 98, 98, 95, 91, 91, 88, 87, 85, 82, 80, 78,
    76, 74, 72, 70, 69, 70, 71, 71, 71, 71, 72, 72, 72, 73, 73, 74, 74, 75, 75, 75, 75, 75, 74, 74, 73,
];
const DOWN_SHIFT_2027: [u8; 50] = [
    116, 99, 83, 74, 71, 67, 63, 62, 61, 61, 60, 60, 59, 58, 57, 56, 55, 54, 52, 50, 49, 49, 48, 48, 47, 46, 45, 44,
    42, 41, 40, 39, 37, 36, 35, 34, 33, 32, 31, 30, 29, 28, 27, 26, 25, 23, 22, 21, 19, 18,
];
/// The term from which every factor is 20%, and that from which there is no shift.
const LAST_FACTOR: (f64, f64) = (90.0, 0.2);
const LAST_SHIFT: (f64, f64) = (60.0, 0.0);

/// For each credit quality step, and then for no rating: the per cent that is lost for each year of duration in each band
/// of five years, and at the start of each band.
const SPREAD: [[[f64; 5]; 2]; 8] = [
    [[0.9, 0.5, 0.5, 0.5, 0.5], [0.0, 4.5, 7.0, 9.5, 12.0]],
    [[1.1, 0.6, 0.5, 0.5, 0.5], [0.0, 5.5, 8.5, 11.0, 13.5]],
    [[1.4, 0.7, 0.5, 0.5, 0.5], [0.0, 7.0, 10.5, 13.0, 15.5]],
    [[2.5, 1.5, 1.0, 1.0, 0.5], [0.0, 12.5, 20.0, 25.0, 30.0]],
    [[4.5, 2.5, 1.8, 0.5, 0.5], [0.0, 22.5, 35.0, 44.0, 46.6]],
    [[7.5, 4.2, 0.5, 0.5, 0.5], [0.0, 37.5, 58.5, 61.0, 63.5]],
    [[7.5, 4.2, 0.5, 0.5, 0.5], [0.0, 37.5, 58.5, 61.0, 63.5]],
    [[3.0, 1.7, 1.2, 1.2, 0.5], [0.0, 15.0, 23.5, 29.5, 35.5]],
];

pub const FALLS: [(&str, f64); 5] =
    [("type1", 0.39), ("type2", 0.49), ("strategic", 0.22), ("property", 0.25), ("currency", 0.25)];

pub fn interest(is_from_2027: bool) -> InterestFactors {
    let by_term = |values: &[u8], unit: f64, last: (f64, f64)| {
        (1..).zip(values).map(|(term, &value)| (f64::from(term), f64::from(value) / unit)).chain([last]).collect()
    };
    if !is_from_2027 {
        let up = by_term(&UP, 100.0, LAST_FACTOR);
        let down = by_term(&DOWN, 100.0, LAST_FACTOR);
        return InterestFactors { up, down, least_rise: vec![(1.0, 0.01)], ..InterestFactors::default() };
    }
    InterestFactors {
        up: by_term(&UP_2027, 100.0, LAST_FACTOR),
        down: by_term(&DOWN_2027, 100.0, LAST_FACTOR),
        up_shift: by_term(&UP_SHIFT_2027, 1e4, LAST_SHIFT),
        down_shift: by_term(&DOWN_SHIFT_2027, 1e4, LAST_SHIFT),
        floor: vec![(7.0, -0.0125), (20.0, -0.00893)],
        ..InterestFactors::default()
    }
}

pub fn spread() -> Vec<Band> {
    let of_step = |(step, [slopes, starts]): (usize, [[f64; 5]; 2])| {
        (0..5).map(move |band| Band {
            step,
            above: 5.0 * band as f64,
            start: starts[band] / 100.0,
            slope: slopes[band] / 100.0,
        })
    };
    SPREAD.into_iter().enumerate().flat_map(of_step).collect()
}

/// The correlations between risks. Any other pair has 0.
pub fn correlations(is_from_2027: bool) -> Vec<Correlation> {
    use Risk::*;
    let with_currency = [InterestUp, InterestDown, Equity, Property, Spread].map(|risk| (risk, Currency, 0.25));
    let others = [
        (Type1, Type2, 0.75),
        (InterestDown, Equity, 0.5),
        (InterestDown, Property, 0.5),
        (InterestDown, Spread, if is_from_2027 { 0.25 } else { 0.5 }),
        (Equity, Property, 0.75),
        (Equity, Spread, 0.75),
        (Property, Spread, 0.5),
    ];
    with_currency.into_iter().chain(others).map(|(first, second, value)| Correlation { first, second, value }).collect()
}
