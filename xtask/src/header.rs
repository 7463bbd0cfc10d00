//! The C header, and the one parser of it, from which every other binding is written.

use crate::{Result, root};

/// A C type and a name: a parameter, or a call with its result.
pub struct Declared {
    /// The type without `const`, `struct` or stars.
    pub base: String,
    pub stars: usize,
    pub is_const: bool,
    /// The type as the header writes it.
    pub spelling: String,
    pub name: String,
}

impl Declared {
    fn parse(text: &str) -> Self {
        let text = text.trim();
        let (spelling, name) = text.split_at(text.rfind([' ', '*']).map_or(0, |last| last + 1));
        let words = spelling.split([' ', '*']).filter(|word| !["", "const", "struct"].contains(word));
        Self {
            base: words.collect::<Vec<_>>().join(" "),
            stars: spelling.matches('*').count(),
            is_const: spelling.starts_with("const"),
            spelling: spelling.trim().into(),
            name: name.into(),
        }
    }

    /// Whether it points to something that callers never look inside.
    pub fn is_handle(&self) -> bool {
        self.stars > 0 && (self.base == "void" || self.spelling.contains("struct "))
    }

    pub fn is_callback(&self) -> bool {
        self.base.ends_with("_callback")
    }
}

pub struct Call {
    pub result: Declared,
    pub parameters: Vec<Declared>,
}

impl Call {
    pub fn name(&self) -> &str {
        &self.result.name
    }

    pub fn returns_nothing(&self) -> bool {
        self.result.spelling == "void"
    }

    /// Whether VBA can make the call. A VBA procedure cannot be a callback, since it has the wrong calling convention.
    pub fn suits_vba(&self) -> bool {
        !self.parameters.iter().any(Declared::is_callback)
    }
}

pub struct Header {
    pub text: String,
    /// Each constant's name and value.
    pub constants: Vec<(String, String)>,
    /// Each `typedef`, without the names of any parameters.
    pub types: Vec<String>,
    pub calls: Vec<Call>,
}

fn parameters(listed: &str) -> Vec<Declared> {
    listed.trim_end_matches(')').split(',').filter(|text| *text != "void").map(Declared::parse).collect()
}

/// Parameters' types alone, as no caller depends on their names.
pub fn types_of(parameters: &[Declared]) -> String {
    parameters.iter().map(|parameter| parameter.spelling.as_str()).collect::<Vec<_>>().join(", ")
}

impl Header {
    pub fn generate() -> Result<Self> {
        let builder = cbindgen::Builder::new().with_config(cbindgen::Config::from_file(root().join("cbindgen.toml"))?);
        let mut text = Vec::new();
        builder.with_src(root().join("src/ffi/mod.rs")).generate()?.write(&mut text);
        Self::parse(String::from_utf8(text)?)
    }

    /// Parses the header. It fails if a call has no comment, since the header is also the manual.
    pub fn parse(text: String) -> Result<Self> {
        let mut header = Self { text: String::new(), constants: Vec::new(), types: Vec::new(), calls: Vec::new() };
        let mut statement = String::new();
        let mut is_commented = false;
        for line in text.lines() {
            if let Some((name, value)) = line.strip_prefix("#define ESG_").and_then(|rest| rest.split_once(' ')) {
                header.constants.push((format!("ESG_{name}"), value.into()));
            }
            if line.is_empty() || line.starts_with(['#', '/', '}']) || line.starts_with(" *") || line.ends_with('{') {
                is_commented = line == " */";
                continue;
            }
            statement.extend([if statement.is_empty() { "" } else { " " }, line.trim()]);
            let Some(whole) = statement.strip_suffix(';') else { continue };
            match (whole.starts_with("typedef"), whole.rsplit_once('(')) {
                (true, Some((head, listed))) => header.types.push(format!("{head}({})", types_of(&parameters(listed)))),
                (true, None) => header.types.push(whole.into()),
                (false, Some((head, listed))) if is_commented => {
                    header.calls.push(Call { result: Declared::parse(head), parameters: parameters(listed) });
                }
                _ => return Err(format!("the header's `{whole}` is no call with a comment").into()),
            }
            statement.clear();
        }
        Ok(Self { text, ..header })
    }
}
