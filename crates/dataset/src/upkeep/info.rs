//! What a dataset holds, from its manifests alone.

use std::collections::HashSet;

use chrono::{DateTime, Utc};
use serde::Serialize;

use super::Decision;
use crate::manifest::Manifest;
use crate::{DataFile, Dataset, Kept, Result, Snapshot, Table, Unreadable};

const RECENT_SNAPSHOTS: u64 = 10;

/// One snapshot in figures. Its JSON form is what `dslag dataset info --json` prints.
#[derive(Debug, Serialize)]
pub struct Info {
    pub dataset: String,
    pub format: u64,
    pub snapshot: u64,
    pub oldest_snapshot: u64,
    pub pruned_before: Option<DateTime<Utc>>,
    pub first_time: Option<DateTime<Utc>>,
    pub last_time: Option<DateTime<Utc>>,
    pub bytes: u64,
    pub servers: Vec<ServerInfo>,
    pub tables: Vec<TableInfo>,
    /// This one and the few before it.
    pub snapshots: Vec<SnapshotInfo>,
    /// Those that are kept for reports.
    pub kept: Vec<KeptInfo>,
    /// Of the files that they need and this one does not. Each counts once.
    pub kept_bytes: u64,
    pub decisions: Vec<Decision>,
    pub unreached: Vec<crate::Unreached>,
}

#[derive(Debug, Serialize)]
pub struct ServerInfo {
    pub server: String,
    pub host: Option<String>,
    pub version: Option<String>,
    pub first_time: Option<DateTime<Utc>>,
    pub last_time: Option<DateTime<Utc>>,
    pub operations: u64,
    pub writes: u64,
    pub bytes: u64,
    pub unreadable: Option<Unreadable>,
}

#[derive(Debug, Serialize)]
pub struct TableInfo {
    pub table: Table,
    pub rows: u64,
    pub bytes: u64,
    /// As another Parquet reader would be given them.
    pub files: Vec<String>,
}

#[derive(Debug, Serialize)]
pub struct SnapshotInfo {
    pub snapshot: u64,
    pub created: DateTime<Utc>,
}

#[derive(Debug, Serialize)]
pub struct KeptInfo {
    #[serde(flatten)]
    pub kept: Kept,
    /// Of its files that the described snapshot does not have.
    pub bytes: u64,
}

impl Dataset {
    /// Describes the snapshot of that number, or the latest.
    pub fn info(&self, number: Option<u64>) -> Result<Info> {
        let snapshot = self.snapshot(number)?;
        self.check_present(&snapshot.files)?;
        let oldest = self.base()?.oldest;
        let recent =
            oldest.max(snapshot.number.saturating_sub(RECENT_SNAPSHOTS - 1))..snapshot.number;
        let created = |number| {
            Ok(SnapshotInfo {
                snapshot: number,
                created: Manifest::read(&*self.storage, number)?.created,
            })
        };
        let mut snapshots = recent.map(created).collect::<Result<Vec<_>>>()?;
        snapshots.push(SnapshotInfo {
            snapshot: snapshot.number,
            created: snapshot.created,
        });
        let (kept, kept_bytes) = self.kept_beside(&snapshot)?;
        let (first_time, last_time) = covered(snapshot.files(Table::Spans));
        let table = |table| TableInfo {
            table,
            rows: snapshot.files(table).map(|file| file.rows).sum(),
            bytes: snapshot.files(table).map(|file| file.size).sum(),
            files: snapshot
                .files(table)
                .map(|file| self.storage.describe(&file.path))
                .collect(),
        };
        Ok(Info {
            dataset: self.location().to_string(),
            format: snapshot.format(),
            snapshot: snapshot.number,
            oldest_snapshot: snapshot.oldest,
            pruned_before: snapshot.pruned_before.map(DateTime::from_timestamp_nanos),
            first_time,
            last_time,
            bytes: snapshot.files.iter().map(|file| file.size).sum(),
            servers: servers(&snapshot),
            tables: Table::all().map(table).collect(),
            snapshots,
            kept,
            kept_bytes,
            decisions: snapshot.decisions.clone(),
            unreached: snapshot.unreached.clone(),
        })
    }

    fn kept_beside(&self, snapshot: &Snapshot) -> Result<(Vec<KeptInfo>, u64)> {
        let shared: HashSet<&String> = snapshot.files.iter().map(|file| &file.path).collect();
        let (mut all, mut others) = (Vec::new(), HashSet::new());
        for (kept, manifest) in Kept::manifests(&*self.storage)? {
            let mut files = manifest?.added;
            files.retain(|file| !shared.contains(&file.path));
            all.push(KeptInfo {
                kept,
                bytes: files.iter().map(|file| file.size).sum(),
            });
            others.extend(files.into_iter().map(|file| (file.path, file.size)));
        }
        Ok((all, others.iter().map(|(_, size)| size).sum()))
    }
}

fn servers(snapshot: &Snapshot) -> Vec<ServerInfo> {
    let describe = |server: &crate::Server| {
        let files = |table| {
            snapshot
                .files(table)
                .filter(|file| file.server == server.name)
        };
        let (first_time, last_time) = covered(files(Table::Spans));
        ServerInfo {
            server: server.name.clone(),
            host: server.host.clone(),
            version: server.version.clone(),
            first_time,
            last_time,
            operations: files(Table::Operations).map(|file| file.rows).sum(),
            writes: files(Table::Writes).map(|file| file.rows).sum(),
            bytes: Table::all().flat_map(files).map(|file| file.size).sum(),
            unreadable: server.unreadable.clone(),
        }
    };
    snapshot.servers.iter().map(describe).collect()
}

fn covered<'a>(
    spans: impl Iterator<Item = &'a DataFile>,
) -> (Option<DateTime<Utc>>, Option<DateTime<Utc>>) {
    let times = spans
        .map(|file| (file.first_time, file.last_time))
        .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
    times
        .map(|(first, last)| {
            (
                DateTime::from_timestamp_nanos(first),
                DateTime::from_timestamp_nanos(last),
            )
        })
        .unzip()
}
