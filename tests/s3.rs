//! Datasets in S3, against moto's server on loopback. With `moto_server` on the PATH:
//! `cargo test --workspace --test integration s3:: -- --include-ignored`.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use serde_json::Value;

use crate::history::busy;
use crate::ingest::{info, row_counts};
use crate::support::story::{FOREVER, HOUR, MINUTE};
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
fn a_check_keeps_its_cache_in_the_bucket() {
    let story = busy().writes("ldap2", MINUTE);
    let (moto, told) = (Moto::start(), story.cut_off("ldap3", HOUR..FOREVER).logs());
    moto.dslag("ingest").arg(told.directory.path()).ok();
    let check = || {
        let line = moto.dslag("check --last 15m").exits(2).stdout;
        line.split_once(" data_age=").unwrap().0.to_owned()
    };
    let first = check();
    assert_contains(&moto.request("GET /logs?list-type=2"), "/cache/past<");
    assert_eq!(check(), first);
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
    let report = summary(moto.dslag("report --clock-offset none"));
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

/// Its first line and headers, and its body.
fn read_request(stream: &TcpStream) -> (Vec<String>, Vec<u8>) {
    let mut reader = BufReader::new(stream);
    let lines = (&mut reader).lines().map_while(Result::ok);
    let head: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
    let length = head
        .iter()
        .find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
    let mut body = vec![0; length.unwrap_or(0)];
    let _ = reader.read_exact(&mut body);
    (head, body)
}

/// Stands before `port`. The first manifest gets 504 and is held back, and its repeats get 409. It
/// arrives once the client has looked for it so often.
fn slow_gateway(port: u16, mut looks: usize) -> u16 {
    let forward = move |(head, body): &(Vec<String>, Vec<u8>)| {
        let mut server = TcpStream::connect(("127.0.0.1", port)).unwrap();
        write!(server, "{}\r\nConnection: close\r\n\r\n", head.join("\r\n")).unwrap();
        server.write_all(body).unwrap();
        let mut answer = Vec::new();
        server.read_to_end(&mut answer).unwrap();
        answer
    };
    let refusal =
        |status| format!("HTTP/1.1 {status} X\r\nConnection: close\r\nContent-Length: 0\r\n\r\n");
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let own_port = listener.local_addr().unwrap().port();
    thread::spawn(move || {
        let mut held = None;
        for mut client in listener.incoming().flatten() {
            let request = read_request(&client);
            let line = request.0.first().cloned().unwrap_or_default();
            let is_manifest = looks > 0 && line.contains("/snapshots/0000000001.json");
            let answer = match &held {
                None if is_manifest && line.starts_with("PUT") => {
                    held = Some(request);
                    refusal(504).into_bytes()
                }
                Some(_) if is_manifest && line.starts_with("PUT") => refusal(409).into_bytes(),
                Some(manifest) if is_manifest => {
                    let answer = forward(&request);
                    looks -= 1;
                    if looks == 0 {
                        forward(manifest);
                    }
                    answer
                }
                _ => forward(&request),
            };
            let _ = client.write_all(&answer);
        }
    });
    own_port
}

#[test]
#[ignore = "needs moto_server"]
fn a_manifest_that_arrives_after_its_repeat_was_refused_finds_its_files() {
    let logs = Capture::named("skew").servers();
    // The second arrives just after the run has given up.
    for (looks, code, says) in [(1, 0, "Snapshot 1 adds"), (6, 1, "It may still arrive")] {
        let moto = Moto::start();
        let ingest = at(slow_gateway(moto.port, looks), "ingest").option("--dataset", DATASET);
        let run = ingest.arg(&logs[0]).exits(code);
        assert_contains(&(run.stdout + &run.stderr), says);
        moto.dslag("dataset verify").ok();
        let again = moto.dslag("ingest").arg(&logs[0]).ok();
        assert_contains(&again.stdout, "Nothing is new. The latest snapshot is 1.");
    }
}

#[test]
fn a_request_that_took_long_to_fail_is_tried_again() {
    static FAILED: AtomicBool = AtomicBool::new(false);
    let port = serve(|_| match FAILED.swap(true, Ordering::Relaxed) {
        true => (200, "{\"format\": 99}".into()),
        false => {
            thread::sleep(Duration::from_secs(11));
            (504, String::new())
        }
    });
    let run = at(port, "dataset info")
        .option("--dataset", DATASET)
        .exits(1);
    assert_contains(&run.stderr, "format 99");
}

/// Gives each request the status and body that `answer` has for its first line.
fn serve(answer: fn(&str) -> (u16, String)) -> u16 {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    thread::spawn(move || {
        for stream in listener.incoming().flatten() {
            let (head, _) = read_request(&stream);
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
