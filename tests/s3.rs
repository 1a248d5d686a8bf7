//! Datasets in S3, against moto's server on loopback. With `moto_server` on the PATH:
//! `cargo test --workspace --test integration s3:: -- --include-ignored`.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};
use std::thread;

use serde_json::Value;

use crate::ingest::{info, row_counts};
use crate::support::{Capture, Dslag, assert_contains, dslag, summary};

const KEY: &str = "test-access-key";
const SECRET: &str = "test-secret-key";
const TOKEN: &str = "test-session-token";
const DATASET: &str = "s3://logs/a fleet/data";

/// A command that knows of no S3 server but the one on `port`, and needs to ask nobody for credentials.
fn at(port: u16, words: &str) -> Dslag {
    let endpoint = format!("http://127.0.0.1:{port}");
    let variables = [
        ("AWS_ENDPOINT", &*endpoint),
        ("AWS_ENDPOINT_URL", &endpoint),
        ("AWS_ENDPOINT_URL_S3", &endpoint),
        ("AWS_REGION", "us-east-1"),
        ("AWS_ACCESS_KEY_ID", KEY),
        ("AWS_SECRET_ACCESS_KEY", SECRET),
        ("AWS_SESSION_TOKEN", TOKEN),
        ("NO_PROXY", "127.0.0.1"),
    ];
    variables
        .into_iter()
        .fold(dslag(words), |command, (name, value)| {
            command.env(name, value)
        })
}

struct Moto {
    server: Child,
    port: u16,
}

impl Moto {
    fn start() -> Moto {
        let mut command = Command::new("moto_server");
        command
            .args(["-H", "127.0.0.1", "-p", "0"])
            .stdout(Stdio::null())
            .stderr(Stdio::piped());
        let mut moto = Moto {
            server: command.spawn().expect("moto_server is on the PATH"),
            port: 0,
        };
        let mut log = BufReader::new(moto.server.stderr.take().unwrap())
            .lines()
            .map_while(Result::ok);
        moto.port = log
            .find_map(|line| line.split_once("http://127.0.0.1:")?.1.trim().parse().ok())
            .unwrap();
        thread::spawn(move || log.count());
        moto.request("PUT /logs");
        moto
    }

    fn request(&self, line: &str) -> String {
        let mut stream = TcpStream::connect(("127.0.0.1", self.port)).unwrap();
        let headers = "Host: 127.0.0.1\r\nAuthorization: AWS4-HMAC-SHA256 Credential=a/20260101/us-east-1/s3/aws4_request";
        write!(
            stream,
            "{line} HTTP/1.0\r\n{headers}\r\nContent-Length: 0\r\n\r\n"
        )
        .unwrap();
        let mut answer = String::new();
        stream.read_to_string(&mut answer).unwrap();
        assert_contains(answer.lines().next().unwrap(), " 20");
        answer
    }

    fn dslag(&self, words: &str) -> Dslag {
        at(self.port, words).option("--dataset", DATASET)
    }

    fn info(&self) -> Value {
        self.dslag("dataset info --json").ok().json()
    }
}

impl Drop for Moto {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}

fn assert_no_credentials(text: &str) {
    assert!(
        [KEY, SECRET, TOKEN]
            .iter()
            .all(|secret| !text.contains(secret)),
        "{text}"
    );
}

#[test]
#[ignore = "needs moto_server"]
fn servers_that_ingest_at_once_give_the_tables_of_a_single_ingest() {
    let (moto, capture) = (Moto::start(), Capture::named("cascade"));
    let servers = capture.servers();
    thread::scope(|scope| {
        // One of them twice, as when cron starts a run before the last has ended.
        for server in servers.iter().chain(&servers[..1]) {
            scope.spawn(|| moto.dslag("ingest").arg(server.as_os_str()).ok());
        }
    });
    let local = capture.dataset();
    assert_eq!(moto.info()["snapshot"], servers.len());
    assert_eq!(row_counts(&moto.info()), row_counts(&info(local.path())));
    let sql = "SELECT * FROM operations ORDER BY server, file, line";
    let rows = dslag("query --format csv")
        .option("--dataset", local.path())
        .arg(sql)
        .ok()
        .stdout;
    assert!(moto.dslag("query --format csv").arg(sql).ok().stdout == rows);
    let report = summary(moto.dslag("report"));
    capture.assert_figures(&report);
    assert_no_credentials(&report.to_string());
    assert_no_credentials(&moto.request("GET /logs/a%20fleet/data/snapshots/0000000001.json"));
    assert!(!moto.request("GET /logs?list-type=2").contains("/runs/"));
    assert_contains(
        &moto.dslag("ingest").paths(&servers).ok().stdout,
        "Nothing is new",
    );
}

#[test]
#[ignore = "needs moto_server"]
fn upkeep_works_and_faults_are_named() {
    let (moto, logs) = (
        Moto::start(),
        Capture::named("cascade").directory.join("slapd-supplier2"),
    );
    assert_contains(
        &moto.dslag("dataset info").exits(1).stderr,
        "there is no dataset",
    );
    assert_contains(
        &at(moto.port, "dataset info --dataset s3://absent/x")
            .exits(1)
            .stderr,
        "NoSuchBucket",
    );
    moto.dslag("ingest")
        .arg(format!("a={}/access.20261220-010821.gz", logs.display()))
        .ok();
    moto.dslag("ingest")
        .arg(format!("a={}", logs.display()))
        .ok();
    assert_contains(
        &at(moto.port, "ingest --dataset s3://logs")
            .arg(&logs)
            .exits(1)
            .stderr,
        "not a dslag dataset",
    );
    assert_contains(&moto.dslag("dataset compact").ok().stdout, "Snapshot 3");
    moto.dslag("dataset prune --yes --before 2026-12-20T00:10:00Z")
        .ok();
    assert_contains(
        &moto.dslag("dataset info --snapshot 3").exits(1).stderr,
        "was pruned",
    );
    moto.dslag("dataset verify").ok();

    let info = moto.info();
    let files = info["tables"]
        .as_array()
        .unwrap()
        .iter()
        .flat_map(|table| table["files"].as_array().unwrap());
    let files: Vec<&str> = files.map(|file| file.as_str().unwrap()).collect();
    assert_eq!(
        moto.request("GET /logs?list-type=2")
            .matches(".parquet</Key>")
            .count(),
        files.len()
    );
    moto.request(&format!(
        "DELETE {}",
        files[0].replace("s3:/", "").replace(' ', "%20")
    ));
    for command in [
        moto.dslag("dataset verify"),
        moto.dslag("query").arg("SELECT max(dn) FROM operations"),
    ] {
        assert_contains(&command.exits(1).stderr, files[0]);
    }
}

/// Gives each request the status and body that `answer` has for its first line.
fn serve(answer: fn(&str) -> (u16, String)) -> u16 {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    thread::spawn(move || {
        for stream in listener.incoming().flatten() {
            let mut reader = BufReader::new(&stream);
            let head: Vec<String> = (&mut reader)
                .lines()
                .map_while(Result::ok)
                .take_while(|line| !line.is_empty())
                .collect();
            let length = head
                .iter()
                .find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
            let _ = reader.read_exact(&mut vec![0; length.unwrap_or(0)]);
            let (status, body) = answer(head.first().map_or("", String::as_str));
            let headers = format!(
                "ETag: \"1\"\r\nConnection: close\r\nContent-Length: {}",
                body.len()
            );
            let _ = write!(&stream, "HTTP/1.1 {status} X\r\n{headers}\r\n\r\n{body}");
        }
    });
    port
}

#[test]
fn a_store_that_hangs_up_or_refuses_is_named_without_credentials() {
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let hangs_up = silent.local_addr().unwrap().port();
    thread::spawn(move || silent.incoming().for_each(drop));
    let refuses = serve(|_| {
        (
            403,
            format!(
                "<Error><Code>SignatureDoesNotMatch</Code><Request>{KEY} {TOKEN}</Request></Error>"
            ),
        )
    });
    for (port, cause) in [
        (hangs_up, "AWS_ENDPOINT_URL"),
        (refuses, "SignatureDoesNotMatch"),
    ] {
        let run = at(port, "dataset info")
            .option("--dataset", DATASET)
            .exits(1);
        assert_contains(&run.stderr, DATASET);
        assert_contains(&run.stderr, cause);
        assert_no_credentials(&run.stderr);
    }
    assert_no_credentials(
        &at(
            refuses,
            &format!("dataset info --dataset s3://{KEY}:{SECRET}@logs/x"),
        )
        .exits(2)
        .stderr,
    );
}

#[test]
fn a_store_without_conditional_writes_is_refused() {
    let port = serve(|request| match request {
        _ if request.contains("list-type") => (200, "<ListBucketResult></ListBucketResult>".into()),
        _ if request.starts_with("POST") => (200, "<DeleteResult></DeleteResult>".into()),
        _ => (200, "{\"format\": 1}".into()),
    });
    let logs = Capture::named("skew").servers();
    let run = at(port, "ingest")
        .option("--dataset", DATASET)
        .paths(&logs[..1])
        .exits(1);
    assert_contains(&run.stderr, "If-None-Match");
}
