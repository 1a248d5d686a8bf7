//! The stored tables. They hold facts of one server's log; whatever compares servers is SQL.
//!
//! Times are UTC nanoseconds and every `_ns` column is a count of nanoseconds.

use std::sync::Arc;

use arrow::datatypes::{DataType, Field, Schema, SchemaRef, TimeUnit};
use serde::{Deserialize, Serialize};

/// What the branch of a route begins with if its writes lie anywhere under the rest.
#[doc(hidden)]
pub const POOL: &str = "*,";

/// The entry under which a route's writes lie, if its branch is a pool.
pub fn pooled_under(branch: &str) -> Option<&str> {
    branch.strip_prefix(POOL)
}

/// A stored table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Table {
    /// Every LDAP operation.
    Operations,
    /// The operations that replication analysis reads: each RESULT with a CSN, each failed write
    /// in a replication session, and each successful client write in a JSON log (which has no CSN).
    Writes,
    /// What the rows of `writes` have in common, with totals. A route may have several rows.
    Routes,
    /// Replication sessions, and refused attempts, as the receiver logged them.
    Sessions,
    /// Unbroken stretches of log. One ends with its file, at a restart, and before six hours without a line.
    Spans,
    /// The addresses on which a server took connections. An address may have several rows.
    Addresses,
    /// Messages of the errors log. Repeats that follow each other closely are one row.
    Events,
    /// Lines of the access log that can tell a fault's cause, folded likewise.
    Signs,
    /// How many writes a client made under a subtree in ten seconds. There may be several rows for one such.
    Tallies,
    /// The names before and after each MODRDN that succeeded with a CSN.
    Renames,
}

impl Table {
    /// The tables of format 1. [`Table::all`] has those of later formats too.
    pub const ALL: [Table; 6] = [
        Table::Operations,
        Table::Writes,
        Table::Routes,
        Table::Sessions,
        Table::Spans,
        Table::Addresses,
    ];

    pub fn all() -> impl Iterator<Item = Table> {
        (Table::ALL.into_iter()).chain([
            Table::Events,
            Table::Signs,
            Table::Tallies,
            Table::Renames,
        ])
    }

    pub fn name(self) -> &'static str {
        match self {
            Table::Operations => "operations",
            Table::Writes => "writes",
            Table::Routes => "routes",
            Table::Sessions => "sessions",
            Table::Spans => "spans",
            Table::Addresses => "addresses",
            Table::Events => "events",
            Table::Signs => "signs",
            Table::Tallies => "tallies",
            Table::Renames => "renames",
        }
    }

    /// The format that last added a column to it.
    pub(crate) fn columns_since(self) -> Option<u64> {
        matches!(self, Table::Routes | Table::Signs).then_some(3)
    }

    /// What dates a row of one of the large tables.
    #[doc(hidden)]
    pub fn time_column(self) -> &'static str {
        if self == Table::Sessions {
            "started"
        } else {
            "time"
        }
    }

    pub fn schema(self) -> SchemaRef {
        Arc::new(Schema::new(match self {
            Table::Operations => operations(),
            Table::Writes => writes(),
            Table::Routes => routes(),
            Table::Sessions => sessions(),
            Table::Spans => spans(),
            Table::Addresses => addresses(),
            Table::Events => events(),
            Table::Signs => signs(),
            Table::Tallies => tallies(),
            Table::Renames => renames(),
        }))
    }
}

fn operations() -> Vec<Field> {
    vec![
        text("server"),
        // Of the request; of the RESULT where no request was logged.
        time("time"),
        optional(integer("conn")),
        optional(integer("op")),
        // The log's word: ADD, MOD, MODRDN, DEL, SRCH, BIND, UNBIND, EXT, CMP, ABANDON.
        optional(text("kind")),
        optional(text("dn")),
        optional(text("filter")),
        optional(text("oid")),
        optional(text("bind_dn")),
        optional(text("client_ip")),
        optional(small("err")),
        optional(integer("nentries")),
        optional(integer("wtime_ns")),
        optional(integer("optime_ns")),
        optional(integer("etime_ns")),
        optional(text("notes")),
        optional(text("csn")),
        flag("internal"),
        text("file"),
        integer("line"),
    ]
}

fn writes() -> Vec<Field> {
    vec![
        text("server"),
        // Joins to `routes`.
        integer("route"),
        // The CSN's first 12 hex digits: its seconds and sequence. The rest is in the route.
        optional(integer("csn_tick")),
        // Of the RESULT, as are `file` and `line`.
        time("time"),
        optional(integer("duration_ns")),
        optional(integer("etime_ns")),
        small("err"),
        optional(text("kind")),
        optional(text("dn")),
        // The DN in normal form, where that differs from `dn`.
        optional(text("normal_dn")),
        text("file"),
        integer("line"),
    ]
}

fn routes() -> Vec<Field> {
    vec![
        // Stands for the columns from `server` to `keep_alive`. Two routes may agree in them.
        integer("route"),
        text("server"),
        // The normal DN less its first RDN; whole if that RDN is the only one or is a
        // dc, o, ou, c, l or st, so that a suffix's own entry falls in its suffix.
        // `*,DN` is a pool: any parent under an entry that has hundreds of them.
        optional(text("branch")),
        optional(small("replica_id")),
        optional(small("subsequence")),
        // In a replication session. NULL where the log began after the connection had opened
        // and no session had yet started or ended on it.
        optional(flag("replicated")),
        // Who sent it, unless `replicated` is false. `sid` is the sender's constant 11 characters.
        optional(text("peer")),
        optional(text("sid")),
        optional(text("bind_dn")),
        flag("internal"),
        flag("failed"),
        // From a JSON log, where the CSN is the one offered, whether or not it was applied.
        flag("json"),
        flag("keep_alive"),
        integer("writes"),
        time("first_time"),
        time("last_time"),
        optional(integer("first_tick")),
        optional(integer("last_tick")),
        // The connection, if it opened before the log began. Since format 3.
        optional(integer("conn")),
    ]
}

fn sessions() -> Vec<Field> {
    vec![
        text("server"),
        integer("conn"),
        optional(text("peer")),
        optional(text("sid")),
        optional(text("bind_dn")),
        // The start request, where `file` and `line` point.
        time("started"),
        // The RESULT of the end request.
        optional(time("ended")),
        // Without an end: when the next start, the close or a restart showed that it was over.
        optional(time("abandoned")),
        // Writes with a CSN, and entries of a total initialisation.
        integer("changes"),
        integer("entries"),
        // Of its first write, else of the connection's latest: a connection serves one suffix.
        optional(integer("route")),
        text("file"),
        integer("line"),
    ]
}

fn spans() -> Vec<Field> {
    vec![
        text("server"),
        time("first_time"),
        time("last_time"),
        // The numbers of the first and last connection opened. They count up from each start.
        optional(integer("first_conn")),
        optional(integer("last_conn")),
        flag("whole_seconds"),
        text("file"),
        integer("first_line"),
        integer("last_line"),
    ]
}

fn addresses() -> Vec<Field> {
    vec![
        text("server"),
        text("address"),
        time("first_time"),
        time("last_time"),
    ]
}

fn events() -> Vec<Field> {
    vec![
        text("server"),
        // Of the first of the repeats, as are `message`, `file` and `line`.
        time("time"),
        time("last_time"),
        integer("repeats"),
        optional(text("severity")),
        text("kind"),
        optional(text("agreement")),
        // The receiver as HOST:PORT, the suffix and the error's number, where the message has them.
        optional(text("peer")),
        optional(text("suffix")),
        optional(small("code")),
        text("message"),
        // The same for all repeats of a message.
        integer("shape"),
        text("file"),
        integer("line"),
    ]
}

fn signs() -> Vec<Field> {
    vec![
        text("server"),
        time("time"),
        time("last_time"),
        integer("repeats"),
        // bind_failed, tls_failed, too_large, hung_write, agreement_edited, restored or silence.
        // Since format 3 also unanswered, tear, replica_deleted, password_changed, no_bind_entry, no_bind and frozen.
        text("kind"),
        optional(text("peer")),
        // In normal form for unanswered and replica_deleted.
        optional(text("dn")),
        optional(small("err")),
        text("file"),
        integer("line"),
        // Of a write without a RESULT, or to an agreement: ADD, MOD, DEL or MODRDN. Since format 3.
        optional(text("operation")),
    ]
}

fn tallies() -> Vec<Field> {
    vec![
        text("server"),
        // Of the first of the writes.
        time("time"),
        optional(text("client_ip")),
        optional(text("bind_dn")),
        // The entries' parent in normal form, at most two levels below its trailing dc= parts.
        text("subtree"),
        integer("writes"),
    ]
}

fn renames() -> Vec<Field> {
    vec![
        text("server"),
        time("time"),
        // As `csn_tick` in `writes`.
        integer("tick"),
        // Both in normal form.
        text("old_dn"),
        text("new_dn"),
    ]
}

fn text(name: &str) -> Field {
    Field::new(name, DataType::Utf8, false)
}

fn integer(name: &str) -> Field {
    Field::new(name, DataType::Int64, false)
}

fn small(name: &str) -> Field {
    Field::new(name, DataType::Int32, false)
}

fn flag(name: &str) -> Field {
    Field::new(name, DataType::Boolean, false)
}

fn time(name: &str) -> Field {
    let utc = DataType::Timestamp(TimeUnit::Nanosecond, Some("UTC".into()));
    Field::new(name, utc, false)
}

fn optional(field: Field) -> Field {
    field.with_nullable(true)
}
