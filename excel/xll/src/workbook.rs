//! What a call needs to know of the workbook that makes it.

use crate::excel;
use crate::library::Failure;
use crate::oper::{Oper, Owned, View, xlerr};
use std::path::{Path, PathBuf};

/// What `esg_set_sheet` takes for cells of another workbook, whose setting a thread-safe function cannot learn.
pub const UNKNOWN_DATE_SYSTEM: i32 = -1;

/// 1900 or 1904. A thread-safe function may not ask for the setting, but DATE obeys it.
pub fn date_system() -> i32 {
    const MILLENNIUM_FROM_1904: f64 = 35_064.0;
    // SAFETY: the arguments are made here.
    let day = unsafe { excel::call(excel::DATE, &[2000.0, 1.0, 1.0].map(Oper::number).each_ref()) };
    if day.is_some_and(|day| matches!(day.view(), View::Number(MILLENNIUM_FROM_1904))) { 1904 } else { 1900 }
}

/// The folder of the calling workbook, unless it is unsaved or is known by a web address, as on OneDrive.
fn folder() -> Option<PathBuf> {
    // SAFETY: Excel wrote the caller, and the text is made here.
    let name = unsafe {
        let caller = excel::call(excel::CALLER, &[]).filter(|caller| caller.oper().areas().is_some())?;
        excel::call(excel::CELL, &[Owned::text("filename").oper(), caller.oper()])?
    };
    let View::Text(units) = name.view() else { return None };
    // As in C:\work\[Book.xlsx]Sheet1. A sheet's name can hold no slash.
    let name = String::from_utf16_lossy(units);
    Some(PathBuf::from(&name[..=name.rfind(['\\', '/'])?])).filter(|folder| folder.is_absolute())
}

/// The path that `ESG.READ` or `ESG.IMPORT` should use. A relative one starts beside the workbook, since Excel's current folder changes.
pub fn locate(source: &str) -> Result<String, Failure> {
    let source = source.trim();
    if source.is_empty() || source.starts_with("sample:") || Path::new(source).has_root() {
        return Ok(source.into());
    }
    let no_folder =
        "the workbook is unsaved or on OneDrive, so it has no folder to start from; give the file's full path";
    Ok(folder().ok_or_else(|| Failure::new(xlerr::VALUE, no_folder))?.join(source).to_string_lossy().into())
}
