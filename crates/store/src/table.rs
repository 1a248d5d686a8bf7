//! Rows into Parquet files, and back.
//!
//! [`Rows`] collects one row group in the form that its pages need, [`Rows::encode`] makes the
//! pages on any thread, and a [`TableWriter`] appends the groups in order. The `parquet` crate
//! writes the page headers and the footer. Its value encoders are not used: they hash and compare
//! every value of every column, which takes longer than parsing the logs (see docs/performance.md).

mod encode;
mod pack;
mod read;
mod rows;
#[cfg(test)]
mod tests;
mod writer;

pub(crate) use read::{Cells, batches, copy_rows, integers, rewrite};
pub(crate) use rows::{GROUP_ROWS, Rows};
pub(crate) use writer::{FILE_BYTES, FILE_ROWS, TableWriter};
