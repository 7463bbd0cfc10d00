//! Curves and quotes.
