//! The header's constants and calls as VBA declares them, for 64-bit and for 32-bit Office.

use crate::header::{Declared, Header};
use crate::{Result, wrapped};
use std::fmt::Write;

/// 32-bit VBA has no whole number of 64 bits, but its `Currency` is passed as one.
fn vba_type(declared: &Declared, bits: u32) -> Result<&'static str> {
    Ok(match declared.base.as_str() {
        _ if declared.is_handle() => "LongPtr",
        "uint64_t" | "int64_t" if bits == 64 => "LongLong",
        "uint64_t" | "int64_t" => "Currency",
        "double" => "Double",
        "size_t" => "LongPtr",
        "char" => "Byte",
        "int32_t" | "uint32_t" | "esg_status" => "Long",
        other => return Err(format!("the C type {other} has no VBA type; add it to xtask").into()),
    })
}

/// Each name ends in `_`, so that none is one of VBA's reserved words.
fn parameter(declared: &Declared, bits: u32) -> Result<String> {
    let passing = if declared.stars > usize::from(declared.is_handle()) { "ByRef" } else { "ByVal" };
    Ok(format!("{passing}\u{a0}{}_\u{a0}As\u{a0}{}", declared.name, vba_type(declared, bits)?))
}

fn of_width(text: &mut String, header: &Header, bits: u32) -> Result<()> {
    writeln!(text, "Private Const DLL_NAME As String = \"esgkit{bits}.dll\"")?;
    for call in header.calls.iter().filter(|call| call.suits_vba()) {
        let (kind, result) = if call.returns_nothing() {
            ("Sub", String::new())
        } else {
            ("Function", format!(" As {}", vba_type(&call.result, bits)?))
        };
        let parameters =
            call.parameters.iter().map(|declared| parameter(declared, bits)).collect::<Result<Vec<_>>>()?;
        let name = call.name();
        let statement =
            format!("{kind} {name} Lib \"esgkit{bits}.dll\" Alias \"vba_{name}\" ({}){result}", parameters.join(", "));
        // A parameter's own spaces are no-break ones until the lines are made.
        writeln!(text, "{}", wrapped("Public Declare PtrSafe ", &statement, "        ", " _").replace('\u{a0}', " "))?;
    }
    Ok(())
}

pub fn declares(header: &Header) -> Result<String> {
    let mut text = String::from("' Generated from esgkit.h, as are the calls below; do not edit.\n");
    for (name, value) in &header.constants {
        // VBA ignores case, so ESG_ABI_VERSION would be esg_abi_version.
        let suffix = if header.calls.iter().any(|call| call.name().eq_ignore_ascii_case(name)) { "_VALUE" } else { "" };
        writeln!(text, "Public Const {name}{suffix} As Long = {value}")?;
    }
    text += "\n' The calls of esgkit.h. For a buffer, pass its first element. Pass seeds and scenarios through EsgUInt64.\n#If Win64 Then\n";
    of_width(&mut text, header, 64)?;
    text += "#Else\n";
    of_width(&mut text, header, 32)?;
    Ok(text + "#End If\n")
}
