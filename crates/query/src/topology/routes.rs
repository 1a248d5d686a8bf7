//! Which route a write has. That is the stored one, unless it does not tell the write's suffix.

use dslag_engine::quoted;
use dslag_store::dn;

use super::Topology;
use crate::Result;

/// An expression for the route of the write `w`, where any differs; see all_routes.sql.
pub(super) async fn turned(topology: &Topology) -> Result<Option<String>> {
    let mixed: Vec<(i64,)> = match topology.extent.pools {
        true => topology.scope.records("mixed_routes").await?,
        false => Vec::new(),
    };
    // The longest suffix counts.
    let suffixes = || {
        let numbered = topology.suffixes.iter().enumerate().rev();
        numbered.map(|(id, suffix)| (id + 1, suffix.normal.as_str()))
    };
    let entry = "coalesce(w.normal_dn, w.dn)";
    let mut cases = String::new();
    if !mixed.is_empty() {
        let routes: Vec<String> = mixed.iter().map(|(route,)| route.to_string()).collect();
        cases += &format!("WHEN w.route IN ({}) THEN CASE ", routes.join(", "));
        for (turn, suffix) in suffixes() {
            let ending = quoted(&format!(",{suffix}"));
            cases += &format!("WHEN ends_with(concat(',', {entry}), {ending}) THEN {turn} ");
        }
        cases += &format!("ELSE {} END ", topology.suffixes.len() + 1);
    }
    for (turn, suffix) in suffixes().filter(|(_, suffix)| dn::branch(suffix) != *suffix) {
        cases += &format!("WHEN {entry} = {} THEN {turn} ", quoted(suffix));
    }
    Ok((!cases.is_empty()).then(|| format!("(w.route ^ CASE {cases}ELSE 0 END)")))
}
