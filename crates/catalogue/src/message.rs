use dslag_model::Cause;
use serde::Deserialize;

use crate::kind::Kind;

/// One entry of `messages.toml`.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Message {
    pub kind: Kind,
    /// A line has one of them, outside quotes. They are in lower case, and ` … ` stands for any text.
    /// The port of a quoted host can be asked for at the end, as `port 636`.
    pub fragments: Vec<String>,
    /// A line without its stamp and severity.
    pub sample: String,
    pub logged_by: Logger,
    #[serde(default)]
    pub repeats: Repeats,
    #[serde(default)]
    pub ends_with: End,
    pub harmless: Harmless,
    /// With one, it explains the changes that were held up at its time and place.
    pub cause: Option<Cause>,
    /// The LDAP error with which replicated writes fail meanwhile.
    pub fails_with: Option<i32>,
    /// A sentence without its full stop. It and the advice can name `{sender}`, `{receiver}` and `{server}`.
    pub meaning: String,
    pub advice: Option<String>,
    /// The end of the link that has to be mended, and on which the steps run.
    pub fault_on: Option<Side>,
    /// In an order that is safe. None of them destroys data.
    #[serde(default)]
    pub steps: Vec<Step>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Logger {
    Sender,
    /// It names no sender.
    Receiver,
    /// The sender names its agreement, and the receiver the suffix.
    Either,
    /// It is about the server that logs it, and no link.
    Itself,
}

/// Whether it is logged again for as long as the fault lasts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Repeats {
    #[default]
    Never,
    Always,
    UnlessKerberos,
}

/// What shows that the fault is over.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum End {
    /// It tells of a moment, and not of a state.
    #[default]
    Nothing,
    /// The sender logs `auth resumed`, or completes a session.
    Resumed,
    /// The sender completes a session.
    Session,
    /// A change arrives. Sessions can complete without one all along.
    Delivery,
    /// The sender completes a session, which it tries only after a poke, an edit or a restart.
    Poke,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Harmless {
    Yes,
    /// Unless it lasts while changes wait.
    Maybe,
    No,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Side {
    Sender,
    Receiver,
}

/// A step of a cure. The diagnosis spells it for the product and version at hand.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Step {
    Status,
    Restart,
    /// Wakes the agreement.
    Poke,
    ShowAgreement,
    ShowCertificate,
    ShowDatabase,
    ListReplicas,
    /// Lists the entries that differ between the link's ends.
    Compare,
    /// Lists the keytab, and gets a ticket with it.
    TryKeytab,
    /// Of the agreement.
    SetPassword,
    /// Lets the agreement's bind DN replicate.
    Permit,
    CreateBindEntry,
    SetOnBindEntry(String, String),
    MakeWritable,
    /// An attribute of `cn=config`.
    Show(String),
    /// Sets an attribute of `cn=config` well above the size that the line names.
    Raise(String),
    /// Sets an attribute of `cn=config` on every replica.
    SetEverywhere(String, String),
}

impl Message {
    /// One of its texts with these names. What a server logs of itself has it as `receiver`.
    pub fn fill(text: &str, sender: &str, receiver: &str) -> String {
        let mut parts = text.split(['{', '}']);
        let mut filled = parts.next().unwrap_or_default().to_owned();
        while let (Some(name), Some(rest)) = (parts.next(), parts.next()) {
            filled += if name == "sender" { sender } else { receiver };
            filled += rest;
        }
        filled
    }
}
