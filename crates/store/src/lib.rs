//! Stores operations and arrivals as Parquet files under numbered snapshots.

pub mod schema;
