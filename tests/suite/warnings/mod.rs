//! Warnings that are deserved, and none that are not.
