use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::{Path, PathBuf};
use std::process::{Child, Stdio};

use serde_json::Value;

use crate::support::{Dslag, TempDir, temp_dir};

/// A running `dslag serve` that may read below `root` and write below `output`, and not in `outside`.
pub struct Server {
    process: Child,
    pub address: String,
    pub token: String,
    pub root: PathBuf,
    pub output: PathBuf,
    pub outside: PathBuf,
    _home: TempDir,
}

pub struct Response {
    pub status: u16,
    pub head: String,
    pub body: Vec<u8>,
}

impl Server {
    pub fn start(command: Dslag) -> Server {
        let home = temp_dir();
        // The last two begin as the first does, which must not count as being below it.
        let [root, output, outside] = ["logs", "logs-reports", "logs-private"]
            .map(|name| home.path().canonicalize().unwrap().join(name));
        for directory in [&root, &outside] {
            std::fs::create_dir(directory).unwrap();
        }
        let command = command
            .option("--root", &root)
            .option("--output-dir", &output)
            .env("TMPDIR", home.path());
        let mut process = command
            .into_command()
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let mut url = String::new();
        BufReader::new(process.stdout.take().unwrap())
            .read_line(&mut url)
            .unwrap();
        let (address, token) = url
            .trim()
            .strip_prefix("http://")
            .and_then(|rest| rest.split_once("/?token="))
            .expect(&url);
        Server {
            address: address.into(),
            token: token.into(),
            process,
            root,
            output,
            outside,
            _home: home,
        }
    }

    /// Sends only the headers given, and this server's `Host` unless that is one of them.
    pub fn send(&self, method_and_path: &str, headers: &[&str], body: &str) -> Response {
        let mut request = format!(
            "{method_and_path} HTTP/1.1\r\nConnection: close\r\nContent-Length: {}\r\n",
            body.len()
        );
        let host = format!("Host: {}", self.address);
        let has_host = headers.iter().any(|header| header.starts_with("Host:"));
        for header in headers.iter().copied().chain((!has_host).then_some(&*host)) {
            request.extend([header, "\r\n"]);
        }
        let mut stream = TcpStream::connect(&self.address).unwrap();
        stream
            .write_all(format!("{request}\r\n{body}").as_bytes())
            .unwrap();
        let mut bytes = Vec::new();
        stream.read_to_end(&mut bytes).unwrap();
        let body =
            bytes.split_off(bytes.windows(4).position(|end| end == b"\r\n\r\n").unwrap() + 4);
        let head = String::from_utf8(bytes).unwrap();
        Response {
            status: head[9..12].parse().unwrap(),
            head,
            body,
        }
    }

    pub fn call(&self, method: &str, parameters: Value) -> Response {
        let bearer = format!("Authorization: Bearer {}", self.token);
        self.send(
            &format!("POST /api/{method}"),
            &[&bearer],
            &parameters.to_string(),
        )
    }

    pub fn download(&self, path: &Path) -> Response {
        self.send(
            &format!("GET /api/file?token={}&path={}", self.token, path.display()),
            &[],
            "",
        )
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }
}

impl Response {
    #[track_caller]
    pub fn expect(self, status: u16) -> Value {
        assert_eq!(
            self.status,
            status,
            "{}",
            String::from_utf8_lossy(&self.body)
        );
        serde_json::from_slice(&self.body).unwrap()
    }

    #[track_caller]
    pub fn ok(self) -> Value {
        self.expect(200)
    }

    #[track_caller]
    pub fn refused(self, status: u16, reason: &str) {
        crate::support::assert_contains(self.expect(status)["error"].as_str().unwrap(), reason);
    }
}
