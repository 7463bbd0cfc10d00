//! From bytes to text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use esgkit_numerics::{Result, limits};
use std::borrow::Cow;

/// UTF-16 with no byte-order mark shows itself by the zero half of each ASCII character.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = || bytes.chunks_exact(2).take(500);
    let mostly_zero =
        |half: usize| 2 * pairs().filter(|pair| pair[half] == 0 && pair[1 - half] != 0).count() > pairs().count();
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(half, _)| mostly_zero(half)).map(|(_, encoding)| encoding)
}

/// Text that is neither UTF-8 nor UTF-16 is taken as Windows-1252. Digits and separators are the same in every
/// Windows code page, so a wrong guess can change only the accents in a name.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    ensure!(
        !bytes.starts_with(b"\xd0\xcf\x11\xe0"),
        Data,
        "the file is an .xls workbook, or has a password, where text is needed"
    );
    let (marked, mark_length) = Encoding::for_bom(bytes).unzip();
    let bytes = &bytes[mark_length.unwrap_or(0)..];
    let encoding = marked.or_else(|| unmarked_utf16(bytes));
    let text = match str::from_utf8(bytes) {
        Ok(text) if encoding.is_none_or(|encoding| encoding == UTF_8) => Cow::Borrowed(text),
        _ => {
            limits::headroom(bytes.len().saturating_mul(4))?;
            encoding.unwrap_or(WINDOWS_1252).decode_without_bom_handling(bytes).0
        }
    };
    ensure!(
        !text.trim_end_matches('\0').contains('\0'),
        Data,
        "the file is not text in UTF-8, UTF-16 or a Windows code page; save it as CSV or .xlsx"
    );
    Ok(text)
}
