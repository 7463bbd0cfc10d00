//! Names that another program would not take as plain names: formulas in a spreadsheet, and devices on Windows.

use super::form::Layout;
use super::set::Set;
use esgkit_numerics::Result;
use esgkit_table::{Cell, quoted};

/// Whether a spreadsheet that opened a CSV file would run this field as a formula.
pub fn is_formula(text: &str) -> bool {
    text.trim_start().starts_with(['=', '+', '-', '@']) && Cell::from(text).number().is_none()
}

/// Whether Windows takes a file of this name for a device, as it does whatever follows the first dot.
fn is_reserved(file: &str) -> bool {
    let stem = file.split('.').next().unwrap_or_default().trim_end().to_lowercase();
    let port = stem.strip_prefix("com").or(stem.strip_prefix("lpt"));
    let is_port = port.is_some_and(|number| number.chars().count() == 1 && "0123456789¹²³".contains(number));
    is_port || ["con", "prn", "aux", "nul", "conin$", "conout$"].contains(&stem.as_str())
}

/// Refuses a set whose files could not be written or copied on Windows.
pub fn check_portable(set: &Set) -> Result<()> {
    let series = set.plan.series();
    let reserved = set.sheets.iter().filter(|sheet| is_reserved(&sheet.name));
    let (files, remedies): (Vec<String>, Vec<String>) = reserved
        .map(|sheet| (quoted(&sheet.name).to_string(), format!("rename.{0}=series_{0}", series[sheet.series[0]])))
        .unzip();
    ensure!(
        files.is_empty(),
        Argument,
        "Windows takes a file named {} for a device; give another name, such as {}",
        files.join(" or "),
        remedies.join(" ")
    );
    Ok(())
}

/// Whether the new name of this series or label is written in the header of a text file.
pub fn is_in_text_header(layout: Layout, own: &str) -> bool {
    matches!(layout, Layout::Long | Layout::Keyed) || layout == Layout::Wide && own == "scenario"
}
