/// One message, without its stamp or label.
pub(crate) struct Pasted {
    pub text: String,
    /// The receiver that the lines around a status name.
    pub peer: Option<String>,
}

/// Whether a label, an attribute or a key has a status for its value.
pub(crate) fn is_status(label: &str) -> bool {
    let mut letters = label.to_ascii_lowercase();
    letters.retain(|letter| letter.is_ascii_alphanumeric());
    let name = letters.trim_start_matches("nsds5replica");
    [
        "lastupdatestatus",
        "lastinitstatus",
        "replicationstatus",
        "msg",
    ]
    .contains(&name)
}

/// What tools print for an initialisation that never was.
pub(crate) fn is_blank(value: &str) -> bool {
    ["", "none", "unavailable"].contains(&&*value.trim().to_ascii_lowercase())
}
