//! What `esg_call` does differently when its arguments are the cells of a sheet.

use super::status::{esg_status, guard};
use crate::functions::{Answer, Function, Kind, import_paths, set_folder};
use esgkit_numerics::Result;
use esgkit_table::{Cell, Notes, Table, keys, pairs, quoted};

const DATE_SYSTEM: &str = keys::DATE_SYSTEM.name;

thread_local! {
    /// The year from which the sheet counts days, or -1 if that is unknown, or 0 outside a sheet.
    static FIRST_YEAR: std::cell::Cell<i32> = const { std::cell::Cell::new(0) };
}

/// Says that the arguments of this thread's `esg_call` come from a sheet whose `date_system` is 1900 or 1904, or with 0
/// that they do not. -1 is a sheet whose system is unknown, where dates that are day numbers are refused.
/// In a sheet, a list such as `2,5` that could be one number is refused.
#[unsafe(no_mangle)]
pub extern "C" fn esg_set_sheet(date_system: i32) -> esg_status {
    guard(|| {
        ensure!([-1, 0, 1900, 1904].contains(&date_system), Argument, "date_system must be 1900, 1904, -1 or 0");
        FIRST_YEAR.set(date_system);
        Ok(())
    })
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether the text is a number with this decimal mark, and perhaps this mark between its thousands.
fn is_number(text: &str, decimal: char, thousands: char) -> bool {
    let (whole, fraction) = text.split_once(decimal).unwrap_or((text, "0"));
    let is_grouped = |(first, rest): (&str, &str)| {
        is_digits(first)
            && first.len() <= 3
            && !first.starts_with('0')
            && rest.split(thousands).all(|group| group.len() == 3 && is_digits(group))
    };
    is_digits(fraction) && whole.split_once(thousands).map_or(is_digits(whole), is_grouped)
}

/// Asks about any list that could be one number, since text in a cell is often a number pasted with its separators.
fn ask_about_commas(function: &Function, arguments: &[&Table], notes: &Notes) {
    let lists = function.arguments.iter().zip(arguments).filter(|(a, _)| matches!(a.kind, Kind::Array | Kind::List));
    for (name, text) in lists.filter_map(|(argument, table)| Some((argument.name, table.as_text()?.trim()))) {
        let unsigned = text.trim_start_matches(['-', '+']);
        if text.contains(',') && (is_number(unsigned, ',', '.') || is_number(unsigned, '.', ',')) {
            notes.ask(format!(
                "{name} is the text {}, which could be one number or a list; give a number, or for a list write {}",
                quoted(text),
                quoted(&text.replace(',', ", "))
            ));
        }
    }
}

/// A sheet's current folder changes, so a relative path could come to name another set, or to make one somewhere else.
fn refuse_relative_folders(function: &Function, arguments: &[&Table]) -> Result<()> {
    for (argument, table) in function.arguments.iter().zip(arguments) {
        let paths = match argument.name {
            "files" | "folder" => import_paths(table),
            _ if argument.may_name_set() => set_folder(table).into_iter().collect(),
            _ => continue,
        };
        if let Some(path) = paths.iter().find(|path| !path.has_root()) {
            fail!(
                Argument,
                "{} names {}, and in a sheet that needs its full path",
                argument.name,
                quoted(&path.to_string_lossy())
            );
        }
    }
    Ok(())
}

/// The options with the sheet's `date_system` added, unless they name a system already.
fn with_date_system(options: &Table, first_year: i32) -> Result<Table> {
    let mut cells = options.cells().to_vec();
    if pairs(options)?.iter().all(|(name, _)| name.replace('-', "_") != DATE_SYSTEM) {
        let system = if first_year < 0 { "unknown".into() } else { first_year.to_string() };
        cells.push(Cell::from(format!("{DATE_SYSTEM}={system}")));
    }
    Ok(Table::new(options.columns(), cells))
}

/// Calls a function, with a sheet's rules if this thread has set one.
pub(super) fn call(function: &Function, arguments: &[&Table], notes: &Notes) -> Result<Answer> {
    call_from_sheet(function, arguments, FIRST_YEAR.get(), notes)
}

/// Calls a function under the rules of a sheet. `first_year` is the date system, as `esg_set_sheet` takes it.
pub(crate) fn call_from_sheet(
    function: &Function,
    arguments: &[&Table],
    first_year: i32,
    notes: &Notes,
) -> Result<Answer> {
    if first_year == 0 {
        return function.call(arguments);
    }
    ask_about_commas(function, arguments, notes);
    notes.settled()?;
    refuse_relative_folders(function, arguments)?;
    let Some(position) = function.position_of("options").filter(|_| function.has_tables()) else {
        return function.call(arguments);
    };
    let blank = Table::default();
    let options = with_date_system(arguments.get(position).copied().unwrap_or(&blank), first_year)?;
    let mut arguments = arguments.to_vec();
    arguments.resize(arguments.len().max(position + 1), &blank);
    arguments[position] = &options;
    function.call(&arguments)
}
