//! Books of guarantees.
