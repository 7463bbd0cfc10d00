//! How an argument is declared.

/// What an argument holds. Any of them may be given as text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A preset's name, `name;key=value` text, JSON or a block.
    Model,
    /// A range or file of data.
    Data,
    /// One number.
    Number,
    /// A number or an array of them. A row and a column combine into a grid of results.
    Array,
    /// A row or column of numbers, or text such as `0.8,1,1.2` or `1:10`.
    List,
    /// One word or phrase.
    Text,
    /// `key=value;key=value`, or a range of names and values.
    Options,
    /// Named models: `name=model;name=model`, a range of names and models, or blocks that each stand under a name.
    Parts,
}

impl Kind {
    /// The name that listings give it.
    pub fn name(self) -> &'static str {
        ["model", "data", "number", "array", "list", "text", "options", "parts"][self as usize]
    }
}

/// An argument of a function.
#[derive(Clone, Copy)]
pub struct Argument {
    /// The argument's name, in lower case with underscores.
    pub name: &'static str,
    /// The kind of value that the argument holds.
    pub kind: Kind,
    /// The description that users see.
    pub help: &'static str,
    /// `None` if the argument is required, and "" if it is optional with no default.
    pub default: Option<&'static str>,
    /// Its value in the function's worked example, or "" to leave it out.
    pub example: &'static str,
    /// The kind of table that the argument holds. It is `None` for a series, and for an argument that is not a table.
    pub(super) table: Option<&'static esgkit_table::Kind>,
}

impl Argument {
    /// The value in the worked example, as a spreadsheet cell would hold it. A list gets spaces, because in a cell
    /// `1,5` could be one number.
    pub fn example_in_a_cell(&self) -> String {
        if matches!(self.kind, Kind::Array | Kind::List) {
            self.example.replace(',', ", ")
        } else {
            self.example.into()
        }
    }

    /// The name of the argument's kind of table, or "" if it is not a table.
    pub fn table_kind(&self) -> &'static str {
        self.table.map_or(if self.kind == Kind::Data { "series" } else { "" }, |kind| kind.name)
    }

    /// Whether its value may be the folder of a scenario set.
    pub(crate) fn may_name_set(&self) -> bool {
        self.kind == Kind::Model || ["set", "losses"].contains(&self.name)
    }

    /// Declares that the argument is a table of this kind.
    pub(super) const fn of(self, kind: &'static esgkit_table::Kind) -> Self {
        Self { table: Some(kind), ..self }
    }

    /// A required argument, with its value in the worked example.
    pub(super) const fn new(name: &'static str, kind: Kind, help: &'static str, example: &'static str) -> Self {
        Self { name, kind, help, default: None, example, table: None }
    }

    pub(super) const fn model(example: &'static str) -> Self {
        Self::new(
            "model",
            Kind::Model,
            "The model: a preset such as hardy-tse, a model block from fit or model, or text such as iln;mu=0.008;sigma=0.045.",
            example,
        )
    }

    pub(super) const fn terms(example: &'static str) -> Self {
        Self::new("terms", Kind::List, "The terms in years.", example)
    }

    pub(super) const fn options(example: &'static str) -> Self {
        Self::new(
            "options",
            Kind::Options,
            "The options, as text in the form key=value;key=value, or as a range of names and values.",
            example,
        )
        .or("")
    }

    /// Makes the argument optional, with this default, or with none if that is "".
    pub(super) const fn or(self, default: &'static str) -> Self {
        Self { default: Some(default), ..self }
    }

    /// Gives the argument another value in the worked example.
    pub(super) const fn shown_as(self, example: &'static str) -> Self {
        Self { example, ..self }
    }
}
