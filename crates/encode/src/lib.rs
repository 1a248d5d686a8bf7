//! Encodes rows as the pages of a Parquet row group. It knows nothing of logs or files.
//!
//! [`Rows`] collects one row group in the form that its pages need, each column by its [`Coding`], and
//! [`Rows::encode`] makes the [`Group`] on any thread. The `parquet` crate writes the page headers. Its value
//! encoders are not used: they hash and compare every value of every column, which takes longer than parsing the logs.

mod pack;
mod pages;
mod rows;
#[cfg(test)]
mod tests;

pub use pages::Group;
pub use rows::{Coding, GROUP_ROWS, Row, Rows};
