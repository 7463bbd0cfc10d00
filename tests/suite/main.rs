//! The integration tests, in one program so that they link once. Unit tests sit beside the code.

#[macro_use]
mod support;

mod abi;
mod alternatives;
mod catalogue;
mod command;
mod deterministic;
mod dlm;
mod downloads;
mod economies;
mod effects;
mod engine;
mod examples;
mod faults;
mod garch;
mod generated;
mod hardy;
mod heston;
mod historical;
mod layouts;
mod limits;
mod manual;
mod market;
mod odd_values;
mod policies;
mod price_paths;
mod projection;
mod reading;
mod real_world;
mod regression;
mod restarts;
mod returns;
mod saved_files;
mod sets;
mod stored_models;
mod surfaces;
mod threads;
mod uncertainty;
mod user_text;
mod validation;
mod warnings;
mod wilkie;
