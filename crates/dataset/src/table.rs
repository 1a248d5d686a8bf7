//! Rows into Parquet files, and back. A [`TableWriter`] appends the row groups that `dslag-encode` makes.

mod read;
mod writer;

pub(crate) use read::copy_rows;
pub use read::{Cells, batches, integers, rewrite};
pub(crate) use writer::{FILE_BYTES, FILE_ROWS};
pub use writer::{TableWriter, empty_rows};
