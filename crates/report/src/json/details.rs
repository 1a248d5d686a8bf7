//! A member of the chart JSON's `csnDetails`.

use std::ops::Not;

use chrono::FixedOffset;
use dslag_model::{Change, Csn, Gap, Nanos};
use serde::Serialize;

use crate::clock::{Decimal, Stamp};

/// What lib389 writes for a DN or server that it does not know.
pub(super) const UNKNOWN: &str = "unknown";

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Details<'a> {
    csn: Csn,
    target_dn: &'a str,
    suffix: &'a str,
    global_lag: Nanos,
    origin_server: &'a str,
    origin_included_in_arrivals: bool,
    origin_time: Stamp,
    arrivals: Vec<Arrival<'a>>,
    hops: Vec<Hop<'a>>,
    total_hops: usize,
    server_count: usize,
    replicated_to_all: bool,
    #[serde(skip_serializing_if = "<[Gap]>::is_empty")]
    gaps: &'a [Gap],
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Arrival<'a> {
    server: &'a str,
    timestamp: Stamp,
    relative_delay: Nanos,
    duration: Nanos,
    /// A string in lib389.
    etime: Option<Decimal<9>>,
    #[serde(skip_serializing_if = "Not::not")]
    is_origin: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    hop_from: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    hop_lag: Option<Nanos>,
    #[serde(skip_serializing_if = "Option::is_none")]
    sender: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    link_lag: Option<Nanos>,
    #[serde(skip_serializing_if = "Not::not")]
    estimated: bool,
}

#[derive(Serialize)]
struct Hop<'a> {
    from: &'a str,
    to: &'a str,
    lag: Nanos,
}

pub(super) fn of(change: &Change, zone: FixedOffset) -> Details<'_> {
    let hops: Vec<Hop> = (change.arrivals.windows(2))
        .map(|pair| Hop {
            from: &pair[0].server,
            to: &pair[1].server,
            lag: Nanos::between(pair[0].time, pair[1].time),
        })
        .collect();
    let leading_hops = std::iter::once(None).chain(hops.iter().map(Some));
    let arrivals: Vec<Arrival> = (change.arrivals.iter().zip(leading_hops))
        .map(|(arrival, hop)| Arrival {
            server: &arrival.server,
            timestamp: Stamp::Iso(arrival.time, zone),
            relative_delay: Nanos::between(change.arrivals[0].time, arrival.time),
            duration: arrival.duration.unwrap_or_default(),
            etime: arrival.etime.map(Decimal),
            is_origin: change.origin.as_ref() == Some(&arrival.server),
            hop_from: hop.map(|hop| hop.from),
            hop_lag: hop.map(|hop| hop.lag),
            sender: arrival.sender.as_deref(),
            link_lag: arrival.link_lag,
            estimated: arrival.estimated,
        })
        .collect();
    Details {
        csn: change.csn,
        target_dn: change.dn.as_deref().unwrap_or(UNKNOWN),
        suffix: &change.suffix,
        // lib389 has zero for a change that one server logged.
        global_lag: change.global_lag.unwrap_or_default(),
        origin_server: change.origin.as_deref().unwrap_or(UNKNOWN),
        origin_included_in_arrivals: arrivals.iter().any(|arrival| arrival.is_origin),
        origin_time: Stamp::Iso(change.csn.time(), zone),
        total_hops: hops.len(),
        server_count: arrivals.len(),
        replicated_to_all: change.gaps.is_empty(),
        gaps: &change.gaps,
        arrivals,
        hops,
    }
}
