//! The commands of 389 Directory Server and FreeIPA, for the product and version at hand.
//! Each is `None` unless all its parts are known.

mod agreements;
mod data;
mod product;
mod servers;
mod tools;

pub(crate) use agreements::*;
pub(crate) use data::*;
pub(crate) use product::{CA, is_ipa, may_crash_on_cleaning};
pub(crate) use servers::*;
pub(crate) use tools::{dsconf, plain};
