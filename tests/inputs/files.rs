//! Builds the inputs.

use std::fs;
use std::io::{Cursor, Read, Write};
use std::path::{Path, PathBuf};

use dslag_parse::input::{self, Discovery, Log};
use flate2::read::MultiGzDecoder;

use crate::support::{Capture, TempDir, assert_near, dslag, temp_dir};

pub type Files = Vec<(String, Vec<u8>)>;

/// One server of the `skew` capture.
pub struct Server {
    /// `slapd-east`
    pub name: String,
    /// `east.example.com`
    pub host: String,
    pub header: String,
    pub body: String,
}

impl Server {
    pub fn all() -> Vec<Server> {
        let read = |directory: &PathBuf| {
            let name = directory.file_name().unwrap().to_str().unwrap();
            let log = gunzip(&directory.join("access.gz"));
            let (header, body) = log.split_at(log.find("\n\n").unwrap() + 2);
            Server {
                name: name.to_owned(),
                host: format!("{}.example.com", name.trim_start_matches("slapd-")),
                header: header.to_owned(),
                body: body.to_owned(),
            }
        };
        Capture::named("skew").servers().iter().map(read).collect()
    }

    pub fn log(&self) -> String {
        format!("{}{}", self.header, self.body)
    }

    /// As FreeIPA names every instance.
    pub fn ipa_log(&self) -> String {
        self.log().replacen(&self.name, "slapd-EXAMPLE-COM", 1)
    }

    /// Starts in mid-line, with no header.
    pub fn tail(&self) -> &str {
        &self.body[25..]
    }

    pub fn access(&self, content: impl Into<Vec<u8>>) -> Files {
        file(format!("{}/access", self.name), content)
    }
}

pub fn gunzip(path: &Path) -> String {
    std::io::read_to_string(MultiGzDecoder::new(fs::File::open(path).unwrap())).unwrap()
}

pub fn file(path: impl Into<String>, content: impl Into<Vec<u8>>) -> Files {
    vec![(path.into(), content.into())]
}

/// The files of every server.
pub fn each(form: impl Fn(&Server) -> Files) -> Files {
    Server::all().iter().flat_map(form).collect()
}

/// A directory of files.
pub struct Tree(TempDir);

impl Tree {
    /// Files of the same name are joined.
    pub fn new(files: Files) -> Tree {
        let tree = Tree(temp_dir());
        for (path, content) in files {
            let path = tree.join(&path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            let file = fs::File::options().create(true).append(true).open(path);
            file.unwrap().write_all(&content).unwrap();
        }
        tree
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn join(&self, path: &str) -> PathBuf {
        self.path().join(path)
    }

    /// What a shell makes of `TREE/*`.
    pub fn entries(&self) -> Vec<PathBuf> {
        let entries = fs::read_dir(self.path()).unwrap();
        let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
        paths.sort();
        paths
    }

    pub fn discover(&self) -> Discovery {
        input::discover(&self.entries()).unwrap()
    }

    #[track_caller]
    pub fn assert_clean_figures(&self) {
        let sql = "SELECT count(*) AS changes, sum(servers) AS arrivals, max(servers) AS servers, \
                   avg(coalesce(global_lag, 0)) AS average, max(global_lag) AS maximum FROM changes";
        let query = dslag("query --format json --clock-offset none").arg(sql);
        let actual = &query.log_dirs(&self.entries()).ok().json()[0];
        let expected = Capture::named("skew").expected();
        assert_eq!(actual["changes"], expected["analyzed_logs"]);
        assert_eq!(actual["arrivals"], expected["total_updates"]);
        assert_eq!(actual["servers"], 4);
        for figure in ["average", "maximum"] {
            let lag = expected[format!("{figure}_lag")].as_f64().unwrap();
            assert_near(&actual[figure], lag, 1e-5);
        }
    }
}

pub fn names(discovery: &Discovery) -> Vec<&str> {
    let servers = discovery.servers.iter();
    let mut names: Vec<&str> = servers.map(|server| &*server.identity.name).collect();
    names.sort_unstable();
    names
}

pub fn text_of(log: &Log) -> String {
    let mut text = String::new();
    log.open().unwrap().read_to_string(&mut text).unwrap();
    text
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    read_all(flate2::read::GzEncoder::new(
        bytes,
        flate2::Compression::fast(),
    ))
}

pub fn xz(bytes: &[u8]) -> Vec<u8> {
    read_all(liblzma::read::XzEncoder::new(bytes, 0))
}

pub fn bzip2(bytes: &[u8]) -> Vec<u8> {
    read_all(bzip2::read::BzEncoder::new(
        bytes,
        bzip2::Compression::fast(),
    ))
}

pub fn zstd(bytes: &[u8]) -> Vec<u8> {
    zstd::encode_all(bytes, 1).unwrap()
}

fn read_all(mut reader: impl Read) -> Vec<u8> {
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes).unwrap();
    bytes
}

/// With symbolic links, given as name and target.
pub fn tar(files: &Files, links: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for (path, content) in files {
        let mut header = tar::Header::new_gnu();
        header.set_size(content.len() as u64);
        archive
            .append_data(&mut header, path, &content[..])
            .unwrap();
    }
    for (path, target) in links {
        let mut header = tar::Header::new_gnu();
        header.set_size(0);
        header.set_entry_type(tar::EntryType::Symlink);
        archive.append_link(&mut header, path, target).unwrap();
    }
    archive.into_inner().unwrap()
}

pub fn zip(files: &Files) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let options = zip::write::SimpleFileOptions::default().compression_level(Some(1));
    for (path, content) in files {
        archive.start_file(path, options).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub fn sosreport(server: &Server) -> Files {
    let root = format!("sosreport-{}-2026-12-20-abcdefg", &server.name[6..]);
    let tailed = "sos_strings/ds/var.log.dirsrv.slapd-EXAMPLE-COM.access.tailed";
    let files = [
        file(format!("{root}/{tailed}"), server.tail()),
        file(format!("{root}/hostname"), format!("{}\n", server.host)),
        file(
            format!("{root}/var/log/messages"),
            "Dec 20 00:00:00 a kernel: up\n",
        ),
    ];
    let link = format!("{root}/var/log/dirsrv/slapd-EXAMPLE-COM/access");
    let packed = tar(
        &files.concat(),
        &[(&link, &format!("../../../../{tailed}"))],
    );
    file(format!("{root}.tar.xz"), xz(&packed))
}
