//! Models' defaults.
