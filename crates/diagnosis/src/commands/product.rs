//! Which product and version a server runs.

use crate::case::Case;

/// The suffix of FreeIPA's certificate authority.
pub const CA: &str = "o=ipaca";

/// Before it, as on RHEL 7, there are Perl scripts and ldapmodify.
pub const FIRST_WITH_DSCONF: [u32; 3] = [1, 4, 0];
/// Before it, as on RHEL 8, all suffixes share one changelog.
pub const FIRST_WITH_CHANGELOG_IN_BACKEND: [u32; 3] = [1, 4, 4];
/// From the changelog's move on, CleanAllRUV crashes a server that has none. Each branch has the fix from this version on.
const FIRST_THAT_CLEAN_CONSUMERS: [[u32; 3]; 4] = [[2, 1, 9], [2, 2, 9], [2, 3, 5], [2, 4, 2]];
/// 389's own versions are far below. Those from here on are of Red Hat's, Fedora's and CentOS's products of before 1.3.
const FIRST_OF_OTHER_NUMBERING: u32 = 7;

/// A server whose version is not known is taken to be new.
pub fn is_older(case: &Case, server: usize, than: [u32; 3]) -> bool {
    let Some(version) = &case.topology.hosts[server].version else {
        return false;
    };
    let mut parts = version.split('.').map(|part| part.parse().unwrap_or(0));
    let own = [(); 3].map(|()| parts.next().unwrap_or(0));
    own < than || (FIRST_OF_OTHER_NUMBERING..10).contains(&own[0])
}

/// Whether CleanAllRUV can crash it, if it is a consumer.
pub fn may_crash_on_cleaning(case: &Case, server: usize) -> bool {
    let is_known = case.topology.hosts[server].version.is_some();
    let has_fix = |fixed: &[u32; 3]| {
        let is_last = FIRST_THAT_CLEAN_CONSUMERS.last() == Some(fixed);
        !is_older(case, server, *fixed)
            && (is_last || is_older(case, server, [fixed[0], fixed[1] + 1, 0]))
    };
    let is_fixed = is_known && FIRST_THAT_CLEAN_CONSUMERS.iter().any(has_fix);
    !is_fixed && !is_older(case, server, FIRST_WITH_CHANGELOG_IN_BACKEND)
}

/// A `dse.ldif` decides. Without one, its CA's suffix and the names of its agreements are FreeIPA's alone.
pub fn is_ipa(case: &Case) -> bool {
    let mut files = case
        .topology
        .hosts
        .iter()
        .flat_map(|host| &host.dse)
        .peekable();
    if files.peek().is_some() {
        return files.any(|dse| dse.is_ipa);
    }
    // lib389 has meTo_HOST:PORT.
    let is_host = |text: &str| text.contains('.') && !text.contains(['_', ':', ' ']);
    let is_its = |name: &str| {
        name.strip_prefix("meTo").is_some_and(is_host)
            || name
                .split_once("-to-")
                .is_some_and(|(from, to)| is_host(from) && is_host(to))
    };
    (case.topology.spellings.iter()).any(|suffix| suffix.eq_ignore_ascii_case(CA))
        || (case.wiring.wires.iter().filter_map(|wire| wire.link.name)).any(is_its)
}
