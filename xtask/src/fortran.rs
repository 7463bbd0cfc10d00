//! The Fortran module: the header's constants and calls, within `packaging/esgkit.f90.in`.

use crate::header::{Call, Declared, Header};
use crate::{Result, committed, wrapped};
use std::fmt::Write;

fn scalar(declared: &Declared) -> Result<&'static str> {
    Ok(match declared.base.as_str() {
        _ if declared.is_handle() => "type(c_ptr)",
        _ if declared.is_callback() => "type(c_funptr)",
        "double" => "real(c_double)",
        "char" => "character(kind=c_char)",
        "size_t" => "integer(c_size_t)",
        "uint64_t" | "int64_t" => "integer(c_int64_t)",
        "uint32_t" | "int32_t" | "esg_status" => "integer(c_int32_t)",
        other => return Err(format!("the C type {other} has no Fortran type; add it to xtask").into()),
    })
}

/// The declaration of a parameter. An output is an array if the next parameter is its size.
fn parameter(declared: &Declared, next: Option<&Declared>) -> Result<String> {
    let scalar = scalar(declared)?;
    let name = &declared.name;
    let is_sized = next.is_some_and(|next| next.name == "capacity" || next.name.ends_with("_len"));
    Ok(match (declared.stars - usize::from(declared.is_handle()), declared.is_const) {
        (0, _) => format!("{scalar}, value :: {name}"),
        (_, true) => format!("{scalar}, intent(in) :: {name}(*)"),
        _ => format!("{scalar}, intent(out) :: {name}{}", if is_sized { "(*)" } else { "" }),
    })
}

fn interface(call: &Call) -> Result<String> {
    let (result, unit) = if call.returns_nothing() {
        (String::new(), "subroutine")
    } else {
        (format!("{} ", scalar(&call.result)?), "function")
    };
    let names: Vec<&str> = call.parameters.iter().map(|parameter| parameter.name.as_str()).collect();
    let heading = format!("{result}{unit} {}({}) bind(c)", call.name(), names.join(", "));
    let mut text = wrapped("    ", &heading, "        ", " &") + "\n      import\n";
    for (index, declared) in call.parameters.iter().enumerate() {
        writeln!(text, "      {}", parameter(declared, call.parameters.get(index + 1))?)?;
    }
    Ok(text + "    end " + unit)
}

pub fn module(header: &Header) -> Result<String> {
    let mut constants = String::new();
    for (name, value) in &header.constants {
        // Fortran ignores case, so ESG_ABI_VERSION would be esg_abi_version.
        let name = name.replace("ABI_VERSION", "HEADER_ABI_VERSION");
        writeln!(constants, "  integer(c_int32_t), parameter :: {name} = {value}")?;
    }
    let interfaces = header.calls.iter().map(interface).collect::<Result<Vec<_>>>()?;
    Ok(committed("packaging/esgkit.f90.in")
        .replace("@CONSTANTS@", &constants)
        .replace("@INTERFACES@", &interfaces.join("\n\n")))
}
