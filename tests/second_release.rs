//! Every public Rust path of the second release. That this compiles is the test, so nothing leaves it.

#![allow(unused_imports)]

use dslag_clocks::{
    Basis as _, Clocks as _, Course as _, Link as _, Offset as _, Pair as _, Server as _,
    Unsteady as _, Window as _,
};
use dslag_csn::{Csn as _, InvalidCsn as _};
use dslag_diagnosis::{
    Diagnosis as _, Facts as _, Logs as _, Move as _, PASSED_OVER as _, Settings as _,
    facts::{
        ApplyError as _, Backlog as _, Break as _, BreakKind as _, Burst as _, Causes as _,
        Conflict as _, Coverage as _, CsnLead as _, Cured as _, Dse as _, EstimatedStall as _,
        Event as _, EventKind as _, Facts as _, Host as _, Lapse as _, Probe as _, Reason as _,
        Receipt as _, Refusal as _, Replica as _, SharedId as _, Shortfall as _, Sign as _,
        SignKind as _, SlowOperation as _, Stall as _, Standing as _, Suspect as _, Topology as _,
        TotalInit as _, Traffic as _, Unsent as _, Wait as _,
    },
};
use dslag_dse::{
    Agreement as _, Config as _, Error as _, KEPT as _, MOST_BYTES as _, Replica as _, Role as _,
    Schedule as _,
};
use dslag_engine::{
    Bounds as _, Code as _, Engine as _, Error as _, Fault as _, FileError as _, Files as _,
    Group as _, Keep as _, Level as _, Lookup as _, Provider as _, Result as _, Rows as _,
    Scan as _, Scope as _, Spool as _, Statement as _, Timestamp as _, UserViews as _, Value as _,
    Variables as _, View as _, in_memory as _, integers as _, is_complete as _, quoted as _,
    slices::{Keys as _, are_needed as _, cut as _, each as _, gather as _},
    statements as _, texts as _,
};
use dslag_input::{
    Discovery as _, Error as _, Guarded as _, Hole as _, Identity as _, Likeness as _, Log as _,
    LogReader as _, Mirror as _, MirroredFile as _, ReadRecords as _, Record as _, ServerLogs as _,
    Skipped as _, dse as _,
    limits::{
        DECODER_MEMORY as _, DIRECTORY_DEPTH as _, EXPANSION_RATIO as _, FREE_EXPANSION as _,
        MEMBER_HEADER as _, NESTING as _, PROCESSES_OF_HOST as _, SERVERS_IN_FILE as _,
        WRAPPED_LINE as _, ZIP_IN_MEMORY as _,
    },
    printable as _, split_name as _, without_margin as _,
};
use dslag_model::{
    Agreement as _, Arrival as _, ArrivalRow as _, Band as _, Cause as _, Change as _, Charts as _,
    Clock as _, Command as _, Csn as _, EstimatedLag as _, Evidence as _, Finding as _,
    FindingKind as _, Gap as _, GapStatus as _, Health as _, HopRow as _, Initialisation as _,
    Link as _, LinkBands as _, LogLine as _, Nanos as _, Notable as _, PairSeries as _, Point as _,
    Replica as _, Row as _, Server as _, ServerSeries as _, Severity as _, Spell as _, State as _,
    Statistics as _, Summary as _, Tally as _, Time as _, Wait as _, Waiting as _, Writer as _,
    Writers as _, nanos as _, time as _,
};
use dslag_options::{
    ClockOffsets as _, Options as _, Precision as _, Replication as _, Resources as _,
    Sampling as _, SamplingMode as _,
    parse::{
        Invalid as _, TypedTime as _, address as _, clock_offsets as _, duration as _, offset as _,
        range as _, sampling as _, size as _, suffix as _, time as _,
    },
};
use dslag_parse::{
    Batch as _, Chunks as _, Csn as _, InvalidCsn as _, LONGEST_LINE as _, Record as _, Text as _,
    UnreadableLine as _,
    dn::{
        Normalizer as _, ancestors as _, branch as _, is_under as _, is_valid as _, normalize as _,
        renamed as _,
    },
    errors::{
        Entries as _, Entry as _, Kind as _, LONGEST_MESSAGE as _, Message as _, zone_of as _,
    },
    event::{Body as _, Event as _, Kind as _, OpId as _, Request as _, Response as _},
    input::{
        Discovery as _, Error as _, Guarded as _, Hole as _, Identity as _, Likeness as _,
        Log as _, LogReader as _, Mirror as _, MirroredFile as _, ReadRecords as _, Record as _,
        ServerLogs as _, Skipped as _, discover as _, discover_within as _, dse as _,
        limits::{
            DECODER_MEMORY as _, DIRECTORY_DEPTH as _, EXPANSION_RATIO as _, FREE_EXPANSION as _,
            MEMBER_HEADER as _, NESTING as _, PROCESSES_OF_HOST as _, SERVERS_IN_FILE as _,
            WRAPPED_LINE as _, ZIP_IN_MEMORY as _,
        },
        printable as _, split_name as _, without_margin as _,
    },
    is_whole as _,
    json::{
        MAX_DEPTH as _, Parsed as _, Parser as _, csn_in_control as _, last_boundary as _,
        next_boundary as _, record_len as _,
    },
    pair::{
        MOST_CONNECTIONS as _, MOST_PENDING as _, MOST_PENDING_BYTES as _, Operation as _,
        Outcome as _, Pairer as _, Place as _, Sender as _, Session as _, Sign as _, SignKind as _,
        Sink as _, Write as _, address as _,
    },
};
use dslag_query::{
    ClockOffsets as _, ColumnInfo as _, Corrected as _, Corrections as _, Error as _, Options as _,
    Precision as _, Replication as _, Resources as _, Result as _, Rows as _, Sampling as _,
    SamplingMode as _, Script as _, Session as _, TableInfo as _, is_complete as _, model as _,
    newest as _, statements as _, store as _, tables as _,
};
use dslag_report::{
    DEFAULT_NAME as _, Error as _, Format as _, Provenance as _, RecordedOptions as _, Report as _,
    Request as _, Sources as _, StagedFile as _, Written as _,
    check::{Limits as _, Objective as _, Status as _, Threshold as _, Verdict as _},
    html::{
        ASSETS as _, Asset as _, Highlights as _, Timeline as _, View as _, embedded_view as _,
    },
    parse as _,
    rows::{RowFormat as _, RowWriter as _},
    summary_file_name as _,
    text::{
        Align as _, Columns as _, Palette as _, Screen as _, counted as _, describe as _,
        grouped as _, period as _, printable as _, printable_lines as _, summary as _, tables as _,
        trace as _,
    },
    write_report as _, write_summary as _,
};
use dslag_ssh::{
    BadUrl as _, Copied as _, Error as _, Fetched as _, Known as _, Settings as _, Url as _,
    fetch as _, is_user_name as _,
};
use dslag_store::{
    Added as _, Csn as _, DataFile as _, Dataset as _, Dse as _, Error as _, FORMAT as _,
    IngestOptions as _, Ingested as _, InvalidCsn as _, Keep as _, Location as _, Progress as _,
    Remote as _, Result as _, Server as _, Skipped as _, Snapshot as _, Table as _, Unreached as _,
    Unreadable as _, dn as _, dse as _, ingest as _, ingest_remote as _, ingest_temporary as _,
    ingest_temporary_remote as _, ingest_temporary_within as _, remote_path as _,
    schema::{Table as _, pooled_under as _},
    split_name as _, ssh as _,
    upkeep::{
        Compacted as _, Decision as _, DecisionKind as _, Info as _, OldSnapshots as _,
        Pruned as _, ServerInfo as _, SnapshotInfo as _, Subject as _, TableInfo as _,
        Verified as _,
    },
};
use dslag_suffixes::{Evidence as _, Suffix as _, discover as _};
use dslag_web::{
    Api as _, Data as _, Error as _, HttpServer as _, SQL_WORKER_FLAG as _, Settings as _,
    answer_on_stdio as _, install_cockpit_package as _, run_sql_worker as _,
};
