//! Generates a stdcall twin of every call in `include/esgkit.h`, because 32-bit VBA can call nothing else.

use std::fmt::Write;
use std::path::PathBuf;

const HEADER: &str = "../../include/esgkit.h";

/// The Rust type that carries a C type, which may be followed by a parameter's name.
fn rust_type(declaration: &str) -> Result<&'static str, String> {
    Ok(match declaration.split_whitespace().next() {
        _ if declaration.contains('*') => "*mut std::ffi::c_void",
        Some("void") => "()",
        Some("double") => "f64",
        Some("size_t") => "usize",
        Some("uint64_t") => "u64",
        Some("int64_t") => "i64",
        Some("uint32_t") => "u32",
        Some("int32_t" | "esg_status") => "i32",
        _ => {
            return Err(format!("no stdcall twin can be made for `{declaration}`; add its type to excel/xll/build.rs"));
        }
    })
}

fn without_comments(header: &str) -> String {
    let code: String = header.split("/*").map(|part| part.split_once("*/").map_or(part, |(_, code)| code)).collect();
    code.lines().filter(|line| !line.starts_with('#') && !line.contains("extern \"C\"")).collect::<Vec<_>>().join(" ")
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed={HEADER}");
    let mut twins = String::new();
    for statement in without_comments(&std::fs::read_to_string(HEADER)?).split(';').map(str::trim) {
        let Some((head, parameters)) = statement.strip_suffix(')').and_then(|call| call.split_once('(')) else {
            continue;
        };
        // A VBA procedure cannot be a callback, since it has the wrong calling convention.
        if head.starts_with("typedef") || parameters.contains("_callback ") {
            continue;
        }
        let name = head.rsplit([' ', '*']).next().unwrap_or_default();
        let (mut declared, mut passed) = (String::new(), String::new());
        for (index, parameter) in parameters.split(',').filter(|parameter| *parameter != "void").enumerate() {
            write!(declared, "a{index}: {}, ", rust_type(parameter)?)?;
            write!(passed, "a{index}{}, ", if parameter.contains('*') { ".cast()" } else { "" })?;
        }
        let result = rust_type(head)?;
        writeln!(twins, "#[unsafe(no_mangle)]\nunsafe extern \"system\" fn vba_{name}({declared}) -> {result} {{")?;
        writeln!(twins, "    unsafe {{ esgkit::ffi::{name}({passed}) }}\n}}")?;
    }
    Ok(std::fs::write(PathBuf::from(std::env::var("OUT_DIR")?).join("stdcall.rs"), twins)?)
}
