//! The few lines with which a terminal summary and a picture open.

use dslag_model::{Cause, Command, Finding, FindingKind, Severity, Summary};

use crate::text::{counted, grouped};

/// More would crowd out the other kinds.
const MOST_OF_A_KIND: usize = 4;

pub(crate) struct Headline<'a> {
    pub label: &'static str,
    pub severity: Severity,
    pub text: String,
    /// Of a finding: why, unless `text` says it, and what to run.
    pub explanation: Option<&'a str>,
    pub commands: &'a [Command],
    /// Of the first finding of each kind and cause that calls for action.
    pub next_step: Option<&'a str>,
    pub query: Option<&'a str>,
}

/// The caveats, and then at most `most` findings, worst first, with their repeats folded in.
pub(crate) fn headlines(summary: &Summary, most: usize) -> Vec<Headline<'_>> {
    let plain = |label, severity, text: String| Headline {
        label,
        severity,
        text,
        explanation: None,
        commands: &[],
        next_step: None,
        query: None,
    };
    let caveats = summary.caveats.iter();
    let mut lines: Vec<_> = caveats
        .map(|text| plain("note", Severity::Warning, text.clone()))
        .collect();

    let shown = fold(&summary.findings, most);
    for (index, (finding, repeats)) in shown.iter().enumerate() {
        let is_first = shown[..index]
            .iter()
            .all(|(earlier, _)| (earlier.kind, earlier.cause) != (finding.kind, finding.cause));
        let is_weighty = (finding.initialisation.as_ref()).is_some_and(|own| own.needed);
        lines.push(Headline {
            label: finding.severity.name(),
            severity: finding.severity,
            text: match repeats {
                0 => finding.message.clone(),
                _ => format!(
                    "{} (and {} more like it)",
                    finding.message,
                    grouped(*repeats)
                ),
            },
            explanation: finding.why(),
            commands: &finding.commands,
            // A command is never shown without the warning that goes with it.
            next_step: (is_first && finding.severity != Severity::Info || is_weighty)
                .then_some(&finding.next_step),
            query: finding.query.as_deref(),
        });
    }
    let told: u64 = shown.iter().map(|(_, repeats)| 1 + repeats).sum();
    match Finding::count(&summary.findings) - told {
        0 if shown.is_empty() => {
            lines.push(plain("info", Severity::Info, "no findings".to_owned()))
        }
        0 => {}
        rest => lines.push(plain(
            "",
            Severity::Info,
            format!("and {} in the report", counted(rest, "more finding")),
        )),
    }
    lines
}

/// The findings to show, each with the number of later ones of its kind and cause on the same servers.
fn fold(findings: &[Finding], most: usize) -> Vec<(&Finding, u64)> {
    fn likeness(finding: &Finding) -> (FindingKind, Option<Cause>, Severity, &[String]) {
        (
            finding.kind,
            finding.cause,
            finding.severity,
            &finding.servers,
        )
    }
    let mut shown: Vec<(&Finding, u64)> = Vec::new();
    for finding in findings {
        let of_its_kind = shown
            .iter()
            .filter(|(first, _)| (first.kind, first.cause) == (finding.kind, finding.cause))
            .count();
        let has_room = shown.len() < most && of_its_kind < MOST_OF_A_KIND;
        // Its receiver is not among its servers.
        let is_unique = finding.kind == FindingKind::BrokenLink && finding.servers.len() == 1;
        match shown.iter_mut().find(|(first, _)| {
            likeness(first) == likeness(finding) && !(is_unique && finding.stands)
        }) {
            Some((_, repeats)) => *repeats += 1 + finding.unlisted,
            None if has_room => shown.push((finding, finding.unlisted)),
            None => {}
        }
    }
    shown
}

#[cfg(test)]
mod tests {
    use dslag_model::Time;

    use super::*;

    #[test]
    fn repeats_do_not_crowd_out_other_findings() {
        let finding = |kind, server: u8| Finding {
            kind,
            severity: Severity::Warning,
            servers: vec![server.to_string()],
            held_up: Vec::new(),
            suffix: None,
            stands: false,
            start: Time::UNIX_EPOCH,
            end: Time::UNIX_EPOCH,
            message: String::new(),
            cause: None,
            explanation: None,
            next_step: String::new(),
            query: None,
            commands: Vec::new(),
            initialisation: None,
            changes: None,
            evidence: Vec::new(),
            unlisted: 0,
        };
        let mut findings: Vec<_> = (0..60)
            .map(|index| finding(FindingKind::Stall, index % 6))
            .collect();
        findings.push(finding(FindingKind::Contention, 0));
        let shown: Vec<_> = fold(&findings, 8)
            .iter()
            .map(|(first, repeats)| (first.kind.name(), *repeats))
            .collect();
        assert_eq!(
            shown,
            [
                ("stall", 9),
                ("stall", 9),
                ("stall", 9),
                ("stall", 9),
                ("contention", 0)
            ]
        );
    }
}
