use super::*;

const SAMPLE: &str = r#"# taken: 1798108110
dn: cn=config
nsslapd-localhost: ldap2.example.com
nsslapd-port: 3389
nsslapd-errorlog: /var/log/dirsrv/slapd-two/errors

dn: cn=replica,cn=dc\3Dexample\2Cdc\3Dcom,cn=mapping tree,cn=config
nsDS5ReplicaId: 2
nsds50ruv: {replicageneration} 6b2cf302000000010000
nsds50ruv: {replica 2 ldap://ldap2.example.com:3389} 6b2cf305000100020000 6b2cf3c7
 000100020000
nsds50ruv: {replica 7}
nsruvReplicaLastModified: {replica 2 ldap://ldap2.example.com:3389} 6b2cf3c7
nsruvReplicaLastModified: {replica 7} 00000000
nsds5agmtmaxcsn: dc=example,dc=com;to-one;ldap1.example.com;389;1;6b2cf3c0000100020000

dn: cn=to-one,cn=replica,cn="dc=example,dc=com",cn=mapping tree,cn=config
nsDS5ReplicaHost: ldap1.example.com
nsDS5ReplicaCredentials: {AES-hush}hush
nsds50ruv: {replicageneration} 11111111000000010000
nsds5replicaLastUpdateStart: 20261224102607Z
nsds5replicaLastUpdateEnd: 19700101000000Z
nsds5replicaLastUpdateStatus: Error (49) Problem connecting to replica
nsds5replicaLastUpdateStatusJSON: {"state": "red", "date": "2026-12-24T10:27:41Z"}

dn: nsuniqueid=1+uid=ann,dc=example,dc=com
nsds5ReplConflict: namingConflict (ADD) uid=ann,dc=example,dc=com

dn: ou=gone,dc=example,dc=com
objectClass: glue
nsds5ReplConflict: deletedEntryHasChildren
"#;

#[test]
fn reads_each_part_and_no_secret() {
    let state = State::read(SAMPLE.as_bytes()).unwrap();
    assert_eq!(
        (state.taken, state.instance.as_deref()),
        (Some(1798108110), Some("slapd-two"))
    );
    let ([ruv], [status]) = (&state.ruvs[..], &state.agreements[..]) else {
        panic!("{state:?}");
    };
    assert_eq!((&*ruv.suffix, ruv.own_id), ("dc=example,dc=com", Some(2)));
    assert_eq!(ruv.elements[0].max_csn.unwrap().seconds, 0x6b2cf3c7);
    assert_eq!(
        ruv.elements[0].place(),
        Some(("ldap2.example.com", Some(3389)))
    );
    assert_eq!((ruv.elements[1].id, ruv.elements[1].modified), (7, None));
    assert_eq!((&*status.name, &status.suffix), ("to-one", &ruv.suffix));
    assert_eq!((status.code(), status.ended), (Some(49), None));
    assert_eq!(status.since.unwrap() - status.started.unwrap(), 94);
    assert_eq!(status.due.unwrap().seconds, 0x6b2cf3c0);
    assert_eq!((state.conflicts, state.glue, status.line), (1, 1, 17));
    assert!(!format!("{state:?}").contains("hush"));
}

#[test]
fn without_a_time_the_latest_in_it_stands_for_one() {
    let state = State::read(SAMPLE.split_once('\n').unwrap().1.as_bytes()).unwrap();
    assert_eq!((state.taken, state.newest()), (None, Some(0x6b2cf3c7)));
}

#[test]
fn an_export_is_none_and_a_search_that_found_nothing_is_an_error() {
    assert!(is_state(SAMPLE.as_bytes()));
    assert!(!is_state(format!("# entry-id: 1\n{SAMPLE}").as_bytes()));
    assert!(matches!(
        State::read(&b"# taken: 1\n"[..]),
        Err(Error::NoState)
    ));
    let frozen = State::read(&b"# taken: 1\n# unanswered: 10\n"[..]).unwrap();
    assert_eq!(frozen.unanswered, Some(10));
}

#[test]
fn no_damage_panics_or_lets_the_secret_in() {
    for seed in 0..3_000 {
        let dice = &mut fastrand::Rng::with_seed(seed);
        let mut text = Vec::from_iter(SAMPLE.chars());
        for _ in 0..dice.usize(1..6) {
            let at = dice.usize(..text.len());
            text[at] = dice
                .choice(['\\', 'é', '}', ',', ':', '"', '9', ';'])
                .unwrap();
        }
        text.truncate(dice.usize(text.len() / 2..=text.len()));
        let text = String::from_iter(text);
        // A line whose end is damaged takes the next one into its value.
        let is_apart = text.contains("\nnsDS5ReplicaCredentials");
        let read = format!("{:?}", State::read(text.as_bytes()));
        assert!(!is_apart || !read.contains("hush"), "{text}");
    }
}

#[test]
fn the_manual_has_the_same_search() {
    let manual = include_str!("../../../../docs/inputs.md").to_ascii_lowercase();
    assert!(manual.contains(&FILTER.to_ascii_lowercase()));
    assert!(ATTRIBUTES.iter().all(|name| manual.contains(name)));
}
