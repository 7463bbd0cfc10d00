//! Small tables written as text, so that a shell or an example can pass what a sheet passes as a range.

use esgkit_numerics::{Result, check, limits};
use esgkit_table::kind::ID;
use esgkit_table::{Cell, Table, quoted};

/// A small table written as in Excel: `{term,vol;1,0.2;2,0.21}`.
pub fn array_constant(text: &str) -> Result<Table> {
    limits::TEXT.check(text.len())?;
    limits::headroom(64 * text.len())?;
    let rows: Vec<&str> = text.trim_matches(['{', '}']).split(';').collect();
    let columns = rows[0].split(',').count();
    ensure!(
        rows.iter().all(|row| row.split(',').count() == columns),
        Argument,
        "the rows of {} differ in length",
        quoted(text)
    );
    let has_ids: Vec<bool> = rows[0].split(',').map(|heading| ID.is_named(heading)).collect();
    let cell = |(field, &is_id): (&str, &bool)| {
        let number = field.trim().parse().ok().filter(|_| !is_id);
        number.map_or_else(|| field.trim().trim_matches('"').into(), Cell::Number)
    };
    Ok(Table::new(columns, rows.iter().flat_map(|row| row.split(',').zip(&has_ids)).map(cell).collect()))
}

/// A row of numbers from `0.8,1,1.2`, where an item may be a range, `1:10` or `0.8:1.2:0.05`.
pub fn number_list(name: &str, text: &str) -> Result<Table> {
    limits::TEXT.check(text.len())?;
    let mut cells = Vec::new();
    for item in text.split(',') {
        let parts: Option<Vec<f64>> = item.split(':').map(|part| part.trim().parse().ok()).collect();
        let (from, to, by) = match parts.as_deref() {
            Some(&[value]) => (check::finite(name, value)?, value, 1.0),
            Some(&[from, to]) if from <= to => (from, to, 1.0),
            Some(&[from, to, by]) if from <= to && by > 0.0 => (from, to, by),
            _ => fail!(
                Argument,
                "{name} must be numbers such as 0.8,1,1.2 or a range such as 1:10 or 0.8:1.2:0.05, not {}",
                quoted(text)
            ),
        };
        let count = (((to - from) / by + 1e-9) as usize).saturating_add(1);
        limits::ROWS.check(count.saturating_add(cells.len()))?;
        cells.try_reserve(count).map_err(|_| error!(Memory, "there is not enough memory to hold {name}"))?;
        // Rounded, so that 0.8 + 2 * 0.05 is the 0.9 that the user would have typed.
        let nth =
            |n: usize| if n == 0 { from } else { format!("{:.13e}", from + n as f64 * by).parse().unwrap_or(f64::NAN) };
        cells.extend((0..count).map(|n| Cell::Number(nth(n))));
    }
    Ok(Table::new(cells.len(), cells))
}
