//! Every public Rust path of the first release. That this compiles is the test, so nothing leaves it.
//!
//! Results may gain fields and variants. What a caller builds may not, and is listed with `is`.

#![allow(unused_imports)]

macro_rules! fields {
    ($type:ident is: $($field:ident)*) => {
        const _: fn($type) -> $type = |value| $type { $($field: value.$field),* };
    };
    ($type:ty: $($field:ident)*) => {
        const _: fn(&$type) = |value| { $(let _ = &value.$field;)* };
    };
}

macro_rules! variants {
    ($type:ident $(::<$text:ty>)?: $($variant:ident)*) => {
        const _: fn(&$type $(<$text>)?) -> bool = |value| matches!(value, $($type::$variant { .. })|*);
    };
}

macro_rules! items {
    ($type:ty: $($item:ident)*) => {
        const _: fn() = || { $(let _ = <$type>::$item;)* };
    };
}

mod parse {
    use dslag_parse::dn::{Normalizer, branch, is_under, is_valid, normalize};
    use dslag_parse::event::{Body, Event, Kind, OpId, Request, Response};
    use dslag_parse::input::limits::{
        DECODER_MEMORY, DIRECTORY_DEPTH, EXPANSION_RATIO, FREE_EXPANSION, MEMBER_HEADER, NESTING,
        SERVERS_IN_FILE, WRAPPED_LINE,
    };
    use dslag_parse::input::{
        Discovery, Error, Identity, Log, LogReader, ServerLogs, Skipped, discover,
    };
    use dslag_parse::json::{
        MAX_DEPTH, Parsed, Parser, csn_in_control, last_boundary, next_boundary, record_len,
    };
    use dslag_parse::pair::{
        MOST_CONNECTIONS, MOST_PENDING, MOST_PENDING_BYTES, Operation, Outcome, Pairer, Place,
        Sender, Session, Sink, Write,
    };
    use dslag_parse::{Batch, Chunks, Csn, InvalidCsn, LONGEST_LINE, Record, Text, UnreadableLine};

    items!(Normalizer: respell);
    fields!(Event::<&[u8]>: time whole_seconds json conn op body);
    fields!(OpId: number internal);
    items!(OpId: NONE external);
    variants!(Body::<&[u8]>: Open Proxied Bound Close Request Result Other);
    fields!(Request::<&[u8]>: kind dn detail dn_cut offered_csn);
    fields!(Response::<&[u8]>: err tag nentries wtime optime etime csn csn_offered notes sid
        bind_dn peer);
    variants!(Kind: Add Modify ModRdn Delete Search Bind Unbind Extended Compare Abandon);
    items!(Kind: ALL name of_tag is_write);
    fields!(Identity: name host port instance version directory addresses);
    items!(Identity: absorb);
    items!(Log: name size first_line plain open);
    items!(LogReader: stored_bytes_read warning);
    fields!(Discovery: servers skipped warnings);
    items!(Discovery: keep_names);
    fields!(ServerLogs: identity named given logs);
    fields!(Skipped: path reason);
    variants!(Error: Absent NoLogs SeveralServers Limit Spool);
    variants!(Parsed: Event Header Unreadable);
    items!(Parser: parse);
    fields!(Operation: time place conn op internal kind dn detail bind_dn peer outcome);
    fields!(Outcome: err nentries wtime optime etime notes csn);
    fields!(Place: file line);
    fields!(Sender: peer sid bind_dn hash);
    fields!(Write: time place duration etime err kind dn dn_cut csn replicated sender inherited
        internal json);
    fields!(Session: started file line ended abandoned changes entries route);
    items!(Pairer: client inherit forget_request);
    items!(Batch: of offset bytes records unreadable lines text parse);
    fields!(Record: event start end line next_line);
    fields!(UnreadableLine: line too_long);
    items!(Chunks::<&[u8]>: new reader offset unfinished fill);
    fields!(Csn is: seconds sequence replica_id subsequence);
    items!(Csn: parse tick digits);
}

mod store {
    use dslag_store::schema::Table as _;
    use dslag_store::upkeep::{
        Compacted, Info, OldSnapshots, Pruned, ServerInfo, SnapshotInfo, TableInfo, Verified,
    };
    use dslag_store::{
        Added, Csn, DataFile, Dataset, Error, FORMAT, IngestOptions, Ingested, InvalidCsn, Keep,
        Location, Progress, Result, Server, Skipped, Snapshot, Table, Unreadable, dn, ingest,
        ingest_temporary,
    };

    fields!(Compacted: snapshot merged_files new_files dropped_snapshots);
    variants!(OldSnapshots: Keep Drop);
    fields!(Info: dataset format snapshot oldest_snapshot pruned_before first_time last_time
        bytes servers tables snapshots);
    fields!(ServerInfo: server host version first_time last_time operations writes bytes
        unreadable);
    fields!(SnapshotInfo: snapshot created);
    fields!(TableInfo: table rows bytes files);
    fields!(Pruned: rows snapshots everything);
    fields!(Verified: snapshots files bytes problems);
    items!(Dataset: open is_at location url object_store file_url object_path snapshot compact
        info preview_prune prune verify);
    variants!(Error: Location NoDataset NotEmpty Empty NewerFormat NoSnapshot Pruned Missing
        Damaged Io Remote Unconditional Input Strict Contended Cancelled Encoding);
    fields!(Added: server lines operations writes);
    fields!(IngestOptions is: strict threads progress cancel);
    fields!(Ingested: snapshot committed servers warnings);
    variants!(Keep: Everything Replication);
    fields!(Progress: done total waiting);
    variants!(Location: Directory S3);
    variants!(Table: Operations Writes Routes Sessions Spans Addresses);
    items!(Table: ALL name schema);
    fields!(DataFile: path table server size rows first_time last_time ticks);
    fields!(Server: name host port version sources unreadable);
    fields!(Skipped: path reason);
    fields!(Snapshot: number created servers paths skipped warnings pruned_before);
    items!(Snapshot: files unreadable);
    fields!(Unreadable: lines file line);
}

mod query {
    use dslag_query::model::{
        Arrival, ArrivalRow, Band, Change, Charts, Clock, Csn, Evidence, Finding, FindingKind, Gap,
        GapStatus, Health, HopRow, Link, LinkBands, Nanos, Notable, PairSeries, Point, Row, Server,
        ServerSeries, Severity, Statistics, Summary, Time,
    };
    use dslag_query::{
        ClockOffsets, ColumnInfo, Error, Options, Precision, Replication, Resources, Result, Rows,
        Sampling, SamplingMode, Session, TableInfo, is_complete, newest, statements, store, tables,
    };

    fields!(Arrival: server time dn duration etime err replicated estimated sender link_lag file
        line);
    fields!(ArrivalRow: time server csn suffix dn global_lag duration etime);
    fields!(Change: id suffix csn dn kind origin global_lag arrivals gaps);
    fields!(Gap: server status age);
    variants!(GapStatus: Missing Skipped Unknown);
    fields!(HopRow: csn from_server to_server lag time suffix dn);
    variants!(Row: Arrival BeginHops Hop);
    fields!(Band: start count minimum median p95 maximum worst);
    fields!(Charts: arrivals hops changes sampled band_width global_bands link_bands hop_bands
        duration_bands);
    fields!(LinkBands: sender receiver bands);
    fields!(PairSeries: from to points);
    fields!(Point: time lag duration change csn suffix dn);
    fields!(ServerSeries: suffix server points);
    fields!(Evidence: server file line time csn note);
    fields!(Finding: kind severity servers start end message next_step changes evidence);
    variants!(FindingKind: Missing ApplyError Stall Backlog Contention SlowOperation ClockSkew
        LogCoverage TotalInit NotSent);
    items!(FindingKind: ALL name);
    variants!(Severity: Critical Warning Info);
    items!(Severity: name);
    fields!(Clock: server offset basis applied);
    fields!(Health: summary newest late);
    fields!(Link: sender receiver lag missing);
    fields!(Notable: slowest missing);
    fields!(Server: server host version first_seen last_seen replica_ids arrivals received
        estimated missing skipped unknown);
    fields!(Statistics: count minimum average median p95 p99 maximum);
    fields!(Summary: global_lag hop_lag arrivals arrivals_by_suffix start end servers links
        clocks findings caveats);
    items!(Csn: parse time replica_id digits);
    items!(Nanos: from_seconds seconds between);
    items!(Rows: schema next);
    variants!(Error: Store Read NoChanges NothingMatches UnknownServer NotTraceable BadSuffix
        Sql Memory Spill Cluster TooWide Output Bug);
    variants!(ClockOffsets: AsLogged Auto Given);
    fields!(Options is: suffixes start end lag_time_lowest etime_lowest replication grace
        addresses clock_offsets anonymous anonymous_entries utc_offset);
    variants!(Precision: Fast Balanced Full);
    variants!(Replication: Any OnlyFully OnlyNot);
    fields!(Resources is: memory_limit cluster);
    fields!(Sampling is: precision max_chart_points mode);
    items!(Sampling: limit);
    variants!(SamplingMode: Auto None);
    items!(Session: changes trace summary charts summary_and_charts notable health open options
        server_names suffixes sql);
    fields!(ColumnInfo: name data_type description);
    fields!(TableInfo: name description columns);
}

mod report {
    use dslag_report::check::{Limits, Objective, Status, Verdict};
    use dslag_report::html::{ASSETS, Asset, Highlights, Timeline, View, embedded_view};
    use dslag_report::parse::{
        Invalid, TypedTime, address, clock_offsets, duration, offset, range, sampling, size,
        suffix, time,
    };
    use dslag_report::rows::{RowFormat, RowWriter};
    use dslag_report::text::{
        Align, Columns, Palette, counted, describe, grouped, period, printable, printable_lines,
        summary, tables, trace,
    };
    use dslag_report::{
        DEFAULT_NAME, Error, Format, Provenance, RecordedOptions, Report, Request, Sources,
        StagedFile, Written, summary_file_name, write_report, write_summary,
    };

    fields!(Objective is: percent within);
    variants!(Status: Ok Warning Unknown Critical);
    items!(Status: exit_code);
    fields!(Limits is: warn crit max_age objective);
    items!(Verdict: metrics status_line judge unknown status);
    fields!(Asset: path text);
    items!(Timeline: of_charts of_changes);
    items!(View: new);
    items!(Highlights: gather);
    items!(TypedTime: start end);
    variants!(RowFormat: Table Csv Json Parquet);
    items!(RowWriter: new encode finish);
    variants!(Align: Left Right);
    variants!(Palette: Plain Colour);
    variants!(Error: Analysis Write);
    items!(Error: writing);
    variants!(Format: Html Json Csv Png);
    items!(Format: ALL name file_name);
    fields!(Request is: directory name formats sampling);
    items!(Request: check);
    fields!(Written: report files);
    fields!(Provenance: version sources options utc_offset sampling);
    fields!(RecordedOptions: suffixes start_time end_time lag_time_lowest etime_lowest
        only_fully_replicated only_not_replicated grace address clock_offset anonymous
        anonymous_entries utc_offset precision max_chart_points sampling_mode);
    fields!(Sources: snapshot configured processed skipped warnings);
    items!(Sources: of);
    items!(StagedFile: create file path commit);
    fields!(Report: summary charts provenance);
    items!(Report: analyse);
}

mod web {
    use dslag_web::{
        Api, Data, Error, HttpServer, SQL_WORKER_FLAG, Settings, answer_on_stdio,
        install_cockpit_package, run_sql_worker,
    };

    fields!(Data is: dataset snapshot options);
    items!(Api: new);
    fields!(Settings is: roots output_dir resources sql_time_limit);
    items!(HttpServer: bind url run);
}

/// The methods that are generic, which only a call can name.
#[expect(dead_code)]
fn generic(
    event: dslag_parse::event::Event<u8>,
    (pairer, sink): (
        &mut dslag_parse::pair::Pairer,
        &mut impl dslag_parse::pair::Sink,
    ),
    (dataset, session): (&dslag_store::Dataset, &dslag_query::Session),
) {
    event.map(u16::from);
    pairer.pair(&dslag_parse::Batch::of(b""), &"access".into(), 1, sink);
    pairer.show_unfinished(sink);
    drop(dataset.check_present([]));
    drop(session.each_row(|_| Ok(())));
    dslag_report::text::Columns::lines(&[], &[vec![String::new()]]);
}

#[test]
fn a_program_of_that_version_gets_its_answer() {
    let logs = crate::support::Capture::named("skew").servers();
    assert_eq!(
        dslag_parse::input::discover(&logs).unwrap().servers.len(),
        4
    );
    let grace: dslag_query::model::Nanos = dslag_report::parse::duration("30s").unwrap();
    assert_eq!(grace, dslag_query::Options::default().grace);
}
