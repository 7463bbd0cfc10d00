//! Statistics that serve every model: estimation, diagnostics and tail measures.

pub mod chains;
pub mod correlation;
pub mod diagnostics;
pub mod estimate;
pub mod markov;
pub mod sample;
pub mod student;
pub mod tail;
