use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use fastrand::Rng;

use super::*;

const SECRET: &str = "{AES-TUhNR0NTcUdT}hunter2";

const DSE: &str = "\
dn:
objectClass: top

dn: cn=config
nsslapd-localhost: ldap1.example.com
nsslapd-port: 1389
nsslapd-errorlog: /var/log/dirsrv/slapd-one/errors
nsslapd-rootpw: SECRET

dn: cn=replica,cn=o\\3Dzoë,cn=mapping tree,cn=config
objectClass: nsds5Replica
nsDS5ReplicaRoot: o=zoë
nsDS5ReplicaId: 7
nsDS5ReplicaType: 3

dn: cn=to two,cn=replica,cn=o\\3Dzoë,cn=mapping tree,cn=config
objectClass: top
objectClass: nsds5ReplicationAgreement
cn: to two
description: SECRET
nsDS5ReplicaRoot: o=zoë
nsDS5ReplicaHost: ldap2.example.com
nsDS5ReplicaPort: 636
nsDS5ReplicaCredentials: SECRET
nsds5ReplicaEnabled: off
nsDS5ReplicaUpdateSchedule: 0100-0200 06
nsDS5ReplicatedAttributeList: (objectclass=*) $ EXCLUDE memberof entryusn
";

/// The same entries, with names in any case, values in base64, comments, folds and CRLF.
fn respelled(dice: &mut Rng) -> Vec<u8> {
    let newline: &[u8] = if dice.bool() { b"\n" } else { b"\r\n" };
    let mut text = Vec::new();
    for line in DSE.replace("SECRET", SECRET).lines() {
        let line = match (line.split_once(": "), dice.u8(..4)) {
            (Some((name, value)), 0) => format!("{name}:: {}", BASE64_STANDARD.encode(value)),
            (Some((name, value)), 1) => format!("{}:  {value}", name.to_uppercase()),
            _ => line.to_owned(),
        };
        let comment = dice.bool().then(|| format!("# cn: {SECRET}"));
        for line in comment.into_iter().chain([line]) {
            let folds: Vec<&[u8]> = line.as_bytes().chunks(dice.usize(1..80)).collect();
            text.extend(folds.join(&[newline, b" "].concat()[..]));
            text.extend(newline);
        }
    }
    text
}

#[test]
fn roles_and_agreements_are_read() {
    let config = Config::read(DSE.as_bytes()).unwrap();
    assert_eq!(config.host.as_deref(), Some("ldap1.example.com"));
    assert_eq!(config.instance.as_deref(), Some("slapd-one"));
    assert_eq!(config.ports, [1389, 636]);
    let (replica, agreement) = (&config.replicas[0], &config.agreements[0]);
    assert_eq!((replica.role, replica.id), (Role::Supplier, Some(7)));
    assert_eq!((&*agreement.name, &*agreement.suffix), ("to two", "o=zoë"));
    assert_eq!((agreement.enabled, agreement.port), (false, Some(636)));
    assert_eq!(agreement.excluded, ["memberof", "entryusn"]);
}

#[test]
fn every_spelling_reads_the_same() {
    let plain = Config::read(DSE.as_bytes()).unwrap();
    for seed in 0..500 {
        let text = respelled(&mut Rng::with_seed(seed));
        assert_eq!(Config::read(&text[..]).unwrap(), plain, "{seed}");
    }
}

#[test]
fn no_cut_or_lost_line_lets_a_secret_out() {
    let whole = DSE.replace("SECRET", SECRET);
    for seed in 0..2_000 {
        let dice = &mut Rng::with_seed(seed);
        let lines = whole.split_inclusive('\n').filter(|_| dice.u8(..8) > 0);
        let text: Vec<u8> = lines.flat_map(str::bytes).collect();
        let read = Config::read(&text[..dice.usize(..=text.len())]);
        assert!(!format!("{read:?}").contains("AES"), "{seed}");
    }
}

#[test]
fn what_is_no_dse_says_why() {
    let error = |text: &[u8]| Config::read(text).unwrap_err().to_string();
    assert!(error(b"dn: o=a\no: a\n").contains("no entry cn=config"));
    assert!(error(b"dn: cn=config\ncn:: ?\n").contains("line 2 is not base64"));
    assert!(error(&vec![b'x'; MOST_BYTES as usize + 1]).contains("16 MiB"));
}

#[test]
fn a_schedule_is_closed_until_its_next_window() {
    let schedule = |text: &str| Schedule::parse(&[text.to_owned()]);
    let (weekend, sunday) = (schedule("0100-0200 06").unwrap(), 3 * 86_400);
    assert_eq!(weekend.closed_for(sunday + 30), 3_570);
    assert_eq!(weekend.closed_for(sunday + 7_259), 0);
    assert_eq!(weekend.closed_for(sunday + 7_260), 6 * 86_400 - 3_660);
    assert!(schedule("*").is_none() && schedule("0100-0299 0").is_none());
}

#[test]
fn a_replica_has_its_backend_and_the_limits_of_its_changelog() {
    let changelog = |dn: &str, age: &str| {
        let ldif = format!(
            "dn: cn=config\n\n\
             dn: cn=one,cn=ldbm database\ncn: one\nnsslapd-suffix: O=x\nnsslapd-readonly: on\n\n\
             dn: {dn}\nnsslapd-changelogmaxage: {age}\n\n\
             dn: cn=replica\nobjectClass: nsds5Replica\nnsDS5ReplicaRoot: o=x\n"
        );
        let backend = Config::read(ldif.as_bytes())
            .unwrap()
            .replicas
            .remove(0)
            .backend
            .unwrap();
        assert!(backend.is_read_only && backend.name == "one");
        backend.changelog.max_age_seconds
    };
    assert_eq!(
        changelog("cn=changelog,cn=one,cn=ldbm database", "2h"),
        Some(7_200)
    );
    assert_eq!(changelog("cn=changelog5,cn=config", "90"), Some(90));
    assert_eq!(changelog("cn=changelog5,cn=config", "-1"), None);
    assert_eq!(
        changelog("cn=changelog,cn=two,cn=ldbm database", "2h"),
        None
    );
}
