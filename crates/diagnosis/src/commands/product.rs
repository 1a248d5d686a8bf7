//! Which product and version a server runs.

use crate::case::Case;

/// The suffix of FreeIPA's certificate authority.
pub const CA: &str = "o=ipaca";

/// Before it, as on RHEL 7, there are Perl scripts and ldapmodify.
pub const FIRST_WITH_DSCONF: [u32; 3] = [1, 4, 0];
/// Before it, as on RHEL 8, all suffixes share one changelog.
pub const FIRST_WITH_CHANGELOG_IN_BACKEND: [u32; 3] = [1, 4, 4];
/// From the changelog's move until about here, CleanAllRUV crashes a server that has none. Some older branches got the fix too.
const FIRST_THAT_CLEANS_CONSUMERS: [u32; 3] = [2, 4, 2];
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
    !is_older(case, server, FIRST_WITH_CHANGELOG_IN_BACKEND)
        && (!is_known || is_older(case, server, FIRST_THAT_CLEANS_CONSUMERS))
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
