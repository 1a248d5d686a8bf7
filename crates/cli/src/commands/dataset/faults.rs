//! What still stands and shows only in old rows. A prune would forget it, and `check` would then say that all is well.

use anyhow::{Result, bail};
use chrono::{TimeDelta, Utc};
use dslag_query::model::{FindingKind, State, Summary, Time};
use dslag_query::{Error, Monitoring, Options, Resources, Session};
use dslag_store::{Dataset, Snapshot};

/// Faults that stand are found whatever the time range. With this one, the cache of the timer's check spares reading the history.
const JUDGED: TimeDelta = TimeDelta::minutes(15);

pub(super) const WAY_OUT: &str = "Mend it, or say so with dslag dataset acknowledge or retire.";

pub(super) struct Fault {
    pub since: Time,
    /// What has been so since then.
    pub told: String,
    /// It goes on showing in newer rows, as changes that wait do.
    pub recurs: bool,
}

/// Oldest first.
pub(super) async fn standing(
    dataset: &Dataset,
    snapshot: &Snapshot,
    options: Options,
    resources: Resources,
) -> Result<Vec<Fault>> {
    let options = Options {
        start: dslag_query::newest(snapshot).map(|newest| newest - JUDGED),
        ..options
    };
    let judged = async {
        let session = Session::open(dataset, snapshot, options, resources).await?;
        let health = session.health(Monitoring::default(), Utc::now()).await?;
        // What failed may have been what shows a loss.
        session.failures().pop().map_or(Ok(health.summary), Err)
    };
    let summary = match judged.await {
        Err(Error::NoChanges { .. } | Error::NoUsableChanges { .. }) => return Ok(Vec::new()),
        summary => summary?,
    };
    if let Some(sentence) = summary.unseen_suffixes.first() {
        bail!("nothing was deleted, since a fault could be overlooked\n{sentence}");
    }
    let mut faults = Vec::from_iter(of(&summary));
    faults.sort_by_key(|fault| fault.since);
    Ok(faults)
}

fn of(summary: &Summary) -> impl Iterator<Item = Fault> {
    let replicas = (summary.replicas.iter())
        .filter(|replica| replica.state < State::Unknown || replica.waiting > 0);
    let replicas = replicas.map(|replica| Fault {
        since: (replica.oldest_waiting.unwrap_or(replica.since)).min(replica.since),
        told: format!("{} is {}", replica.server, replica.state.name()),
        recurs: replica.state != State::Diverged || replica.reason == "duplicate_replica_id",
    });
    let conflicts = (summary.findings.iter())
        .filter(|finding| finding.kind == FindingKind::Conflict && finding.stands);
    replicas.chain(conflicts.map(|finding| Fault {
        since: finding.start,
        told: "there are conflict entries".to_owned(),
        recurs: false,
    }))
}
