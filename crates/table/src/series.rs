//! A run of consecutive values.

use std::ops::Range;

/// Consecutive values, and the row of the frame where they start.
#[derive(Clone, Debug)]
pub struct Series {
    pub first_row: usize,
    pub values: Vec<f64>,
}

impl Series {
    pub fn rows(&self) -> Range<usize> {
        self.first_row..self.first_row + self.values.len()
    }

    /// The value in a row of the frame.
    pub fn at(&self, row: usize) -> Option<f64> {
        self.values.get(row.checked_sub(self.first_row)?).copied()
    }

    /// The log growth of positive levels. Each belongs to the row where its period ends.
    pub fn log_growth(&self) -> Series {
        let values = self.values.windows(2).map(|pair| libm::log(pair[1]) - libm::log(pair[0])).collect();
        Series { first_row: self.first_row + 1, values }
    }

    /// The index that these log growth rates make, from 1 in the period before the first.
    pub fn compounded(&self) -> Series {
        let mut log_index = 0.0;
        let compound = |growth: &f64| {
            log_index += growth;
            libm::exp(log_index)
        };
        Series { first_row: self.first_row, values: self.values.iter().map(compound).collect() }
    }
}
