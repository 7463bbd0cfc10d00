//! XLOPER12, the value that Excel and an add-in exchange. Its layout and codes are those of Microsoft's XLCALL.H.

use std::ptr;

/// The codes in [`Oper::xltype`].
#[allow(missing_docs)]
pub mod xltype {
    pub const NUMBER: u32 = 0x1;
    pub const TEXT: u32 = 0x2;
    pub const BOOLEAN: u32 = 0x4;
    pub const REFERENCE: u32 = 0x8;
    pub const ERROR: u32 = 0x10;
    pub const ARRAY: u32 = 0x40;
    pub const MISSING: u32 = 0x80;
    pub const NIL: u32 = 0x100;
    pub const LOCAL_REFERENCE: u32 = 0x400;
    pub const INTEGER: u32 = 0x800;
    pub const EXCEL_FREES: u32 = 0x1000;
    pub const ADD_IN_FREES: u32 = 0x4000;
}

/// The error values that the add-in gives.
#[allow(missing_docs)]
pub mod xlerr {
    pub const NULL: i32 = 0;
    pub const VALUE: i32 = 15;
    pub const NUM: i32 = 36;
    pub const NA: i32 = 42;
}

/// The most UTF-16 units in a cell.
pub const LONGEST_TEXT: usize = 32_767;

/// Cells, row by row.
#[repr(C)]
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub struct Array {
    pub cells: *mut Oper,
    pub rows: i32,
    pub columns: i32,
}

#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rectangle {
    pub first_row: i32,
    pub last_row: i32,
    pub first_column: i32,
    pub last_column: i32,
}

/// The number of a reference's rectangles, and the first.
#[repr(C)]
#[derive(Clone, Copy)]
pub(crate) struct Areas {
    pub count: u16,
    pub first: Rectangle,
}

#[repr(C)]
#[derive(Clone, Copy)]
pub(crate) struct Reference {
    pub areas: *const Areas,
    pub sheet: usize,
}

/// What an [`Oper`] holds.
#[repr(C)]
#[derive(Clone, Copy)]
pub union Value {
    /// A number.
    pub number: f64,
    /// UTF-16, after its length.
    pub text: *mut u16,
    /// A boolean, an error or an integer.
    pub integer: i32,
    /// An array.
    pub array: Array,
    pub(crate) local_reference: Areas,
    pub(crate) reference: Reference,
    size: [u64; 3],
}

/// An XLOPER12. It is valid if `xltype` names the field that was set, and any pointer there is null or readable.
#[repr(C)]
pub struct Oper {
    /// The contents.
    pub value: Value,
    /// One of [`xltype`], perhaps with a bit that says who frees it.
    pub xltype: u32,
}

const _: () = assert!(size_of::<Oper>() == 32 && std::mem::offset_of!(Oper, xltype) == 24);

/// An [`Oper`], read.
#[allow(missing_docs)]
pub enum View<'a> {
    Blank,
    Number(f64),
    Text(&'a [u16]),
    Boolean(bool),
    Error(i32),
    Array { cells: &'a [Oper], columns: usize },
    Other,
}

impl Oper {
    /// A value of this type, with zeros for contents.
    pub const fn of_type(xltype: u32) -> Self {
        Self { value: Value { size: [0; 3] }, xltype }
    }

    /// A number.
    pub const fn number(number: f64) -> Self {
        let mut oper = Self::of_type(xltype::NUMBER);
        oper.value.number = number;
        oper
    }

    /// One of [`xlerr`].
    pub const fn error(code: i32) -> Self {
        let mut oper = Self::of_type(xltype::ERROR);
        oper.value.integer = code;
        oper
    }

    pub(crate) fn kind(&self) -> u32 {
        self.xltype & !(xltype::EXCEL_FREES | xltype::ADD_IN_FREES)
    }

    /// The rectangles of a reference, or `None` for any other value.
    ///
    /// # Safety
    /// It must be valid.
    pub(crate) unsafe fn areas(&self) -> Option<Areas> {
        // SAFETY: each field is read only under its own type.
        unsafe {
            match self.kind() {
                xltype::REFERENCE => self.value.reference.areas.as_ref().copied(),
                xltype::LOCAL_REFERENCE => Some(Areas { count: 1, ..self.value.local_reference }),
                _ => None,
            }
        }
    }

    /// The cells of an array, row by row, and its width. Any other value counts as one cell.
    ///
    /// # Safety
    /// It must be valid.
    pub unsafe fn cells(&self) -> (&[Oper], usize) {
        // SAFETY: the caller's promise is passed on.
        match unsafe { self.view() } {
            View::Array { cells, columns } => (cells, columns),
            _ => (std::slice::from_ref(self), 1),
        }
    }

    /// Reads the value.
    ///
    /// # Safety
    /// It must be valid.
    pub unsafe fn view(&self) -> View<'_> {
        // SAFETY: the type names the field, and its pointer is readable for the length stored with it.
        unsafe {
            match self.kind() {
                xltype::MISSING | xltype::NIL => View::Blank,
                xltype::NUMBER => View::Number(self.value.number),
                xltype::INTEGER => View::Number(self.value.integer.into()),
                xltype::BOOLEAN => View::Boolean(self.value.integer != 0),
                xltype::ERROR => View::Error(self.value.integer),
                xltype::TEXT if !self.value.text.is_null() => {
                    View::Text(std::slice::from_raw_parts(self.value.text.add(1), usize::from(*self.value.text)))
                }
                xltype::ARRAY => {
                    let Array { cells, rows, columns } = self.value.array;
                    let columns = usize::try_from(columns).unwrap_or(0);
                    match usize::try_from(rows).ok().and_then(|rows| rows.checked_mul(columns)) {
                        Some(count @ 1..) if !cells.is_null() => {
                            View::Array { cells: std::slice::from_raw_parts(cells, count), columns }
                        }
                        _ => View::Other,
                    }
                }
                _ => View::Other,
            }
        }
    }
}

/// A valid [`Oper`] whose text and cells belong to the add-in.
#[repr(transparent)]
pub struct Owned(Oper);

impl Owned {
    /// A number, or `#N/A` in place of one that a cell cannot hold.
    pub fn number(number: f64) -> Self {
        Self(if number.is_finite() { Oper::number(number) } else { Oper::error(xlerr::NA) })
    }

    /// One of [`xlerr`].
    pub fn error(code: i32) -> Self {
        Self(Oper::error(code))
    }

    /// Text, cut to what a cell holds.
    pub fn text(text: &str) -> Self {
        let mut units: Box<[u16]> = [0].into_iter().chain(text.encode_utf16().take(LONGEST_TEXT)).collect();
        units[0] = (units.len() - 1) as u16;
        let mut oper = Oper::of_type(xltype::TEXT);
        oper.value.text = Box::into_raw(units).cast();
        Self(oper)
    }

    /// An array of whole rows of `columns` cells, which must fit a sheet.
    pub fn array(cells: Vec<Owned>, columns: usize) -> Self {
        assert!(cells.len().is_multiple_of(columns) && i32::try_from(cells.len()).is_ok());
        let rows = (cells.len() / columns) as i32;
        let columns = columns as i32;
        let mut oper = Oper::of_type(xltype::ARRAY);
        oper.value.array = Array { cells: Box::into_raw(cells.into_boxed_slice()).cast(), rows, columns };
        Self(oper)
    }

    /// The value, to lend to Excel.
    pub fn oper(&self) -> &Oper {
        &self.0
    }

    /// Gives the value to Excel, which hands it back to `xlAutoFree12`.
    pub(crate) fn into_result(mut self) -> *mut Owned {
        self.0.xltype |= xltype::ADD_IN_FREES;
        Box::into_raw(Box::new(self))
    }
}

impl Drop for Owned {
    fn drop(&mut self) {
        // SAFETY: the constructors above made these from boxed slices of the lengths stored with them.
        unsafe {
            match self.0.kind() {
                xltype::TEXT => {
                    let units = self.0.value.text;
                    drop(Box::from_raw(ptr::slice_from_raw_parts_mut(units, usize::from(*units) + 1)));
                }
                xltype::ARRAY => {
                    let Array { cells, rows, columns } = self.0.value.array;
                    let count = rows as usize * columns as usize;
                    drop(Box::from_raw(ptr::slice_from_raw_parts_mut(cells.cast::<Owned>(), count)));
                }
                _ => {}
            }
        }
    }
}
