//! Measures the parser alone, on one core: `cargo run --release --example parse_speed LOG...`.
//!
//! Each log is read into memory first. What is timed is cutting it into batches and parsing every
//! field of every record. The last word printed is bytes a second.

use std::time::{Duration, Instant};

use dslag_parse::{Batch, Chunks};

fn main() -> std::io::Result<()> {
    let (mut bytes, mut events, mut time) = (0, 0, Duration::ZERO);
    let mut batch = Batch::default();
    for path in std::env::args_os().skip(1) {
        let log = std::fs::read(path)?;
        let start = Instant::now();
        let mut chunks = Chunks::new(&log[..], 0, 256 << 10);
        while chunks.fill(&mut batch)? {
            batch.parse();
            events += std::hint::black_box(batch.records()).len();
        }
        time += start.elapsed();
        bytes += log.len();
    }
    let speed = bytes as f64 / time.as_secs_f64();
    println!("{events} events in {bytes} bytes, {time:.3?}; bytes a second: {speed:.0}");
    Ok(())
}
