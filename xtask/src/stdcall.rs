//! A stdcall twin of each of the header's calls, because 32-bit VBA can call nothing else.

use crate::Result;
use crate::header::{Declared, Header};
use std::fmt::Write;

fn rust_type(declared: &Declared) -> Result<&'static str> {
    Ok(match declared.base.as_str() {
        _ if declared.stars > 0 => "*mut c_void",
        "void" => "()",
        "double" => "f64",
        "size_t" => "usize",
        "uint64_t" => "u64",
        "int64_t" => "i64",
        "uint32_t" => "u32",
        "int32_t" | "esg_status" => "i32",
        other => return Err(format!("the C type {other} has no stdcall twin; add it to xtask").into()),
    })
}

pub fn twins(header: &Header) -> Result<String> {
    let mut twins =
        String::from("// Generated from the header by `cargo xtask`; do not edit.\n\nuse std::ffi::c_void;\n");
    for call in header.calls.iter().filter(|call| call.suits_vba()) {
        let mut declared = Vec::new();
        let mut passed = Vec::new();
        for parameter in &call.parameters {
            declared.push(format!("{}: {}", parameter.name, rust_type(parameter)?));
            passed.push(format!("{}{}", parameter.name, if parameter.stars > 0 { ".cast()" } else { "" }));
        }
        let name = call.name();
        let result = rust_type(&call.result)?;
        writeln!(
            twins,
            "\n#[unsafe(no_mangle)]\nunsafe extern \"system\" fn vba_{name}({}) -> {result} {{",
            declared.join(", ")
        )?;
        writeln!(twins, "    unsafe {{ esgkit::ffi::{name}({}) }}\n}}", passed.join(", "))?;
    }
    Ok(twins)
}
