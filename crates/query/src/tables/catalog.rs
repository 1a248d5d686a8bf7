//! The tables of `dslag query`: their columns, types and meanings.

use arrow::datatypes::{DataType, TimeUnit};

#[derive(Clone, Copy)]
pub(crate) enum Type {
    Text,
    Integer,
    Seconds,
    Time,
    Flag,
}

impl Type {
    pub fn name(self) -> &'static str {
        match self {
            Type::Text => "text",
            Type::Integer => "integer",
            Type::Seconds => "seconds",
            Type::Time => "timestamp",
            Type::Flag => "boolean",
        }
    }

    /// `text` is the type of the stored strings, which need then not be copied.
    pub fn arrow(self, text: &DataType) -> DataType {
        match self {
            Type::Text => text.clone(),
            Type::Integer => DataType::Int64,
            Type::Seconds => DataType::Float64,
            Type::Time => DataType::Timestamp(TimeUnit::Nanosecond, Some("UTC".into())),
            Type::Flag => DataType::Boolean,
        }
    }
}

pub(crate) type Column = (&'static str, Type, &'static str);

pub(crate) struct Table {
    pub name: &'static str,
    pub description: &'static str,
    pub columns: &'static [Column],
}

use Type::{Flag, Integer, Seconds, Text, Time};

const SUFFIX: Column = ("suffix", Text, "The change's suffix");
const CSN: Column = (
    "csn",
    Text,
    "The change's CSN, which is unique within its suffix",
);
const FILE: Column = (
    "file",
    Text,
    "The log file, as it was named when it was read",
);
const LINE: Column = ("line", Integer, "The line in that file");

pub(crate) const TABLES: &[Table] = &[
    Table {
        name: "operations",
        description: "One row for each LDAP operation",
        columns: &[
            ("server", Text, "The server that logged it"),
            ("time", Time, "When it was requested, as logged"),
            (
                "conn",
                Integer,
                "The connection's number, which starts again after a restart",
            ),
            ("op", Integer, "Its number on the connection"),
            (
                "kind",
                Text,
                "ADD, MOD, MODRDN, DEL, SRCH, BIND, UNBIND, EXT, CMP or ABANDON",
            ),
            ("dn", Text, "The entry, or a search's base"),
            ("filter", Text, "A search's filter"),
            ("bind_dn", Text, "Who the connection was bound as"),
            ("client_ip", Text, "Where the connection came from"),
            (
                "err",
                Integer,
                "The LDAP result code; NULL without a RESULT",
            ),
            ("nentries", Integer, "How many entries it returned"),
            ("wtime", Seconds, "How long it waited for a worker"),
            ("optime", Seconds, "How long the worker took"),
            ("etime", Seconds, "How long it took in all"),
            (
                "notes",
                Text,
                "The server's notes, such as U for an unindexed search",
            ),
            ("csn", Text, "The CSN of a write"),
            ("internal", Flag, "Made by the server or a plugin"),
            FILE,
            LINE,
            ("oid", Text, "An extended operation's OID"),
        ],
    },
    Table {
        name: "arrivals",
        description: "One row for each change on each server",
        columns: &[
            ("server", Text, "Where it arrived"),
            SUFFIX,
            CSN,
            ("time", Time, "When its RESULT was logged"),
            ("dn", Text, "The entry, as this server spelled it"),
            ("kind", Text, "ADD, MOD, MODRDN or DEL"),
            ("duration", Seconds, "From the request to the RESULT"),
            (
                "etime",
                Seconds,
                "How long it took, as the server reports it",
            ),
            ("err", Integer, "The LDAP result code"),
            ("replicated", Flag, "Received in a replication session"),
            (
                "sender",
                Text,
                "The server that sent it, where that is known",
            ),
            (
                "estimated",
                Flag,
                "Matched by DN, kind and order, as a JSON log gives a client's write no CSN",
            ),
            FILE,
            LINE,
        ],
    },
    Table {
        name: "changes",
        description: "One row for each change",
        columns: &[
            SUFFIX,
            CSN,
            ("replica_id", Integer, "The replica id in its CSN"),
            ("dn", Text, "The entry"),
            (
                "origin",
                Text,
                "The server that owns the replica id, where that is known",
            ),
            ("first_seen", Time, "Its first arrival"),
            ("last_seen", Time, "Its last arrival"),
            (
                "global_lag",
                Seconds,
                "From the first arrival to the last. NULL if only one server logged it",
            ),
            ("servers", Integer, "How many servers logged it"),
        ],
    },
    Table {
        name: "hops",
        description: "One row for each two arrivals of a change that follow each other in time",
        columns: &[
            SUFFIX,
            CSN,
            (
                "from_server",
                Text,
                "Where it arrived before, which need not be the sender",
            ),
            ("to_server", Text, "Where it arrived next"),
            ("time", Time, "The later arrival"),
            ("lag", Seconds, "The time between the two"),
        ],
    },
    Table {
        name: "links",
        description: "One row for each delivery whose arrival on its sender is known",
        columns: &[
            SUFFIX,
            CSN,
            ("sender", Text, "The server that really sent it"),
            ("receiver", Text, "The server that received it"),
            ("time", Time, "Its arrival on the receiver"),
            (
                "lag",
                Seconds,
                "From its arrival on the sender to that on the receiver",
            ),
            (
                "waited",
                Seconds,
                "Of the lag, until the session that carried it began",
            ),
            (
                "queued",
                Seconds,
                "From then until the receiver had its request",
            ),
            ("applied", Seconds, "From then to its RESULT: its own write"),
        ],
    },
    Table {
        name: "gaps",
        description: "One row for each change that a server should have and did not log",
        columns: &[
            SUFFIX,
            CSN,
            ("server", Text, "The server that lacks it"),
            ("status", Text, "missing, skipped or unknown"),
            (
                "age",
                Seconds,
                "How long the server's log goes on after the change was made",
            ),
            ("reason", Text, "What the status rests on"),
        ],
    },
    Table {
        name: "sessions",
        description: "One row for each replication session or attempt",
        columns: &[
            ("receiver", Text, "The server that logged it"),
            (
                "sender",
                Text,
                "The server that started it, where that is known",
            ),
            ("started", Time, "Its start request"),
            (
                "ended",
                Time,
                "Its end; NULL if it was refused, broke off or still runs",
            ),
            ("changes", Integer, "How many changes it carried"),
            (
                "entries",
                Integer,
                "How many entries it carried, in a total initialisation",
            ),
            (
                "suffix",
                Text,
                "Its suffix, where a write on its connection tells",
            ),
            ("peer", Text, "The sender's address"),
            ("conn", Integer, "The connection's number"),
            FILE,
            LINE,
        ],
    },
    Table {
        name: "clocks",
        description: "One row for each server's clock",
        columns: &[
            ("server", Text, "The server"),
            (
                "offset_seconds",
                Seconds,
                "How far it is ahead of the reference; NULL without a link",
            ),
            (
                "basis",
                Text,
                "reference, two_way, idle_floor, early_arrivals, assumed or no_link",
            ),
            (
                "steady",
                Flag,
                "False if it stepped or drifts within the data",
            ),
        ],
    },
    Table {
        name: "servers",
        description: "One row for each server",
        columns: &[
            ("server", Text, "Its name"),
            ("host", Text, "Its host, where the logs tell"),
            ("version", Text, "Its version, where the logs tell"),
            ("first_seen", Time, "The first line of its logs"),
            ("last_seen", Time, "The last line of its logs"),
        ],
    },
    Table {
        name: "findings",
        description: "One row for each finding of the report",
        columns: &[
            ("rank", Integer, "1 for the worst"),
            ("kind", Text, "missing, stall, and so on"),
            ("severity", Text, "critical, warning or info"),
            (
                "servers",
                Text,
                "The servers concerned, separated by commas",
            ),
            ("started", Time, "When it began"),
            ("ended", Time, "When it ended, or was last seen"),
            ("changes", Integer, "How many changes it touched"),
            ("message", Text, "What happened"),
            ("next_step", Text, "The cure, or what to check next"),
            (
                "cause",
                Text,
                "Why, in a word; NULL if the logs do not show",
            ),
            ("explanation", Text, "The same in a sentence"),
            ("commands", Text, "What to run, and where; one to a line"),
            ("query", Text, "SQL that lists what only one side holds"),
        ],
    },
    Table {
        name: "replicas",
        description: "One row for each suffix on each server, at the end of the logs",
        columns: &[
            ("server", Text, "The server"),
            ("suffix", Text, "The suffix; NULL if the log does not tell"),
            ("state", Text, "in_sync, behind, diverged or unknown"),
            ("since", Time, "Since when it has been so"),
            ("waiting", Integer, "How many changes it lacks"),
            ("oldest_waiting", Time, "When the oldest of them was made"),
            ("reason", Text, "What the state rests on, in a word"),
            ("detail", Text, "The same in a sentence"),
            (
                "catches_up",
                Time,
                "When it will have caught up at its present pace, if it will",
            ),
        ],
    },
    Table {
        name: "estimated_lags",
        description: "One row for each delivery of a change that its origin did not log",
        columns: &[
            SUFFIX,
            CSN,
            ("origin", Text, "The owner of its replica id, if known"),
            ("server", Text, "The server that received it"),
            ("made", Time, "When it was made, judging by its CSN"),
            ("time", Time, "Its arrival"),
            ("lag", Seconds, "The time between the two, good to a second"),
        ],
    },
    Table {
        name: "events",
        description: "One row for each message of an errors log, with its repeats",
        columns: &[
            ("server", Text, "The server that logged it"),
            ("time", Time, "When it was first logged"),
            ("severity", Text, "ERR, WARN and so on; NULL in old logs"),
            ("kind", Text, "What it says of replication, or other"),
            ("agreement", Text, "The agreement that it names"),
            ("message", Text, "Its text, cut where a secret could follow"),
            ("file", Text, "The file, as it was named when read"),
            ("line", Integer, "Its line there"),
            ("repeats", Integer, "How often it was logged"),
            ("last_time", Time, "When it was last logged"),
            ("peer", Text, "The receiver's host and port"),
            ("code", Integer, "The bind's or the system's error number"),
        ],
    },
    Table {
        name: "agreements",
        description: "One row for each agreement in a dse.ldif",
        columns: &[
            ("sender", Text, "The server that has it"),
            ("receiver", Text, "NULL if its logs are not given"),
            ("suffix", Text, "What it replicates"),
            ("name", Text, "Its name"),
            ("enabled", Flag, "Whether it is on"),
            ("schedule", Text, "Its hours; NULL if it has none"),
            ("excluded", Text, "The attributes that it leaves out"),
            ("host", Text, "What it calls the receiver"),
            ("port", Integer, "The receiver's port"),
            (
                "transport",
                Text,
                "LDAP, LDAPS or StartTLS, as spelled there",
            ),
            ("bind_method", Text, "SIMPLE, SASL/GSSAPI and so on"),
            ("bind_dn", Text, "Who it binds as"),
            ("sender_role", Text, "supplier or hub"),
            ("sender_replica_id", Integer, "NULL for a hub"),
            ("receiver_role", Text, "supplier, hub or consumer"),
            (
                "receiver_replica_id",
                Integer,
                "NULL unless it is a supplier",
            ),
            (
                "last_session",
                Time,
                "The end of the last that the receiver logged",
            ),
        ],
    },
    Table {
        name: "ruvs",
        description: "One row for each replica id in a server's RUV, as of its latest state",
        columns: &[
            ("server", Text, "Whose RUV it is"),
            ("suffix", Text, "The replicated suffix"),
            (
                "replica_id",
                Integer,
                "The id of a supplier, present or past",
            ),
            ("url", Text, "What that supplier called itself"),
            (
                "max_csn",
                Text,
                "The newest change of that id that the server has",
            ),
            (
                "generation",
                Text,
                "Equal on all servers that have the same data",
            ),
            ("taken", Time, "When the server was asked"),
        ],
    },
];
