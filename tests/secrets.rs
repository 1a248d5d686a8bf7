//! A server's secrets reach no dataset, report, message or temporary file.

use std::fs;
use std::io::Write;
use std::path::Path;

use crate::causes::{STAMP, append, unpacked};
use crate::ingest::files;
use crate::support::{assert_contains, dslag, ingest, temp_dir};

const SECRET: &str = "hunter2";

#[test]
fn no_secret_reaches_any_output() {
    let (root, out) = (unpacked(), temp_dir());
    for file in files(&root.path().join("etc")) {
        let plugin = format!(
            "\ndn: cn=a plugin,cn=config\nnsSymmetricKey: {SECRET}\npluginToken: {SECRET}\n"
        );
        let text = fs::read_to_string(&file)
            .unwrap()
            .replace("LAB-SECRET", SECRET);
        assert_contains(&text, SECRET);
        fs::write(&file, text + &plugin).unwrap();
    }
    let damaged = format!("dn: cn=config\nnsslapd-rootpw: {SECRET}\ncn:: ?{SECRET}\n");
    fs::write(root.path().join("etc/slapd-z22c1/dse.ldif"), damaged).unwrap();
    let leaks = format!(
        "{STAMP} - ERR - a - bad userPassword: {SECRET}\nnsDS5ReplicaCredentials: {SECRET}\n\
         {STAMP} - ERR - b - bad unicodePwd: {SECRET}\n{STAMP} - ERR - c - bad krbMKey:: {SECRET}\n\
         {STAMP} - ERR - d - cannot reach ldaps://sync:{SECRET}@dc1.example.com\n"
    );
    // The server is still writing the last line.
    let search = format!(
        "{STAMP} conn=9999 op=1 SRCH base=\"o=x\" scope=2 filter=\"(&(uid=ann)(userPassword={SECRET}"
    );
    let searches = format!(
        "{search}))\" attrs=ALL\n{STAMP} conn=9999 op=1 RESULT err=0 tag=101 nentries=0 etime=0.1\n{search}"
    );
    append(&root.path().join("slapd-z22s1/access"), &searches);
    append(&root.path().join("slapd-z22s1/errors"), &leaks);

    let dataset = out.path().join("data");
    let mut said = format!("{:?}", ingest(&dataset, &[root.path()]));
    assert_contains(&said, "dse.ldif is left out");
    for words in [
        "report --output-format html json csv --output-dir",
        "query --format csv --output",
    ] {
        let sql = words
            .starts_with("query")
            .then_some("SELECT * FROM agreements; SELECT * FROM events; SELECT * FROM operations");
        let command = dslag(words).arg(out.path().join(&words[..5])).args(sql);
        said += &format!("{:?}", command.option("--dataset", &dataset).ok());
    }
    assert!(!said.contains(SECRET));
    for file in files(out.path()) {
        assert!(!text_of(&file).contains(SECRET), "{file:?}");
    }
}

#[test]
fn no_secret_reaches_a_temporary_file() {
    let (root, mut zip) = (
        unpacked(),
        zip::ZipWriter::new(std::io::Cursor::new(Vec::new())),
    );
    let stored =
        zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for name in ["etc/slapd-z22s1/dse.ldif", "slapd-z22s1/access"] {
        zip.start_file(name, stored).unwrap();
        zip.write_all(&fs::read(root.path().join(name)).unwrap())
            .unwrap();
    }
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    packed.write_all(zip.finish().unwrap().get_ref()).unwrap();
    let path = root.path().join("case.zip.gz");
    fs::write(&path, packed.finish().unwrap()).unwrap();

    let found = dslag_parse::input::discover(&[path]).unwrap();
    assert!(found.servers[0].config.is_some());
    let (copy, _) = found.servers[0].logs[0].plain().unwrap().unwrap();
    let copy = fs::read_link(format!(
        "/proc/self/fd/{}",
        std::os::fd::AsRawFd::as_raw_fd(&copy)
    ))
    .unwrap();
    assert_eq!(files(copy.parent().unwrap()), [copy]);
}

/// A Parquet file's is that of its rows.
pub fn text_of(file: &Path) -> String {
    use parquet::file::reader::SerializedFileReader;
    match file.extension().is_some_and(|own| own == "parquet") {
        true => (SerializedFileReader::try_from(file).unwrap().into_iter())
            .map(|row| row.unwrap().to_string())
            .collect(),
        false => String::from_utf8_lossy(&fs::read(file).unwrap()).into_owned(),
    }
}
