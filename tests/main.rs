//! The one integration-test binary: the real program, against real servers.

mod docs;
#[allow(dead_code, unused_imports)]
mod support;
