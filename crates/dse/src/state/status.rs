use chrono::NaiveDateTime;
use dslag_csn::Csn;
use serde::{Deserialize, Serialize};

use super::{suffix_of, unescaped};
use crate::ldif::Entry;

/// How an agreement's last session went.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Status {
    pub name: String,
    pub suffix: String,
    pub host: String,
    pub port: Option<u16>,
    pub enabled: bool,
    pub bind_method: Option<String>,
    /// False also if the search did not ask.
    pub is_fractional: bool,
    /// Such as `Error (0) Replica acquired successfully: Incremental update succeeded`.
    pub message: String,
    /// When that was last set. Versions before 1.4.1 do not say.
    pub since: Option<i64>,
    /// Of the last session since the server started.
    pub started: Option<i64>,
    pub ended: Option<i64>,
    /// The newest change that was made on the sender, and that this agreement does not leave out.
    pub due: Option<Csn>,
    pub line: u64,
}

impl Status {
    pub(super) fn of(entry: &Entry) -> Option<Status> {
        let text = |name| entry.get(name).map(str::to_owned);
        let session = |name| time(entry.get(name)?, "%Y%m%d%H%M%SZ");
        let dn = entry.get("dn")?;
        let name = dn.get(3..dn.to_ascii_lowercase().find(",cn=replica,")?)?;
        let json = entry.get("nsds5replicalastupdatestatusjson");
        let date = json.and_then(|json| json.split_once("\"date\"")?.1.split('"').nth(1));
        Some(Status {
            name: unescaped(name),
            suffix: text("nsds5replicaroot").or_else(|| suffix_of(dn))?,
            host: text("nsds5replicahost")?,
            port: text("nsds5replicaport").and_then(|port| port.parse().ok()),
            enabled: (entry.get("nsds5replicaenabled"))
                .is_none_or(|own| !own.eq_ignore_ascii_case("off")),
            bind_method: text("nsds5replicabindmethod"),
            is_fractional: entry.get("nsds5replicatedattributelist").is_some(),
            message: text("nsds5replicalastupdatestatus").unwrap_or_default(),
            since: date.and_then(|date| time(date, "%FT%TZ")),
            started: session("nsds5replicalastupdatestart"),
            ended: session("nsds5replicalastupdateend"),
            due: None,
            line: entry.line,
        })
    }

    /// Each value is `SUFFIX;NAME;HOST;PORT;RECEIVER'S ID;CSN`.
    pub(super) fn find_due(&mut self, values: &[String]) {
        self.due = values.iter().find_map(|value| {
            let mut parts = value.split(';');
            let is_it = parts.next()?.eq_ignore_ascii_case(&self.suffix)
                && parts.next()?.eq_ignore_ascii_case(&self.name);
            Csn::parse(parts.next_back().filter(|_| is_it)?.as_bytes())
        });
    }

    /// The number in `Error (N)`. Old versions have it bare.
    pub fn code(&self) -> Option<i32> {
        let text = self
            .message
            .strip_prefix("Error (")
            .unwrap_or(&self.message);
        text.split([')', ' ']).next()?.parse().ok()
    }

    /// It is on, and its last attempt failed for another reason than a busy receiver.
    pub fn has_failed(&self) -> bool {
        const BUSY: i32 = 1;
        self.enabled && self.code().is_some_and(|code| ![0, BUSY].contains(&code))
    }
}

/// The server writes 1970 for never.
fn time(text: &str, format: &str) -> Option<i64> {
    let time = NaiveDateTime::parse_from_str(text, format).ok()?;
    Some(time.and_utc().timestamp()).filter(|own| (1..=i64::from(u32::MAX)).contains(own))
}
