//! The one error type: a kind for programs and a sentence for people.

use std::fmt;

/// What went wrong. Each kind is one status code of the C ABI.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A required pointer is null or misaligned.
    Pointer,
    /// An output buffer is too short.
    Buffer,
    /// An argument or option is invalid.
    Argument,
    /// The data cannot be used as they are.
    Data,
    /// The model is unknown, incomplete or has invalid parameters.
    Model,
    /// The model does not offer this calculation.
    Unsupported,
    /// The calculation has no finite answer for these inputs.
    NoSolution,
    /// A stated size limit was passed.
    Limit,
    /// Memory could not be allocated.
    Memory,
    /// The caller's progress callback stopped the call.
    Cancelled,
    /// A file could not be read or written.
    File,
    /// A fault in esgkit itself.
    Internal,
}

/// A failure, with a sentence that names its cause and, where there is one, the remedy.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// The result of any call that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// An error of this kind with this sentence.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into() }
    }

    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Puts the place where the error arose in front of its message.
    #[doc(hidden)]
    pub fn within(self, place: impl fmt::Display) -> Self {
        Self { kind: self.kind, message: format!("{place}: {}", self.message) }
    }

    /// Whether the call as a whole must stop, as opposed to one of its many parts lacking an answer.
    #[doc(hidden)]
    pub fn is_fatal(&self) -> bool {
        !matches!(self.kind, ErrorKind::Data | ErrorKind::Model | ErrorKind::NoSolution)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// Builds an error from a kind and a format string.
#[macro_export]
macro_rules! error {
    ($kind:ident, $($message:tt)+) => {
        $crate::Error::new($crate::ErrorKind::$kind, format!($($message)+))
    };
}

/// Returns an error.
#[macro_export]
macro_rules! fail {
    ($($error:tt)+) => {
        return Err($crate::error!($($error)+))
    };
}

/// Returns an error unless the condition holds. State what must be true, so that NaN fails it.
#[macro_export]
macro_rules! ensure {
    ($condition:expr, $($error:tt)+) => {
        match $condition {
            true => {}
            false => $crate::fail!($($error)+),
        }
    };
}
