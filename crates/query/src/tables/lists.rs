//! The tables whose rows come from the diagnosis, or from the servers' states.

use dslag_engine::Lookup;

use crate::model::{Agreement, Finding, Nanos, Replica, nanos};
use crate::topology::Topology;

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
        .integers(
            "catches_up",
            each().map(|own| own.catch_up.as_ref()?.at.map(nanos)),
        )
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

pub(crate) fn ruv_list(topology: &Topology) -> Lookup {
    let mut rows = Vec::new();
    for (id, server) in topology.source.snapshot.servers.iter().enumerate() {
        let Some(reported) = &server.reported else {
            continue;
        };
        let taken = reported.taken * Nanos::SECOND;
        for ruv in &reported.state.ruvs {
            let suffix = (topology.suffix_id(&ruv.suffix)).map(|id| &topology.suffixes[id].shown);
            let row = |element| Some((topology.server(id), suffix?, ruv, element, taken));
            rows.extend(ruv.elements.iter().filter_map(row));
        }
    }
    let each = || rows.iter();
    Lookup::default()
        .texts("server", each().map(|row| &row.0))
        .texts("suffix", each().map(|row| row.1))
        .integers("replica_id", each().map(|row| i64::from(row.3.id)))
        .optional_texts(
            "url",
            each().map(|row| topology.names.place(row.3.url.clone())),
        )
        .optional_texts(
            "max_csn",
            each().map(|row| Some(row.3.max_csn?.to_string())),
        )
        .optional_texts("generation", each().map(|row| row.2.generation.as_ref()))
        .integers("taken", each().map(|row| row.4))
}
