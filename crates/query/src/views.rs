//! The list of the views in `sql/`.

/// Where a view is computed. A scope leaves the views of a lower level to its parent, which
/// shares them among its children.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Level {
    /// Once for a snapshot.
    Topology,
    /// Once for a range of changes.
    Changes,
    /// For each use, with the variables of that use.
    Query,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Keep {
    /// Becomes part of each query that reads it.
    No,
    /// Computed once.
    Yes,
    /// Computed once in each slice. It is too large to fetch from a cluster, where it is a plain view.
    InSlice,
}

#[derive(Debug)]
pub(crate) struct View {
    pub name: &'static str,
    pub sql: &'static str,
    pub level: Level,
    pub keep: Keep,
    /// What `${rows}` stands for, in a file that serves several views.
    pub rows: Option<&'static str>,
}

macro_rules! views {
    ($($level:ident $directory:literal { $($name:ident $(= $file:ident($rows:ident))? : $keep:ident,)* })*) => {
        &[$($(View {
            name: stringify!($name),
            sql: views!(@sql $directory $($file)? $name),
            level: Level::$level,
            keep: Keep::$keep,
            rows: views!(@rows $($rows)?),
        },)*)*]
    };
    (@sql $directory:literal $file:ident $($name:ident)?) => {
        include_str!(concat!("../sql/", $directory, "/", stringify!($file), ".sql"))
    };
    (@rows) => { None };
    (@rows $rows:ident) => { Some(stringify!($rows)) };
}

const VIEWS: &[View] = views! {
    Topology "topology" {
        extent: No,
        discovered_suffixes: No,
        all_routes: Yes,
        peers: Yes,
        routes_with_sender = with_sender(every_route): No,
        route_facts: Yes,
        receipts: Yes,
        origins: Yes,
        holders: Yes,
        silent_servers: No,
        silent_sessions: No,
        silent_sessions_with_sender = with_sender(silent_sessions): No,
        silent_holders: Yes,
        replicas: Yes,
        route_keys: Yes,
        stretches: No,
        breaks: Yes,
        coverage: Yes,
        json_client_writes: Yes,
        unowned_changes: Yes,
        json_origins: Yes,
        estimates: Yes,
    }
    Changes "changes" {
        tick_range: No,
        tick_counts: No,
        entry_changes: No,
        wanted_writes: No,
        candidates: InSlice,
        estimated_candidates: No,
        repeats: InSlice,
        first_arrivals: InSlice,
        change_facts: InSlice,
        arrival_facts: InSlice,
        arrival_points: No,
        odd_arrivals: Yes,
        hop_facts: No,
        windowed_hops: No,
        link_facts: No,
        absences: Yes,
        change_entries: No,
        arrival_entries: No,
        arrival_details: No,
        arrival_rows: No,
        hop_rows: No,
    }
    Changes "analysis" {
        arrival_totals: Yes,
        filter_counts: No,
        notable: Yes,
        recent_sessions: No,
        session_facts: Yes,
        working_sessions: No,
        beats: Yes,
        link_floors: Yes,
        pair_clocks: Yes,
        pair_windows: No,
        initialised: No,
        expectations: Yes,
        gap_facts: Yes,
    }
    Changes "topology" {
        sessions_with_sender = with_sender(recent_sessions): No,
    }
    Changes "findings" {
        shortfalls: Yes,
        unsent: No,
        periods: Yes,
        stalls: No,
        backlogs: No,
        refusals: No,
        slow_operations: No,
        apply_errors: No,
        total_inits: No,
    }
    Query "analysis" {
        binned: No,
        bins: Yes,
        wanted_bins: Yes,
        wanted_lags: Yes,
        statistics: No,
        late_changes: No,
        cells: Yes,
        wanted_cells: Yes,
        indexed_points: Yes,
        samples: No,
        points: No,
        band_bins: Yes,
        band_figures: Yes,
        bands: No,
        wanted_gaps: No,
    }
    Query "tables" {
        replica_names: Yes,
        pair_names: Yes,
        named_arrivals = named(arrival_entries): No,
        named_changes = named(change_entries): No,
        named_hops = named(hop_facts): No,
        named_links = named(link_facts): No,
        named_gaps = named(gap_facts): No,
        public_operations = operations(operations): No,
        public_arrivals = arrivals(named_arrivals): No,
        public_changes = changes(named_changes): No,
        public_hops = hops(named_hops): No,
        public_links = links(named_links): No,
        public_gaps = gaps(named_gaps): No,
        public_sessions = sessions(session_facts): No,
        public_clocks = clocks(clock_offsets): No,
        public_servers = servers(server_list): No,
        public_findings = findings(finding_list): No,
    }
};

pub(crate) fn find(name: &str) -> Option<&'static View> {
    VIEWS.iter().find(|view| view.name == name)
}

/// Every word in the views, and so every function that they call.
pub(crate) fn words() -> impl Iterator<Item = &'static str> {
    let is_break = |letter: char| !letter.is_ascii_alphanumeric() && letter != '_';
    let in_variables = ["arrow_cast"];
    VIEWS
        .iter()
        .flat_map(move |view| view.sql.split(is_break))
        .chain(in_variables)
}
