//! Test plans: cases that ask a seeded database as its users would, and say what must come back.
//!
//! A file is parsed into a [`Plan`]. A [`Session`] checks it, fills each case's variables to make a trial, and has a
//! runner (SQL or HTTP) carry that out. The same session can survey the database to write a plan, and can change each
//! policy in turn to judge one.

mod assess;
mod catalog;
mod check;
mod columns;
mod criteria;
mod denial;
mod extract;
#[cfg(test)]
mod fuzz;
pub mod history;
mod http;
mod identity;
mod json;
mod model;
mod mutant;
mod parse;
mod pgtap;
pub mod report;
mod request;
mod response;
mod run;
mod runner;
mod seeded;
mod session;
mod snapshots;
mod sql;
mod store;
pub mod survey;
mod template;
mod trial;
mod unguarded;
mod variables;

pub use assess::Standard;
pub use model::Plan;
pub use parse::parse_duration;
pub use pgtap::HEADER as PGTAP_HEADER;
pub use run::{Outcome, RunOptions};
pub use session::{Destination, Session, paired_plan};
