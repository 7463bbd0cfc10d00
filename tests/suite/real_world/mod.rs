//! The Academy's generator, joint regimes and the cascade's further work.
