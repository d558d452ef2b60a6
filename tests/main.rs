//! The one integration-test binary: the real program, against real servers.

mod api;
mod commands;
mod data_files;
mod docs;
mod layers;
mod library;
#[cfg(unix)]
mod limits;
mod load;
mod modes;
mod output;
mod plans;
mod schemas;
mod seed_files;
mod serve;
mod solver;
mod support;
mod templates;
