//! A correlation matrix as a user lays it out: names along the top and down the side, and any of the pairs.

use esgkit_numerics::check::show;
use esgkit_numerics::{Result, limits};
use esgkit_table::names::tidy_name;
use esgkit_table::{Kind, Listing, Quantity, Source, Table, quoted};
use nalgebra::DMatrix;

pub static KIND: Kind = Kind { name: "correlations", ..Kind::PLAIN };

pub struct CorrelationMatrix {
    pub names: Vec<String>,
    /// The matrix is symmetric, with NaN where a pair is not given.
    pub values: DMatrix<f64>,
}

impl CorrelationMatrix {
    /// Rows without names are taken in the order of the columns.
    pub fn read(source: &Source) -> Result<Self> {
        source.read(&KIND, |listing| {
            let names_a_column = |&side: &usize| listing.chosen(&listing.word(0, side)).is_ok_and(|it| it != side);
            let mut texts = listing.columns().filter(|&column| !listing.column(column).has_numbers());
            let side = texts.find(|side| *side == 0 || names_a_column(side)).inspect(|&side| listing.mark(side));
            let is_named = |&column: &usize| listing.name(column).starts_with(char::is_alphabetic);
            let is_shock = |&column: &usize| {
                listing.column(column).has_numbers() || listing.column(column).filled_rows().is_none()
            };
            let columns: Vec<usize> =
                listing.columns().filter(|&column| Some(column) != side).filter(is_named).filter(is_shock).collect();
            let count = limits::SHOCKS.check(columns.len())?;
            ensure!(count > 0, Data, "the matrix needs the names of its shocks along its top");
            let is_square = side.is_some() || listing.rows() == count;
            ensure!(is_square, Data, "the matrix has {count} names and {} rows; name the rows too", listing.rows());
            let names = columns.iter().map(|&column| listing.name(column).trim_end_matches("_pct").into()).collect();
            let mut matrix = Self { names, values: DMatrix::from_element(count, count, f64::NAN) };
            let numbers = |&column: &usize| Ok(listing.numbers_in(column, Quantity::Quote)?.within(-1.001..=1.001));
            let columns = columns.iter().map(numbers).collect::<Result<Vec<_>>>()?;
            listing.each_row(0..listing.rows(), |row| {
                let values = columns.iter().map(|column| column.at(row)).collect::<Result<Vec<_>>>()?;
                let i =
                    side.map_or(Ok(row), |side| matrix.place_of_row(listing, row, side, values.contains(&Some(1.0))))?;
                (0..count).try_for_each(|j| values[j].map_or(Ok(()), |value| matrix.set(i, j, value))).map(Some)
            })?;
            matrix.values.fill_diagonal(1.0);
            Ok(matrix)
        })
    }

    pub fn position(&self, name: &str) -> Result<usize> {
        let unknown = || error!(Data, "the matrix has no column {}", quoted(name));
        self.names.iter().position(|known| known == name).ok_or_else(unknown)
    }

    /// Finds or adds the shock that a row names. It need have no column, unless the row's 1 shows that it is a misspelt
    /// column.
    fn place_of_row(&mut self, listing: &Listing, row: usize, side: usize, has_one: bool) -> Result<usize> {
        let text = listing.word(row, side);
        // A row goes by the name that an option gave its column.
        let own = listing.columns().find(|&column| column != side && listing.column(column).name == tidy_name(&text));
        let name = own.map_or(tidy_name(&text), |column| listing.name(column).into());
        if !name.is_empty() && !self.names.contains(&name) && !has_one {
            self.names.push(name.clone());
            let size = limits::SHOCKS.check(self.names.len())?;
            self.values.resize_mut(size, size, f64::NAN);
        }
        self.position(&name)
    }

    fn set(&mut self, i: usize, j: usize, value: f64) -> Result<()> {
        let pair = || format!("the correlation of {} and {}", self.names[i], self.names[j]);
        ensure!(value.abs() <= 1.0 + 1e-12, Data, "{} must be a decimal from -1 to 1, not {}", pair(), show(value));
        ensure!(i != j || (value - 1.0).abs() < 1e-9, Data, "{} must be 1, not {}", pair(), show(value));
        let earlier = self.values[(i, j)];
        ensure!(
            earlier.is_nan() || (earlier - value).abs() < 1e-9,
            Data,
            "{} is given as {} and as {}",
            pair(),
            show(earlier),
            show(value)
        );
        self.values[(i, j)] = value.clamp(-1.0, 1.0);
        self.values[(j, i)] = self.values[(i, j)];
        Ok(())
    }

    /// Each pair that is given, once.
    pub fn pairs(&self) -> impl Iterator<Item = (&str, &str, f64)> {
        let places = (0..self.names.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
        places
            .filter(|&at| !self.values[at].is_nan())
            .map(|(i, j)| (&*self.names[i], &*self.names[j], self.values[(i, j)]))
    }

    pub fn table(&self) -> Table {
        let mut table = Table::with_header(["shock"].into_iter().chain(self.names.iter().map(String::as_str)));
        for (name, values) in self.names.iter().zip(self.values.row_iter()) {
            table.push(row![name.as_str()].into_iter().chain(values.iter().map(|&value| value.into())));
        }
        table
    }
}
