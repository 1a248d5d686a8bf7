//! The views of `sql/`: at which level each is computed, whether it is kept, and which groups of
//! [`variables`](crate::variables) it takes. `name = file(table)` is a file whose `${rows}` is that table.

#[cfg(test)]
mod cases;
#[cfg(test)]
mod tests;

use std::hash::Hash;

use dslag_engine::{Keep, Level, Variables, View};
use xxhash_rust::xxh3::Xxh3;

use crate::variables::Thresholds;

/// Tells what was worked out from these premises, by these views, from anything else.
pub(crate) fn fingerprint<'a>(premises: impl IntoIterator<Item = &'a str>) -> u64 {
    let code = (VIEWS.iter().map(|view| view.sql)).chain([env!("CARGO_PKG_VERSION")]);
    let mut hasher = Xxh3::new();
    code.for_each(|part| part.hash(&mut hasher));
    dslag_thresholds::VALUES.hash(&mut hasher);
    premises.into_iter().for_each(|part| part.hash(&mut hasher));
    hasher.digest()
}

macro_rules! views {
    ($($level:ident $directory:literal { $($name:ident $(= $file:ident($rows:ident))? : $keep:ident $(takes [$($group:ident),*])?,)* })*) => {
        &[$($(View {
            name: stringify!($name),
            sql: views!(@sql $directory $($file)? $name),
            level: Level::$level,
            keep: Keep::$keep,
            takes: &[Thresholds::GROUP, $($(crate::variables::$group::GROUP),*)?],
            rows: views!(@rows $($rows)?),
        },)*)*]
    };
    (@sql $directory:literal $file:ident $($name:ident)?) => {
        include_str!(concat!("../../sql/", $directory, "/", stringify!($file), ".sql"))
    };
    (@rows) => { None };
    (@rows $rows:ident) => { Some(stringify!($rows)) };
}

pub(crate) const VIEWS: &[View] = views! {
    Slice "suffixes" {
        branches: No,
        branches_apart: No takes [Slice],
        branches_together: No takes [Slice],
    }
    Snapshot "topology" {
        extent: No,
        own_addresses: No,
        mixed_routes: Yes,
        all_routes: Yes takes [Specials],
        leases: Yes,
        peers: Yes,
        routes_with_sender = with_sender(every_route): No,
        placed_routes: Yes takes [Servers],
        carriers: No,
        last_edits: No,
        route_facts: Yes,
        results_alone: Yes,
        receipts: Yes,
        shared_ids: Yes,
        origins: Yes,
        holders: Yes,
        silent_servers: No,
        silent_sessions: No,
        silent_sessions_with_sender = with_sender(silent_sessions): No,
        silent_holders: Yes,
        replicas: Yes,
        route_keys: Yes takes [Servers],
        stretches: No,
        breaks: Yes,
        coverage: Yes,
        json_client_writes: Yes takes [Specials],
        unowned_changes: Yes takes [Specials],
        json_origins: Yes,
        estimates: Yes,
        relayed: Yes,
        common_changes: Yes takes [Numbering],
    }
    Use "topology" {
        carried: No takes [Specials, Carried],
    }
    Snapshot "causes" {
        stored_messages: No takes [Catalogue],
        known_events: No,
    }
    Snapshot "gaps" {
        cleaned_ids: Yes,
        departures: Yes,
        retirements: Yes,
        unanswered_requests: Yes,
        supplier_routes: Yes,
    }
    Slice "changes" {
        tick_range: No takes [Logged],
        tick_counts: No takes [Slice],
        entry_changes: No takes [Specials, Numbering],
        entry_matches: No,
        entry_renames: No,
        wanted_writes: No,
        candidates: InSlice takes [Specials, Numbering, Correction, Filters, Slice],
        estimated_candidates: No takes [Servers, Numbering, Filters, Slice],
        repeats: InSlice takes [Servers],
        first_arrivals: InSlice,
        change_facts: InSlice takes [Servers, Numbering, Filters],
        arrival_facts: InSlice,
        arrival_points: No,
        odd_arrivals: Yes takes [Servers],
        hop_facts: No takes [Servers, Numbering],
        windowed_hops: No takes [Servers],
        arrival_times: No takes [Numbering],
        session_starts: No takes [Servers, Period],
        link_facts: No takes [Servers, Numbering],
        incomplete_changes: InSlice takes [Numbering],
        unsent_changes: Yes,
        absences: Yes takes [Numbering],
        csn_spans: Yes takes [Servers, Numbering],
        unsourced: Yes,
        origin_beats: Yes takes [Servers, Numbering],
        change_entries: No,
        arrival_entries: No,
        arrival_details: No,
        arrival_rows: No takes [Servers],
        hop_rows: No takes [Servers],
    }
    Slice "analysis" {
        arrival_totals: Yes,
        replicated_changes: No,
        unmeasured: No,
        filter_counts: No takes [Filters],
        range_totals: No,
        slowest_changes: Yes,
        slowest_link: No,
        oldest_missing: Yes takes [Filters],
        recent_sessions: No takes [Period],
        placed_sessions: No,
        session_facts: Yes,
        working_sessions: No takes [Servers],
        all_sessions: No,
        beats: Yes takes [Servers, Numbering, Beats],
        all_beats: No,
        link_floors: Yes,
        pair_clocks: Yes takes [Servers],
        pair_windows: No takes [Servers, Windows],
        estimated_waits: Yes takes [Numbering],
        true_waits: No,
        estimated_lag: No,
    }
    Slice "gaps" {
        initialised: No,
        standings: Yes,
        expectations: Yes takes [Numbering],
        far_conflicts: No takes [Numbering, Beats],
        contested_entries: Yes takes [Specials, Contested],
        collisions: Yes takes [Specials, Numbering, Contested],
        double_adds: No,
        superseded: No,
        superseded_changes: Yes,
        refusable_changes: Yes takes [Specials, Numbering],
        doubted_changes: Yes takes [Numbering],
        settled_changes: No,
        open_absences: No takes [Numbering],
        witnesses: No takes [Specials],
        possible_losses: Yes takes [Numbering],
        writes_after_losses = later_writes(possible_losses): Yes,
        unlogged_arrivals: Yes,
        ends_near_losses = stretch_ends(possible_losses): No,
        skipped_in_order: Yes,
        placed_gaps: Yes takes [Numbering, Filters],
        feeders: Yes,
        doubted_links: Yes,
        sender_changes: Yes takes [Specials, Numbering, Period],
        attempts: Yes takes [Servers],
        working_links: Yes takes [Servers],
        held_back: Yes,
        refused_changes: Yes,
        gap_facts: Yes takes [Numbering, Slice],
        all_gaps: No takes [Numbering],
    }
    Slice "topology" {
        sessions_with_sender = with_sender(recent_sessions): No,
    }
    Slice "findings" {
        shortfalls: Yes takes [Numbering, Filters],
        unsent: No,
        periods: Yes,
        stalls: No takes [Servers],
        backlogs: Yes takes [Servers],
        refusals: No,
        slow_operations: No takes [Servers],
        failed_writes: Yes takes [Specials, Numbering, Logged],
        apply_errors: No,
        failed_changes: No,
        gap_totals: No takes [Filters],
        total_inits: Yes,
        estimated_stalls: No takes [Numbering],
        csn_leads: No,
        conflicts: No takes [Filters],
    }
    Slice "pace" {
        link_parts: Yes takes [Servers, Numbering],
        link_paces: No takes [Servers, Filters],
        long_waits: No takes [Servers, Filters],
        queues: No takes [Servers, Numbering, Filters],
        upstream_arrivals: No takes [Servers],
    }
    Use "pace" {
        part_bands: No takes [Banding],
    }
    Slice "causes" {
        event_facts: No,
        sign_facts: Yes,
        traffic: Yes,
        watched_links: Yes,
        lapses: No takes [Filters],
        bursts: No,
        cured: No,
    }
    Slice "state" {
        waits: No takes [Numbering, Filters],
        spread: Yes,
    }
    Slice "past" {
        failed_arrivals: No,
        past_failures = with_slot(failed_arrivals): No takes [Numbering],
        past_absences = with_slot(absences): No takes [Numbering],
        refusable_unsent: No,
        past_unsent = with_slot(refusable_unsent): No takes [Numbering],
        past_superseded = with_slot(superseded_changes): No takes [Numbering],
        past_double_adds = with_slot(double_adds): No takes [Numbering],
        past_spread: No takes [Numbering],
        past_beats: No,
        past_spans: No,
        past_sessions: No,
        later_sessions: No takes [Period],
    }
    Use "past" {
        troubled_slots: Yes takes [Numbering],
        lasting_absences: No takes [Numbering],
        lasting_beats: No takes [Blocks],
        lasting_spans: No takes [Blocks],
        lasting_sessions: No takes [Blocks],
        absent_writes: Yes takes [Numbering],
        absent_entries: Yes,
        next_writes: No,
        past_witnesses: No,
        later_witnesses: No takes [Slice],
    }
    Use "gaps" {
        writes_after_absences = later_writes(absent_entries): Yes,
        all_stretch_ends = stretch_ends(route_keys): Yes,
    }
    Snapshot "past" {
        premises: No,
    }
    Use "state" {
        searched: Yes,
        suspects: No takes [Numbering, Filters],
        probes: No takes [Logged],
    }
    Use "analysis" {
        binned: No takes [Measure],
        bins: Yes,
        wanted_bins: Yes,
        wanted_lags: Yes,
        statistics: No,
        clock_steps: No takes [Servers, Numbering],
        late_changes: No takes [Objective, Filters],
        cells: Yes takes [Sample],
        wanted_cells: Yes takes [Sample],
        indexed_points: No takes [Sample],
        samples: No,
        points: No takes [Sample],
        band_bins: Yes takes [Banding],
        band_figures: Yes takes [Banding],
        bands: No takes [Banding],
        wanted_gaps: No takes [Numbering],
    }
    Use "charts" {
        waiting_spans: No takes [Servers, Numbering, Buckets],
        waiting_ticks: Yes takes [Buckets],
        waiting: No takes [Buckets],
        written: Yes takes [Buckets],
        writers: No,
        nearby_writes: Yes takes [Specials, Numbering, Near],
        log_lines: Yes takes [Near],
        nearby_lines: No,
    }
    Use "tables" {
        replica_names: Yes,
        pair_names: Yes takes [Servers],
        named_arrivals = named(arrival_entries): No takes [Numbering],
        named_changes = named(change_entries): No takes [Numbering],
        named_hops = named(hop_facts): No takes [Numbering],
        named_links = named(link_facts): No takes [Numbering],
        named_gaps = named(all_gaps): No takes [Numbering],
        named_estimates = named(estimated_waits): No takes [Numbering],
        public_operations = operations(operations): No takes [Shown],
        public_arrivals = arrivals(named_arrivals): No takes [Shown],
        public_changes = changes(named_changes): No takes [Shown],
        public_hops = hops(named_hops): No,
        public_links = links(named_links): No,
        public_gaps = gaps(named_gaps): No takes [Filters],
        public_sessions = sessions(placed_sessions): No takes [Shown],
        public_clocks = clocks(clock_offsets): No,
        public_servers = servers(server_list): No takes [Shown],
        public_findings = findings(finding_list): No,
        public_replicas = replica_states(replica_list): No,
        public_events = events(events): No takes [Shown],
        public_agreements = agreements(agreement_list): No,
        public_ruvs = ruvs(ruv_list): No,
        public_estimated_lags = estimated_lags(named_estimates): No,
    }
};
