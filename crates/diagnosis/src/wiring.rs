//! Which agreement is which link. `dse.ldif` or a state says so; without them, messages and edits name agreements.

use std::collections::BTreeSet;

use dslag_dse::state::Status;
use dslag_dse::{Agreement, Replica};

use crate::facts::{Event, Facts, Host, Sign, SignKind, Traffic};

/// As much of a link as is known.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Link<'a> {
    pub sender: Option<usize>,
    pub receiver: Option<usize>,
    pub suffix: Option<usize>,
    /// Of its agreement.
    pub name: Option<&'a str>,
    /// What the sender calls a receiver whose logs are not given.
    pub host: Option<&'a str>,
}

/// An agreement. Only one from `dse.ldif` has a `config`.
pub(crate) struct Wire<'a> {
    pub link: Link<'a>,
    pub config: Option<&'a Agreement>,
}

pub(crate) struct Wiring<'a> {
    facts: &'a Facts,
    pub wires: Vec<Wire<'a>>,
}

/// Equal, unless either is not known.
pub(crate) fn agree<T: PartialEq>(a: Option<T>, b: Option<T>) -> bool {
    a.is_none() || b.is_none() || a == b
}

impl<'a> Link<'a> {
    pub fn new(sender: Option<usize>, receiver: usize, suffix: Option<usize>) -> Link<'a> {
        Link {
            sender,
            receiver: Some(receiver),
            suffix,
            ..Link::default()
        }
    }

    /// Whether both can be the same agreement's.
    pub fn may_be(&self, other: &Link) -> bool {
        self.receiver == other.receiver
            && (self.receiver.is_some()
                || self.name.is_some() && self.name == other.name
                || self.host.is_some() && self.host == other.host)
            && agree(self.sender, other.sender)
            && agree(self.suffix, other.suffix)
            && agree(self.name, other.name)
    }

    /// With what only the other knows.
    pub fn or(self, other: Link<'a>) -> Link<'a> {
        Link {
            sender: self.sender.or(other.sender),
            receiver: self.receiver.or(other.receiver),
            suffix: self.suffix.or(other.suffix),
            name: self.name.or(other.name),
            host: self.host.or(other.host),
        }
    }

    pub fn reversed(self) -> Link<'a> {
        Link {
            sender: self.receiver,
            receiver: self.sender,
            suffix: self.suffix,
            ..Link::default()
        }
    }

    pub fn servers(&self) -> impl Iterator<Item = usize> + use<> {
        self.sender.into_iter().chain(self.receiver)
    }
}

impl<'a> Wiring<'a> {
    pub fn of(facts: &'a Facts) -> Wiring<'a> {
        let mut wiring = Wiring {
            facts,
            wires: Vec::new(),
        };
        for (sender, host) in facts.topology.hosts.iter().enumerate() {
            for (suffix, agreement) in host.dse.iter().flat_map(|dse| &dse.agreements) {
                let link = Link {
                    suffix: *suffix,
                    name: Some(&agreement.name),
                    ..wiring.to(sender, &agreement.host, agreement.port)
                };
                let config = Some(agreement);
                wiring.wires.push(Wire { link, config });
            }
        }
        for (sender, host) in facts.topology.hosts.iter().enumerate() {
            for status in host
                .state
                .iter()
                .flat_map(|own| &own.reported.state.agreements)
            {
                wiring
                    .of_status(sender, status)
                    .into_iter()
                    .for_each(|link| wiring.learn(link));
            }
        }
        let mut seen = BTreeSet::new();
        for event in &facts.causes.events {
            if seen.insert((event.server_id, &event.agreement)) {
                wiring.learn(wiring.of_event(event));
            }
        }
        seen.clear();
        for edit in facts.signs(SignKind::AgreementEdited) {
            if seen.insert((edit.server_id, &edit.dn)) {
                wiring.learn(wiring.of_edit(edit));
            }
        }
        wiring
    }

    fn learn(&mut self, link: Link<'a>) {
        let is_known = |wire: &Wire| {
            (wire.link.sender, wire.link.name) == (link.sender, link.name)
                && agree(wire.link.suffix, link.suffix)
        };
        if link.name.is_some() && !self.wires.iter().any(is_known) {
            self.wires.push(Wire { link, config: None });
        }
    }

    /// The link of a sender's message.
    pub fn of_event(&self, event: &'a Event) -> Link<'a> {
        let peer = event.peer.as_deref().and_then(|peer| peer.rsplit_once(':'));
        let by_host = peer.map(|(host, port)| self.to(event.server_id, host, port.parse().ok()));
        match &event.agreement {
            Some(name) => self.named(event.server_id, name, None, by_host),
            None => by_host.unwrap_or_default(),
        }
    }

    /// Unless its suffix is not analysed.
    pub fn of_status(&self, sender: usize, status: &'a Status) -> Option<Link<'a>> {
        let state = self.facts.topology.hosts[sender].state.as_ref()?;
        Some(Link {
            suffix: Some(*state.suffixes.get(&status.suffix)?),
            name: Some(&status.name),
            ..self.to(sender, &status.host, status.port)
        })
    }

    pub fn of_edit(&self, edit: &'a Sign) -> Link<'a> {
        let rdn = edit.dn.as_deref().and_then(|dn| dn.split(',').next());
        let (_, name) = rdn.and_then(|rdn| rdn.split_once('=')).unwrap_or_default();
        self.named(edit.server_id, name.trim(), edit.suffix_id, None)
    }

    /// Two suffixes' agreements often have one name, and a message does not say whose it is.
    fn named(
        &self,
        sender: usize,
        name: &'a str,
        suffix: Option<usize>,
        by_host: Option<Link<'a>>,
    ) -> Link<'a> {
        let mut known = self.wires.iter().map(|wire| wire.link).filter(|link| {
            link.sender == Some(sender)
                && link.name.is_some_and(|own| own.eq_ignore_ascii_case(name))
                && agree(link.suffix, suffix)
        });
        match (known.next(), known.next()) {
            (Some(only), None) => Link {
                suffix: only.suffix.or(suffix),
                ..only
            },
            (Some(first), Some(_)) => Link { suffix, ..first },
            _ => {
                // All that is left of an address is its first number.
                let is_telling =
                    |link: &Link| link.host.is_none_or(|host| host.parse::<u8>().is_err());
                let link = by_host.filter(is_telling).unwrap_or_else(|| Link {
                    receiver: self.named_after(sender, name),
                    ..Link::default()
                });
                Link {
                    sender: Some(sender),
                    suffix,
                    name: Some(name),
                    ..link
                }
            }
        }
    }

    fn to(&self, sender: usize, host: &'a str, port: Option<u16>) -> Link<'a> {
        let receiver = Host::named(&self.facts.topology.hosts, sender, host, port);
        Link {
            sender: Some(sender),
            receiver,
            host: receiver.is_none().then_some(host),
            ..Link::default()
        }
    }

    /// The receiver after which an agreement is named: `to-ldap2`, `meToldap2.example.com`.
    fn named_after(&self, sender: usize, name: &str) -> Option<usize> {
        let name = name.to_ascii_lowercase();
        let fit = |(id, own): (usize, &Host)| {
            let host = own.host.as_deref().unwrap_or_default();
            let instance = own
                .instance
                .as_deref()
                .unwrap_or_default()
                .trim_start_matches("slapd-");
            let words = [host, host.split('.').next().unwrap_or_default(), instance];
            let ending = words
                .into_iter()
                .filter(|word| word.len() > 1 && name.ends_with(&word.to_ascii_lowercase()));
            Some((ending.map(str::len).max()?, id))
        };
        let mut fits: Vec<(usize, usize)> = self
            .facts
            .topology
            .hosts
            .iter()
            .enumerate()
            .filter_map(fit)
            .collect();
        fits.sort_unstable();
        let (length, id) = fits.pop()?;
        (id != sender && fits.last().is_none_or(|next| next.0 < length)).then_some(id)
    }

    /// The one agreement that a link can be.
    pub fn wire(&self, link: &Link) -> Option<&Wire<'a>> {
        let mut wires = self.wires.iter().filter(|wire| wire.link.may_be(link));
        let first = wires.next()?;
        // Those of a suffix in which nothing changed have no suffix to tell them by.
        let is_exact = |wire: &&Wire| {
            link.suffix.is_some() && wire.link.suffix == link.suffix && wire.link.may_be(link)
        };
        match wires.next() {
            None => Some(first),
            Some(_) => self
                .wires
                .iter()
                .find(is_exact)
                .filter(|_| link.sender.is_some()),
        }
    }

    /// The completed sessions that can be a link's, also those of a sender that is not identified.
    pub fn traffic(&self, link: &Link) -> impl Iterator<Item = &'a Traffic> + Clone + use<'a> {
        let (sender, receiver, suffix) = (link.sender, link.receiver, link.suffix);
        (self.facts.causes.traffic.iter()).filter(move |row| {
            Some(row.receiver_id) == receiver
                && agree(row.sender_id, sender)
                && agree(row.suffix_id, suffix)
        })
    }

    /// A server's replica of the suffix of an agreement.
    pub fn replica(&self, server: Option<usize>, wire: &Wire) -> Option<&'a Replica> {
        let (dse, agreement) = (
            self.facts.topology.hosts[server?].dse.as_ref()?,
            wire.config?,
        );
        let is_it = |(id, own): &&(Option<usize>, Replica)| {
            id.is_some() && *id == wire.link.suffix
                || own.suffix.eq_ignore_ascii_case(&agreement.suffix)
        };
        dse.replicas.iter().find(is_it).map(|(_, replica)| replica)
    }

    /// When an agreement was edited, by its sender's clock.
    pub fn edits(&self, link: Link<'a>) -> impl Iterator<Item = &'a Sign> {
        let own = (self.facts.signs(SignKind::AgreementEdited))
            .filter(move |edit| Some(edit.server_id) == link.sender);
        own.filter(move |edit| self.of_edit(edit).may_be(&link))
    }

    /// Its settings, unless it has been edited since they were read.
    pub fn current(&self, wire: &Wire<'a>) -> Option<&'a Agreement> {
        let seen = self.facts.topology.hosts[wire.link.sender?]
            .dse
            .as_ref()?
            .seen;
        wire.config
            .filter(|_| self.edits(wire.link).all(|edit| edit.start <= seen))
    }
}
