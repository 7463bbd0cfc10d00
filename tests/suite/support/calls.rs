//! Short ways to call the catalogue.

use esgkit::Table;

pub trait AsTable {
    fn as_table(&self) -> Table;
}

impl AsTable for Table {
    fn as_table(&self) -> Table {
        self.clone()
    }
}

impl AsTable for str {
    fn as_table(&self) -> Table {
        self.into()
    }
}

impl AsTable for f64 {
    fn as_table(&self) -> Table {
        (*self).into()
    }
}

impl AsTable for i32 {
    fn as_table(&self) -> Table {
        f64::from(*self).into()
    }
}

/// A slice of numbers becomes a column.
impl AsTable for [f64] {
    fn as_table(&self) -> Table {
        Table::new(1, self.iter().map(|&value| value.into()).collect())
    }
}

/// `attempt!("fit", data, "rsln2")` calls a function with tables, texts, numbers or columns.
macro_rules! attempt {
    ($function:expr $(, $argument:expr)* $(,)?) => {{
        #[allow(unused_imports)]
        use $crate::support::AsTable;
        esgkit::call($function, &[$(&$argument.as_table()),*])
    }};
}

/// The result of a call that must succeed.
macro_rules! call {
    ($($call:tt)+) => {
        attempt!($($call)+).unwrap_or_else(|error| panic!("{error}"))
    };
}

/// The message of a call that must fail.
macro_rules! refusal {
    ($($call:tt)+) => {
        attempt!($($call)+).map(drop).expect_err("the call should fail").to_string()
    };
}

/// The result and the notes of a call that must succeed.
macro_rules! answer {
    ($function:expr $(, $argument:expr)* $(,)?) => {{
        #[allow(unused_imports)]
        use $crate::support::AsTable;
        let answer = esgkit::internal::find($function).unwrap().call(&[$(&$argument.as_table()),*]);
        answer.unwrap_or_else(|error| panic!("{error}"))
    }};
}

/// The notes of a call that must succeed, one to a line.
macro_rules! notes {
    ($($call:tt)+) => {
        answer!($($call)+).notes.join("\n")
    };
}

/// The warnings of a call that must succeed, without their prefix.
macro_rules! warnings {
    ($($call:tt)+) => {
        answer!($($call)+).warnings().map(String::from).collect::<Vec<String>>()
    };
}
