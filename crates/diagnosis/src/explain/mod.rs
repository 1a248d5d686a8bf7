//! Gives each finding the clue that `fit`s it best, and `merge`s those that have one root.
//! A clue that explains none can be a finding `alone`, and a finding that has none says what to `fetch`.
//! A clue can also `settle` what a log leaves unknown, and a restart leaves room for a `backoff`.

mod alone;
mod backoff;
mod fetch;
mod fit;
mod merge;
mod settle;

use std::collections::BTreeMap;

use dslag_model::Cause;
pub(crate) use fetch::advice;

use crate::case::Case;
use crate::clue::{Clue, Weight};
use crate::draft::Draft;

/// The drafts must be in order, worst first.
pub(crate) fn explain(case: &Case, drafts: Vec<Draft>) -> Vec<Draft> {
    let clues = &case.clues;
    let roots: Vec<usize> = (0..clues.len()).map(|at| root(clues, at)).collect();
    let (mut result, mut incidents) = (Vec::new(), BTreeMap::<usize, Vec<Draft>>::new());
    let mut is_told = vec![false; clues.len()];
    for mut draft in drafts {
        let fitting = (draft.trouble.as_ref()).map_or_else(Vec::new, |own| fit::clues(case, own));
        let Some(&best) = fitting.last() else {
            fetch::say_what(case, &mut draft);
            backoff::allow_for(case, &mut draft);
            result.push(draft);
            continue;
        };
        for at in fitting {
            is_told[at] |= is_part_of(&clues[at], &clues[best]);
        }
        incidents.entry(roots[best]).or_default().push(draft);
    }
    for (at, clue) in clues.iter().enumerate() {
        if !is_told[at]
            && !incidents.contains_key(&roots[at])
            && let Some(draft) = alone::finding(case, clue)
        {
            incidents.insert(roots[at], vec![draft]);
        }
    }
    for (root, drafts) in incidents {
        let repeats = (root + 1..clues.len()).filter(|at| roots[*at] == root);
        let mut draft = merge::merged(case, &clues[root], drafts);
        for repeat in repeats.map(|at| &clues[at]) {
            draft.proofs.extend(repeat.proofs.first().cloned());
            draft.strains.extend(merge::strains(repeat, draft.severity));
        }
        result.push(draft);
    }
    result
}

/// A second fault is one of its own if it still stands, or was on another link.
fn is_part_of(clue: &Clue, best: &Clue) -> bool {
    let is_here = clue.server.or(best.server).is_some() || clue.link.may_be(&best.link);
    match clue.stands {
        true => is_here && (clue.cause == best.cause || clue.weight < Weight::Notable),
        false => is_here || clue.cause == best.cause,
    }
}

/// Some causes halt both directions, and several sources can show them. The first of those clues stands for all.
fn root(clues: &[Clue], at: usize) -> usize {
    let own = &clues[at];
    if !own.stands || !is_mutual(own.cause) {
        return at;
    }
    let is_twin = |other: &Clue| {
        other.stands
            && other.cause == own.cause
            && (other.link.may_be(&own.link)
                || other.link.sender.is_some() && other.link.reversed().may_be(&own.link))
    };
    clues.iter().position(is_twin).unwrap_or(at)
}

fn is_mutual(cause: Cause) -> bool {
    use Cause::*;
    matches!(
        cause,
        DuplicateReplicaId | TimeSkew | GenerationId | Restored | InitFailed
    )
}

#[cfg(test)]
mod tests {
    use dslag_model::Cause;

    use crate::diagnosis::Diagnosis;
    use crate::facts::*;
    use crate::testing::*;
    use crate::trials::*;

    #[test]
    fn without_a_clue_there_is_no_cause_and_the_finding_says_what_to_fetch() {
        let finding = of_loss(|_| {});
        assert!(finding.cause.is_none() && finding.initialisation.is_none());
        assert!(
            finding
                .next_step
                .ends_with("the errors logs of ldap2 and ldap3, and the dse.ldif of ldap2 too.")
        );
        let [command] = &commands(&finding)[..] else {
            panic!("{finding:?}")
        };
        assert!(command.starts_with("ldap2: ldapsearch -Q -Y EXTERNAL -H 'ldapi://"));
        assert!(command.ends_with("nsds5replicaLastUpdateStatus"));
    }

    #[test]
    fn modifications_that_pass_for_excluded_are_missing_on_a_link_that_is_shown_to_be_broken() {
        let mut facts = chain();
        facts.shortfalls.push(shortfall(2, Reason::NotSent, 7));
        facts
            .causes
            .events
            .push(complaint(EventKind::GenerationId, 661, 3_590));
        let worst = Diagnosis::of(facts, &settings()).replicas.remove(0);
        assert_eq!(
            (&*worst.server, worst.state.name(), worst.reason),
            ("ldap3", "behind", "broken_link")
        );
    }

    #[test]
    fn a_backlog_is_a_burst_if_clients_wrote_twice_as_much_as_usual() {
        let with_usual = |usual| {
            let mut all = findings(|facts| {
                facts.backlogs.push(backlog((0, 1), 100, 200));
                let (subtree, usual_writes) = ("ou=people".to_owned(), Some(usual));
                facts.causes.bursts.push(Burst {
                    series: 1,
                    change: 1,
                    subtree,
                    writes: 900,
                    all_writes: 1_000,
                    usual_writes,
                    ..Burst::default()
                });
            });
            all.remove(0)
        };
        assert_eq!(
            [100.0, 900.0].map(|usual| with_usual(usual).cause),
            [Some(Cause::Burst), None]
        );
        assert!(
            with_usual(100.0)
                .explanation
                .unwrap()
                .ends_with("90% came from one client on ldap1, under ou=people.")
        );
    }

    #[test]
    fn what_began_the_trouble_is_its_cause_although_the_receiver_was_stopped_later() {
        let finding = of_loss(|facts| {
            let refused = Event {
                code: Some(107),
                ..complaint(EventKind::Unreachable, 3_590, 3_599)
            };
            facts
                .causes
                .events
                .extend([complaint(EventKind::BindFailed, 661, 3_500), refused]);
        });
        assert_eq!(finding.cause, Some(Cause::BindFailed));
    }

    #[test]
    fn what_never_left_is_right_only_if_an_agreement_excludes_something() {
        let said = |excluded: &[&str], made| {
            let all = findings(|facts| {
                configure(facts, |own| {
                    own.excluded = excluded.iter().map(|name| name.to_string()).collect()
                });
                facts.unsent.push(Unsent {
                    origin_id: 1,
                    changes: 2,
                    first_time: at(made),
                    ..Unsent::default()
                });
            });
            all.iter()
                .map(|own| format!("{}: {}", own.severity.name(), own.message))
                .collect::<String>()
        };
        assert_eq!(
            said(&["memberof"], 100),
            "info: 2 changes never left ldap2, as is right: its agreements exclude memberof"
        );
        assert_eq!(
            said(&[], 100),
            "warning: 2 changes never left ldap2, although its agreements exclude no attribute"
        );
        assert_eq!(said(&[], 3_590), "");
    }

    #[test]
    fn receivers_that_lack_the_same_changes_for_different_reasons_have_a_finding_each() {
        let all = findings(|facts| {
            facts.receipts[2].sender_id = Some(0);
            facts.causes.traffic[1].sender_id = Some(0);
            for (server, kind) in [(1, SignKind::BindFailed), (2, SignKind::TlsFailed)] {
                facts.shortfalls.push(shortfall(server, Reason::Missing, 7));
                facts.causes.signs.push(Sign {
                    sender_id: Some(0),
                    ..sign(server, kind, 661, 3_590)
                });
            }
        });
        let causes: Vec<_> = all.iter().map(|own| own.cause).collect();
        assert_eq!(causes, [Some(Cause::BindFailed), Some(Cause::TlsFailed)]);
    }

    #[test]
    fn a_stall_of_two_links_tells_the_cause_of_each() {
        let all = findings(|facts| {
            facts
                .stalls
                .extend([stall((1, 0), 100, 140), stall((1, 2), 100, 141)]);
            facts
                .causes
                .events
                .push(complaint(EventKind::NotPermitted, 100, 138));
            let dn = Some("cn=to-ldap1,cn=replica".to_owned());
            facts.causes.signs.push(Sign {
                dn,
                ..sign(1, SignKind::AgreementEdited, 139, 139)
            });
            let (since, start, end) = (at(90), at(100), Some(at(140)));
            facts.causes.lapses.push(Lapse {
                sender_id: 1,
                since,
                start,
                end,
                ..Lapse::default()
            });
        });
        let causes: Vec<_> = all.iter().map(|own| own.cause).collect();
        assert_eq!(
            causes,
            [Some(Cause::NotPermitted), Some(Cause::Reconfigured)]
        );
    }
}
