//! Text that a thread keeps between calls.

use super::pointers::whole_characters;

/// Text in an array, because a thread-local with a destructor would keep the library from unloading.
pub(super) struct FixedText<const CAPACITY: usize> {
    bytes: [u8; CAPACITY],
    length: usize,
}

impl<const CAPACITY: usize> FixedText<CAPACITY> {
    pub(super) const fn new() -> Self {
        Self { bytes: [0; CAPACITY], length: 0 }
    }

    /// Replaces the text with as many whole characters of `text` as fit.
    pub(super) fn set(&mut self, text: &str) {
        let kept = whole_characters(text, CAPACITY);
        self.bytes[..kept.len()].copy_from_slice(kept.as_bytes());
        self.length = kept.len();
    }

    pub(super) fn as_str(&self) -> &str {
        str::from_utf8(&self.bytes[..self.length]).unwrap_or_default()
    }
}
