//! Computes replication lag and its diagnosis with DataFusion SQL.
