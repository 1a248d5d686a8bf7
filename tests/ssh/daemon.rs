//! OpenSSH's sshd on loopback, with keys of its own, behind a relay that counts and cuts.

use std::fs;
use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, AtomicU64, Ordering::SeqCst};
use std::thread;
use std::time::Duration;

use crate::support::{Dslag, TempDir, dslag, temp_dir};

/// Every host name leads to it, but for `refusing`, `mute` and `stranger`.
pub struct Sshd {
    child: Child,
    pub home: TempDir,
    wire: Arc<Wire>,
    _mute: TcpListener,
}

#[derive(Default)]
struct Wire {
    bytes: AtomicU64,
    /// A connection ends after so many bytes from sshd. If it is negative, it hangs there.
    limit: AtomicI64,
}

fn listen() -> (TcpListener, u16) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    (listener, port)
}

impl Sshd {
    pub fn start() -> Sshd {
        let home = temp_dir();
        let at = home.path().display();
        for key in ["host", "user"] {
            let mut keygen = Command::new("ssh-keygen");
            keygen
                .args(["-q", "-t", "ed25519", "-N", "", "-f"])
                .arg(home.path().join(key));
            assert!(keygen.status().unwrap().success());
        }
        let ((relay, port), (mute, mute_port)) = (listen(), listen());
        let own_port = listen().1;
        let server = format!(
            "ListenAddress 127.0.0.1:{own_port}\nHostKey {at}/host\nAuthorizedKeysFile {at}/user.pub\n\
             StrictModes no\nPidFile none\nPasswordAuthentication no\nMaxStartups 100\n"
        );
        let client = format!(
            "Host refusing\n Port 1\nHost mute\n Port {mute_port}\nHost stranger\n HostKeyAlias stranger\n\
             Host *\n HostName 127.0.0.1\n Port {port}\n HostKeyAlias lab\n IdentityFile {at}/user\n IdentitiesOnly yes\n \
             UserKnownHostsFile {at}/known_hosts\n GlobalKnownHostsFile /dev/null\n"
        );
        let known = format!(
            "lab {}",
            fs::read_to_string(home.path().join("host.pub")).unwrap()
        );
        for (name, text) in [
            ("sshd_config", server),
            ("config", client),
            ("known_hosts", known),
        ] {
            fs::write(home.path().join(name), text).unwrap();
        }
        // As root it needs this, which its service would have made.
        let _ = fs::create_dir("/run/sshd");
        let mut sshd = Command::new("/usr/sbin/sshd");
        sshd.args(["-D", "-e", "-f"])
            .arg(home.path().join("sshd_config"));
        let mut child = sshd.stderr(Stdio::null()).spawn().unwrap();
        while TcpStream::connect(("127.0.0.1", own_port)).is_err() {
            assert!(child.try_wait().unwrap().is_none(), "sshd ended");
            thread::sleep(Duration::from_millis(20));
        }
        let wire = Arc::new(Wire::default());
        let shared = wire.clone();
        thread::spawn(move || {
            for client in relay.incoming().flatten() {
                let server = TcpStream::connect(("127.0.0.1", own_port)).unwrap();
                let limit = shared.limit.load(SeqCst);
                shared.carry(client.try_clone().unwrap(), server.try_clone().unwrap(), 0);
                shared.carry(server, client, limit);
            }
        });
        Sshd {
            child,
            home,
            wire,
            _mute: mute,
        }
    }

    pub fn config(&self) -> PathBuf {
        self.home.path().join("config")
    }

    pub fn dslag(&self, words: &str) -> Dslag {
        dslag(words).option("--ssh-config", self.config())
    }

    /// Both ways, since it was last asked.
    pub fn bytes(&self) -> u64 {
        self.wire.bytes.swap(0, SeqCst)
    }

    /// Of later connections; 0 is never.
    pub fn cut_after(&self, bytes: i64) {
        self.wire.limit.store(bytes, SeqCst);
    }

    pub fn hang_after(&self, bytes: i64) {
        self.cut_after(-bytes);
    }
}

impl Wire {
    fn carry(self: &Arc<Wire>, mut from: TcpStream, mut to: TcpStream, limit: i64) {
        let wire = self.clone();
        thread::spawn(move || {
            let (mut buffer, mut carried) = ([0; 4096], 0);
            while let Ok(read @ 1..) = from.read(&mut buffer) {
                wire.bytes.fetch_add(read as u64, SeqCst);
                carried += read as i64;
                let is_over = limit != 0 && carried > limit.abs();
                if is_over && limit > 0 || !is_over && to.write_all(&buffer[..read]).is_err() {
                    break;
                }
            }
            let _ = (from.shutdown(Shutdown::Both), to.shutdown(Shutdown::Both));
        });
    }
}

impl Drop for Sshd {
    fn drop(&mut self) {
        let _ = (self.child.kill(), self.child.wait());
    }
}

pub fn url(host: &str, path: &Path) -> String {
    format!("ssh://{host}{}", path.display())
}
