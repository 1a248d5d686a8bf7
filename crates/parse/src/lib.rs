//! Finds and decodes 389 Directory Server access logs and pairs their operations.

mod csn;
mod decode;
pub mod dn;
pub mod event;
pub mod input;
pub mod json;

pub use csn::{Csn, InvalidCsn};
use decode::decode;
