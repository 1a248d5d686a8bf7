//! The findings, states and unread paths that make a verdict worse than OK.

use dslag_model::{Finding, FindingKind, Replica, Severity, State, Status, Summary};

use super::reason::{Reason, and_more};

/// A sentence, the finding that it is from, and how many like it it stands for.
type Told = (String, Option<usize>, u64);

/// One reason for each kind of fault. A replica that is behind or diverged has a critical finding, which says it best.
pub(super) fn faults(summary: &Summary) -> Vec<Reason> {
    let told = |place: usize| {
        let finding = &summary.findings[place];
        let text = finding.why().map_or(finding.message.clone(), |why| {
            format!("{}. {why}", finding.message)
        });
        (text, Some(place), 1 + finding.unlisted)
    };
    let findings = |wanted: &dyn Fn(&Finding) -> bool| -> Vec<Told> {
        (0..summary.findings.len())
            .filter(|place| wanted(&summary.findings[*place]))
            .map(told)
            .collect()
    };
    let standing = |kind| {
        findings(&|finding| {
            (finding.kind, finding.severity, finding.stands) == (kind, Severity::Warning, true)
        })
    };
    let sentences =
        |texts: &[String]| Vec::from_iter(texts.iter().map(|text| (text.clone(), None, 1)));

    let broken = standing(FindingKind::BrokenLink);
    // Without any access log, a fault that is shown says more than the doubt about the rest.
    let is_blind = !summary.has_access_logs();
    let outages = if is_blind {
        standing(FindingKind::Outage)
    } else {
        Vec::new()
    };
    let doubt = match is_blind && broken.len() + outages.len() > 0 {
        true => Status::Warning,
        false => Status::Unknown,
    };
    let is_told = |replica: &Replica| {
        replica.reason == "no_log" && !summary.unreached.is_empty()
            || doubt == Status::Warning
                && broken.iter().any(|(_, place, _)| *place == replica.finding)
    };
    let unknown = summary
        .replicas
        .iter()
        .filter(|replica| replica.state == State::Unknown && !is_told(replica));
    let mut unknown = Vec::from_iter(unknown);
    unknown.sort_by_key(|replica| replica.reason == "no_log");
    let of_replica = |replica: &Replica| {
        (
            replica
                .finding
                .map_or(replica.detail.clone(), |place| told(place).0),
            replica.finding,
            1,
        )
    };
    let mut unknown = Vec::from_iter(unknown.into_iter().map(of_replica));
    unknown
        .extend((summary.replicas.is_empty()).then(|| ("No replica is left".to_owned(), None, 1)));

    let kinds = [
        (
            Status::Critical,
            "critical finding",
            findings(&|finding| finding.severity == Severity::Critical),
        ),
        (Status::Unknown, "failure", sentences(&summary.failures)),
        (Status::Unknown, "path", sentences(&summary.unreached)),
        (
            Status::Unknown,
            "unknown suffix name",
            sentences(&summary.unseen_suffixes),
        ),
        (Status::Warning, "outage", outages),
        (Status::Warning, "broken link", broken),
        (doubt, "unknown replica", unknown),
        (Status::Warning, "conflict", standing(FindingKind::Conflict)),
        (Status::Warning, "lead", standing(FindingKind::CsnSkew)),
    ];
    let first = |(status, noun, all): (Status, &str, Vec<Told>)| {
        let (text, finding, _) = all.first()?;
        let more = all.iter().map(|(.., times)| times).sum::<u64>() - 1;
        Some(Reason {
            finding: *finding,
            ..Reason::new(status, and_more(text.trim_end_matches('.'), more, noun))
        })
    };
    kinds.into_iter().filter_map(first).collect()
}
