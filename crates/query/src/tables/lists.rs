//! The tables whose rows come from the diagnosis.

use dslag_engine::Lookup;

use crate::model::{Agreement, Finding, Replica, nanos};

pub(crate) fn finding_list(findings: &[Finding]) -> Lookup {
    Lookup::default()
        .integers("rank", 1..=findings.len() as i64)
        .texts("kind", findings.iter().map(|finding| finding.kind.name()))
        .texts(
            "severity",
            findings.iter().map(|finding| finding.severity.name()),
        )
        .texts(
            "servers",
            findings.iter().map(|finding| finding.servers.join(",")),
        )
        .integers(
            "started",
            findings.iter().map(|finding| nanos(finding.start)),
        )
        .integers("ended", findings.iter().map(|finding| nanos(finding.end)))
        .integers(
            "changes",
            findings
                .iter()
                .map(|finding| finding.changes.map(|count| count as i64)),
        )
        .texts("message", findings.iter().map(|finding| &finding.message))
        .texts(
            "next_step",
            findings.iter().map(|finding| &finding.next_step),
        )
        .optional_texts("cause", findings.iter().map(|own| Some(own.cause?.name())))
        .optional_texts(
            "explanation",
            findings.iter().map(|own| own.explanation.as_ref()),
        )
        .optional_texts("commands", findings.iter().map(commands))
        .optional_texts("query", findings.iter().map(|own| own.query.as_ref()))
}

pub(crate) fn replica_list(replicas: &[Replica]) -> Lookup {
    let each = || replicas.iter();
    Lookup::default()
        .texts("server", each().map(|own| &own.server))
        .optional_texts("suffix", each().map(|own| own.suffix.as_ref()))
        .texts("state", each().map(|own| own.state.name()))
        .integers("since", each().map(|own| nanos(own.since)))
        .integers("waiting", each().map(|own| own.waiting as i64))
        .integers(
            "oldest_waiting",
            each().map(|own| own.oldest_waiting.map(nanos)),
        )
        .texts("reason", each().map(|own| own.reason))
        .texts("detail", each().map(|own| &own.detail))
}

fn commands(finding: &Finding) -> Option<String> {
    let lines =
        (finding.commands.iter()).map(|own| format!("{}  # on {}", own.command, own.server));
    lines.reduce(|all, line| all + "\n" + &line)
}

pub(crate) fn agreement_list(agreements: &[Agreement]) -> Lookup {
    let each = || agreements.iter();
    Lookup::default()
        .texts("sender", each().map(|own| &own.sender))
        .optional_texts("receiver", each().map(|own| own.receiver.as_ref()))
        .texts("suffix", each().map(|own| &own.suffix))
        .optional_texts("name", each().map(|own| own.name.as_ref()))
        .flags("enabled", each().map(|own| own.enabled))
        .optional_texts("schedule", each().map(|own| own.schedule.as_ref()))
        .optional_texts("excluded", each().map(|own| own.excluded.as_ref()))
        .optional_texts("host", each().map(|own| own.host.as_ref()))
        .integers("port", each().map(|own| own.port.map(i64::from)))
        .optional_texts("transport", each().map(|own| own.transport.as_ref()))
        .optional_texts("bind_method", each().map(|own| own.bind_method.as_ref()))
        .optional_texts("bind_dn", each().map(|own| own.bind_dn.as_ref()))
        .optional_texts("sender_role", each().map(|own| own.sender_role))
        .integers(
            "sender_replica_id",
            each().map(|own| own.sender_replica_id.map(i64::from)),
        )
        .optional_texts("receiver_role", each().map(|own| own.receiver_role))
        .integers(
            "receiver_replica_id",
            each().map(|own| own.receiver_replica_id.map(i64::from)),
        )
        .integers(
            "last_session",
            each().map(|own| own.last_session.map(nanos)),
        )
}
