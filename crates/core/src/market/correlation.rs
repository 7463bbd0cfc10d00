//! A correlation matrix as a user lays it out: names along the top and down the side, and any of the pairs.

use esgkit_numerics::check::show;
use esgkit_numerics::{Result, limits};
use esgkit_table::{Cell, Table, plain_number, quoted};
use nalgebra::DMatrix;

pub struct Labelled {
    pub names: Vec<String>,
    /// Symmetric, with NaN where a pair is not given.
    pub values: DMatrix<f64>,
}

fn label(cell: &Cell) -> Option<String> {
    let text = cell.text().filter(|_| !cell.is_blank() && plain_number(cell).is_none())?;
    Some(text.trim().to_lowercase().replace([' ', '-'], "_"))
}

impl Labelled {
    /// Titles above the matrix are passed over. Rows without names are taken in the order of the columns.
    pub fn read(table: &Table) -> Result<Self> {
        let has_number = |row: &[Cell]| row.iter().any(|cell| plain_number(cell).is_some());
        let rows: Vec<&[Cell]> = table.iter_rows().filter(|row| !row.iter().all(Cell::is_blank)).collect();
        let first =
            rows.iter().position(|row| has_number(row)).ok_or_else(|| error!(Data, "the matrix holds no numbers"))?;
        // The first row of a lower triangle without its diagonal has a name and no number.
        let is_header = |row: &&&[Cell]| row.iter().filter_map(label).count() > 1;
        let header = rows[..first].iter().rfind(is_header).or(rows[..first].last());
        let header = header.ok_or_else(|| error!(Data, "the matrix needs the names of its shocks along its top"))?;
        let side = rows[first].iter().position(|cell| !cell.is_blank()).filter(|&at| label(&rows[first][at]).is_some());
        let named = |(at, cell)| Some((at, label(cell)?));
        let (columns, names): (Vec<usize>, Vec<String>) =
            header.iter().enumerate().skip(side.map_or(0, |side| side + 1)).filter_map(named).unzip();
        limits::SHOCKS.check(names.len())?;
        let mut matrix = Self { values: DMatrix::from_element(names.len(), names.len(), f64::NAN), names };
        if let Some(twice) = (0..columns.len()).find(|&i| matrix.names[..i].contains(&matrix.names[i])) {
            fail!(Data, "the matrix names {} twice", quoted(&matrix.names[twice]));
        }
        let body: Vec<&[Cell]> = rows[first..].iter().copied().filter(|row| has_number(row)).collect();
        let is_square = side.is_some() || body.len() == columns.len();
        ensure!(is_square, Data, "the matrix has {} names and {} rows; name the rows too", columns.len(), body.len());
        for (position, row) in body.into_iter().enumerate() {
            let i =
                side.map_or(Ok(position), |side| matrix.place_of_row(&label(&row[side]).unwrap_or_default(), row))?;
            let stray = (0..row.len()).find(|at| !columns.contains(at) && plain_number(&row[*at]).is_some());
            ensure!(stray.is_none(), Data, "the row of {} has a number in a column with no name", matrix.names[i]);
            columns.iter().enumerate().try_for_each(|(j, &column)| matrix.set(i, j, &row[column]))?;
        }
        matrix.values.fill_diagonal(1.0);
        Ok(matrix)
    }

    pub fn position(&self, name: &str) -> Result<usize> {
        let unknown = || error!(Data, "the matrix has no column {}", quoted(name));
        self.names.iter().position(|known| known == name).ok_or_else(unknown)
    }

    /// A row may name a shock that no column has, unless its 1 shows that it is a misspelt one of them.
    fn place_of_row(&mut self, name: &str, row: &[Cell]) -> Result<usize> {
        let is_new = !name.is_empty() && self.names.iter().all(|known| known != name);
        if is_new && row.iter().all(|cell| plain_number(cell) != Some(1.0)) {
            self.names.push(name.into());
            let size = limits::SHOCKS.check(self.names.len())?;
            self.values.resize_mut(size, size, f64::NAN);
        }
        self.position(name)
    }

    fn set(&mut self, i: usize, j: usize, cell: &Cell) -> Result<()> {
        if cell.is_blank() || *cell == Cell::Missing || cell.number().is_some_and(f64::is_nan) {
            return Ok(());
        }
        let pair = || format!("the correlation of {} and {}", self.names[i], self.names[j]);
        let value = plain_number(cell).filter(|value| value.abs() <= 1.0 + 1e-12);
        let value = value.ok_or_else(|| {
            error!(Data, "{} must be a decimal from -1 to 1, not {}", pair(), quoted(&cell.to_string()))
        })?;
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
        (self.values[(i, j)], self.values[(j, i)]) = (value.clamp(-1.0, 1.0), value.clamp(-1.0, 1.0));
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
