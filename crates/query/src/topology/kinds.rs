//! Stored events are read by today's catalogue, so that an older dataset gains from it.

use std::collections::BTreeMap;
use std::sync::Arc;

use dslag_catalogue::{Kind, Line};
use dslag_engine::{Code, Lookup, Scope};

use crate::variables::Catalogue;

/// Defines `revised_kinds`: the shapes of the messages that were stored under another kind.
pub(super) fn provide(scope: &Arc<Scope>) {
    scope.set(Catalogue {
        known_messages: Code(dslag_catalogue::pattern()),
    });
    scope.provide("revised_kinds", |scope| async move {
        let messages: Vec<(i64, String, String)> = scope.records("stored_messages").await?;
        let revised: BTreeMap<i64, &str> = (messages.iter())
            .filter_map(|(shape, stored, text)| Some((*shape, revised(stored, text)?)))
            .collect();
        let shapes = Lookup::default().integers("shape", revised.keys().copied());
        shapes.texts("kind", revised.values()).into_table()
    });
}

/// A text that was cut at a secret can have lost what told its kind.
fn revised(stored: &str, text: &str) -> Option<&'static str> {
    let kind = Line::read(text).kind();
    let is_cut = text.ends_with('…') && stored != Kind::Other.name();
    (kind.name() != stored && !is_cut).then_some(kind.name())
}
