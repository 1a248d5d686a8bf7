use super::*;

const EXAMPLE: &str = "dc=example,dc=com";
const PEOPLE: &str = "ou=people,dc=example,dc=com";
const PARTNERS: &str = "ou=partners,dc=example,dc=com";
const GUESTS: &str = "ou=guests,ou=partners,dc=example,dc=com";

/// Earlier branches are busier. A guess ends in `?`.
fn found(branches: &[&str], edit: impl FnOnce(&mut Evidence)) -> String {
    let mut evidence = Evidence::default();
    let writes = branches.iter().rev().zip(1..);
    evidence.branches = writes.map(|(dn, n)| (dn.to_string(), n)).collect();
    edit(&mut evidence);
    let spell = |suffix: Suffix| suffix.dn + if suffix.is_guess { "?" } else { "" };
    let suffixes: Vec<String> = discover(&evidence).into_iter().map(spell).collect();
    suffixes.join(" ")
}

fn pair(a: &str, b: &str) -> (String, String) {
    (a.to_owned(), b.to_owned())
}

fn ids(sets: [&[&str]; 2]) -> Vec<BTreeSet<String>> {
    let set = |dns: &[&str]| dns.iter().map(|dn| dn.to_string()).collect();
    sets.map(set).into()
}

#[test]
fn the_shape_of_a_dn_gives_a_guess() {
    let branches = [
        "ou=a,o=acme,c=us",
        "o=beta,c=us",
        "ou=ca,o=ipaca",
        PEOPLE,
        "ou=hosts,dc=lab,dc=example,dc=com",
        "ou=a,cn=root",
    ];
    assert_eq!(
        found(&branches, |_| ()),
        "cn=root? dc=example,dc=com? o=acme,c=us? o=beta,c=us? o=ipaca?"
    );
}

#[test]
fn a_keep_alive_proves_a_suffix_and_leaves_its_parent_a_guess() {
    let prove =
        |dn: &'static str| move |evidence: &mut Evidence| _ = evidence.proved.insert(dn.into());
    assert_eq!(found(&[PEOPLE, GUESTS], prove(EXAMPLE)), EXAMPLE);
    assert_eq!(
        found(&[PEOPLE, GUESTS], prove(PARTNERS)),
        format!("{EXAMPLE}? {PARTNERS}")
    );
}

#[test]
fn what_travels_together_is_one_suffix() {
    let (east, west) = ("dc=east,dc=example,dc=com", "dc=west,dc=example,dc=com");
    let together = |evidence: &mut Evidence| evidence.together.push(pair(east, west));
    assert_eq!(found(&[east, west], |_| ()), format!("{east}? {west}?"));
    assert_eq!(found(&[east, west], together), "dc=example,dc=com?");
}

#[test]
fn one_csn_on_two_entries_shows_a_sub_suffix() {
    let apart = |evidence: &mut Evidence| evidence.apart.push(pair(PEOPLE, GUESTS));
    let both = format!("{EXAMPLE}? {PARTNERS}?");
    assert_eq!(found(&[PEOPLE, GUESTS], apart), both);
    let busy_guests = found(&[GUESTS, PEOPLE, EXAMPLE], |evidence| {
        apart(evidence);
        evidence.together.push(pair(EXAMPLE, PEOPLE));
    });
    assert_eq!(busy_guests, both);
}

#[test]
fn so_do_two_replica_ids_on_one_server_unless_they_share_a_branch() {
    let with = |sets| {
        found(&[PEOPLE, GUESTS], |evidence| {
            evidence.replica_ids.push(ids(sets))
        })
    };
    assert_eq!(
        with([&[PEOPLE], &[GUESTS]]),
        format!("{EXAMPLE}? {PARTNERS}?")
    );
    assert_eq!(with([&[PEOPLE, GUESTS], &[GUESTS]]), "dc=example,dc=com?");
}
