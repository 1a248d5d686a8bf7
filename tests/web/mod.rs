//! `dslag serve`, `dslag cockpit` and the HTML file, short of a browser: `ui/tests` has those tests.

mod cockpit;
mod html;
mod refusals;
mod reports;
pub mod server;
