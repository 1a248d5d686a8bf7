//! What a prune keeps of the rows that it deletes, so that no replica drops out of sight.

use std::collections::BTreeMap;

use arrow::array::AsArray;
use dslag_parse::pair::SignKind;
use serde::{Deserialize, Serialize};

use crate::schema::pooled_under;
use crate::summary::{Route, Summary};
use crate::{DataFile, Dataset, Result, dn, table};

/// Of one server. Times are UTC nanoseconds, and DNs are normal.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Remembered {
    /// The suffixes of its keep-alives, and the topmost other entries under which it logged changes.
    pub branches: BTreeMap<String, Branch>,
    /// When it last deleted each `cn=replica` entry.
    pub deleted_replicas: BTreeMap<String, i64>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Branch {
    pub keep_alive: bool,
    /// Of a change under it.
    pub last_time: i64,
}

impl Remembered {
    pub fn is_empty(&self) -> bool {
        self.branches.is_empty() && self.deleted_replicas.is_empty()
    }

    pub(super) fn add_routes(&mut self, summary: &Summary) {
        let mut all = Vec::from_iter(std::mem::take(&mut self.branches));
        all.extend(summary.routes.values().filter_map(branch));
        all.sort_by_key(|(dn, branch)| (dn.len(), !branch.keep_alive));
        for (dn, new) in all {
            let above = dn::ancestors(&dn).find(|own| self.branches.contains_key(*own));
            let key = above.filter(|_| !new.keep_alive).unwrap_or(&dn);
            let old = self.branches.entry(key.to_owned()).or_insert(new);
            old.last_time = old.last_time.max(new.last_time);
        }
    }

    pub(super) fn add_signs(&mut self, dataset: &Dataset, signs: &DataFile) -> Result<()> {
        for batch in table::batches(dataset, signs, &["kind", "dn", "time"])? {
            let batch = batch?;
            let texts = |name| {
                let column = batch.column_by_name(name);
                column
                    .and_then(|own| own.as_string_opt::<i32>())
                    .into_iter()
                    .flatten()
            };
            let times = table::integers(&batch, "time")?;
            for ((kind, dn), &time) in texts("kind").zip(texts("dn")).zip(times.values()) {
                if let Some(dn) = dn.filter(|_| kind == Some(SignKind::ReplicaDeleted.name())) {
                    let last = self.deleted_replicas.entry(dn.to_owned()).or_insert(time);
                    *last = time.max(*last);
                }
            }
        }
        Ok(())
    }
}

/// A client's failed write and a plugin's write can name any DN.
fn branch(route: &Route) -> Option<(String, Branch)> {
    let is_change = route.replica_id.is_some()
        && (route.replicated == Some(true) || !(route.failed || route.internal));
    let dn = (route.branch.as_deref()).filter(|dn| is_change && !dn.is_empty())?;
    let branch = Branch {
        keep_alive: route.keep_alive,
        last_time: route.totals.last_time(),
    };
    Some((pooled_under(dn).unwrap_or(dn).to_owned(), branch))
}
