//! Where the links' time went, and what is still on its way.

use serde::Deserialize;

#[derive(Default)]
pub struct Flow {
    pub parts: Vec<LinkParts>,
    pub paces: Vec<LinkPace>,
    pub long_waits: Vec<LongWait>,
    pub queues: Vec<Queue>,
    pub upstream_arrivals: Vec<UpstreamArrival>,
}

#[derive(Default, Deserialize)]
pub struct LinkParts {
    pub series: usize,
    pub changes: u64,
    pub most_changes: u64,
    pub last_sent: i64,
    pub lag: i64,
    pub queued: i64,
    pub applied: i64,
}

#[derive(Default, Deserialize)]
pub struct LinkPace {
    pub series: usize,
    pub carried: u64,
    pub carrying: i64,
    pub applying: i64,
    pub spent: i64,
}

#[derive(Default, Deserialize)]
pub struct LongWait {
    pub series: usize,
    pub start: i64,
    pub end: i64,
    pub waited_ms: i64,
}

#[derive(Default, Deserialize)]
pub struct Queue {
    pub replica_no: usize,
    pub server_id: usize,
    pub until: i64,
    pub changes: u64,
    pub modifications: u64,
    pub oldest: i64,
    pub first_change: i64,
    pub first_required: Option<i64>,
    pub lately: u64,
    pub just_now: u64,
    pub deliveries: u64,
    pub first_time: Option<i64>,
    pub last_time: Option<i64>,
    pub first_delivered: Option<i64>,
}

#[derive(Deserialize)]
pub struct UpstreamArrival {
    pub change: i64,
    pub server_id: usize,
    pub time: i64,
}
