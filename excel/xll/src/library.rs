//! The header's tables and generic call, made safe.

use crate::oper::xlerr;
use esgkit::ffi::{self, esg_status, esg_table};
use std::ffi::{CStr, CString, c_char};
use std::ptr::{null, null_mut};

/// Why a cell shows an error.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    /// The cell's error value.
    pub code: i32,
    /// The sentence that `ESG.WHY` gives.
    pub message: String,
    /// Whether the error came in with an argument.
    pub is_inherited: bool,
}

impl Failure {
    pub(crate) fn new(code: i32, message: impl Into<String>) -> Self {
        Self { code, message: message.into(), is_inherited: false }
    }
}

fn check(status: esg_status) -> Result<(), Failure> {
    let code = match status {
        ffi::ESG_OK => return Ok(()),
        ffi::ESG_ERROR_NO_SOLUTION | ffi::ESG_ERROR_LIMIT | ffi::ESG_ERROR_MEMORY => xlerr::NUM,
        ffi::ESG_ERROR_CANCELLED => xlerr::NULL,
        _ => xlerr::VALUE,
    };
    Err(Failure::new(code, last(ffi::esg_last_error)))
}

/// What `esg_last_error` or `esg_last_notes` gives.
fn last(copy: unsafe extern "C" fn(*mut c_char, usize) -> usize) -> String {
    // SAFETY: a null buffer asks for the length, and the second buffer is as long as stated.
    unsafe {
        let length @ 1.. = copy(null_mut(), 0) else { return String::new() };
        let mut bytes = vec![0; length + 1];
        copy(bytes.as_mut_ptr().cast(), bytes.len());
        terminated_text(bytes)
    }
}

/// The warnings and notes of this thread's last call.
pub(crate) fn last_notes() -> Vec<String> {
    last(ffi::esg_last_notes).lines().map(String::from).collect()
}

fn terminated_text(mut bytes: Vec<u8>) -> String {
    bytes.pop();
    String::from_utf8_lossy(&bytes).into_owned()
}

/// One cell of a [`Table`].
#[derive(Debug, PartialEq)]
#[allow(missing_docs)]
pub enum Cell {
    Empty,
    Missing,
    Number(f64),
    Text(String),
}

/// One of the library's tables.
pub struct Table(*mut esg_table);

// SAFETY: a table belongs to no thread.
unsafe impl Send for Table {}
// SAFETY: the header lets threads share a table to read it, and only `&mut self` changes one.
unsafe impl Sync for Table {}

impl Table {
    /// A table of blanks.
    pub fn new(rows: usize, columns: usize) -> Result<Self, Failure> {
        let mut table = null_mut();
        // SAFETY: the output is writable.
        check(unsafe { ffi::esg_table_new(rows, columns, &mut table) })?;
        Ok(Self(table))
    }

    pub(crate) fn set_number(&mut self, row: usize, column: usize, value: f64) -> Result<(), Failure> {
        // SAFETY: the table is live and not shared.
        check(unsafe { ffi::esg_table_set_number(self.0, row, column, value) })
    }

    pub(crate) fn set_text(&mut self, row: usize, column: usize, value: &CStr) -> Result<(), Failure> {
        // SAFETY: the table is live and not shared, and the text is terminated.
        check(unsafe { ffi::esg_table_set_text(self.0, row, column, value.as_ptr()) })
    }

    /// The numbers of rows and columns.
    pub fn shape(&self) -> Result<(usize, usize), Failure> {
        let mut rows = 0;
        let mut columns = 0;
        // SAFETY: the table is live, and the outputs are writable or null.
        check(unsafe { ffi::esg_table_shape(self.0, &mut rows, &mut columns, null_mut()) })?;
        Ok((rows, columns))
    }

    /// One cell, counted from 0.
    pub fn cell(&self, row: usize, column: usize) -> Result<Cell, Failure> {
        let mut kind = 0;
        let mut number = 0.0;
        // SAFETY: the table is live and the output is writable.
        check(unsafe { ffi::esg_table_kind(self.0, row, column, &mut kind) })?;
        match kind {
            ffi::ESG_CELL_EMPTY => Ok(Cell::Empty),
            ffi::ESG_CELL_TEXT => self.text(row, column).map(Cell::Text),
            ffi::ESG_CELL_NUMBER => {
                // SAFETY: as above.
                check(unsafe { ffi::esg_table_number(self.0, row, column, &mut number) })?;
                Ok(Cell::Number(number))
            }
            _ => Ok(Cell::Missing),
        }
    }

    fn text(&self, row: usize, column: usize) -> Result<String, Failure> {
        let mut length = 0;
        // SAFETY: the table is live, a null buffer asks for the length, and the second buffer is as long as stated.
        unsafe {
            check(ffi::esg_table_text(self.0, row, column, null_mut(), 0, &mut length))?;
            let mut bytes = vec![0; length + 1];
            check(ffi::esg_table_text(self.0, row, column, bytes.as_mut_ptr().cast(), bytes.len(), null_mut()))?;
            Ok(terminated_text(bytes))
        }
    }
}

impl Drop for Table {
    fn drop(&mut self) {
        // SAFETY: the table came from the library and is not used again.
        unsafe { ffi::esg_table_free(self.0) }
    }
}

/// Calls a function of the catalogue. `None` takes an argument's default.
pub fn call(function: &CStr, arguments: &[Option<Table>]) -> Result<Table, Failure> {
    let tables: Vec<*const esg_table> =
        arguments.iter().map(|table| table.as_ref().map_or(null(), |table| table.0.cast_const())).collect();
    let mut result = null_mut();
    // SAFETY: the name is terminated, every table is live or null, and the output is writable.
    check(unsafe { ffi::esg_call(function.as_ptr(), tables.as_ptr(), tables.len(), &mut result) })?;
    Ok(Table(result))
}

pub(crate) struct Argument {
    pub name: String,
    pub kind: String,
    pub is_required: bool,
    pub default: String,
    pub help: String,
}

pub(crate) struct Function {
    pub name: CString,
    pub category: String,
    pub help: String,
    pub arguments: Vec<Argument>,
}

impl Argument {
    /// Whether it may be a large range, which Excel should pass as a reference.
    pub fn is_range(&self) -> bool {
        !matches!(self.kind.as_str(), "number" | "text")
    }
}

impl Function {
    /// Whether one of its arguments is the path of a file or a folder.
    pub fn takes_path(&self, argument: &Argument) -> bool {
        matches!((self.name.to_bytes(), argument.name.as_str()), (b"read", "source") | (b"import", "files" | "folder"))
    }

    pub fn sheet_name(&self) -> String {
        format!("ESG.{}", self.name.to_string_lossy().to_uppercase())
    }
}

/// The first `N` columns of a listing, without its header.
fn listing<const N: usize>(table: &Table) -> Result<Vec<[String; N]>, Failure> {
    let read = |row| {
        let mut texts = [const { String::new() }; N];
        for (column, text) in texts.iter_mut().enumerate() {
            *text = table.text(row, column)?;
        }
        Ok(texts)
    };
    (1..table.shape()?.0).map(read).collect()
}

pub(crate) fn catalogue() -> Result<Vec<Function>, Failure> {
    let describe = |[name, category, help]: [String; 3]| {
        let name = CString::new(name).unwrap_or_default();
        let mut asked = Table::new(1, 1)?;
        asked.set_text(0, 0, &name)?;
        let argument = |[name, kind, required, default, _example, help]: [String; 6]| Argument {
            name,
            kind,
            is_required: required == "1",
            default,
            help,
        };
        let arguments = listing(&call(c"arguments", &[Some(asked)])?)?.into_iter().map(argument).collect();
        Ok(Function { name, category, help, arguments })
    };
    listing(&call(c"functions", &[])?)?.into_iter().map(describe).collect()
}
