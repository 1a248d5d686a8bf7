//! Writes replication reports as text, JSON, CSV, HTML, PNG and metrics.
