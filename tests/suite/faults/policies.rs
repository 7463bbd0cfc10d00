//! Books of policies and their mortality.
