//! What rightly has no effect on an example. The test fails if any function or name here is not needed.

pub struct Exception {
    pub reason: &'static str,
    /// `column`, `entry` or `option`.
    pub kind: &'static str,
    /// These and the names are separated by spaces, and a `*` in one stands for any text.
    pub functions: &'static str,
    pub names: &'static str,
}

pub const EXCEPTIONS: &[Exception] = &[];
