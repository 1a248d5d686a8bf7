//! The Cockpit package: the same page, with the command that answers its calls.

use std::fs::{self, DirBuilder, Permissions};
use std::os::unix::fs::{DirBuilderExt, PermissionsExt};
use std::path::Path;

use serde_json::json;

use crate::{Error, assets};

/// Writes the package as `directory`, over any earlier one. `command` must start
/// [`answer_on_stdio`](crate::answer_on_stdio).
pub fn install_cockpit_package(directory: &Path, command: &[String]) -> Result<(), Error> {
    let manifest = json!({
        "version": env!("CARGO_PKG_VERSION"),
        "tools": {
            "index": {
                "label": "Replication lag",
                "keywords": [{ "matches": ["dslag", "389", "directory", "ldap", "ipa", "replication"] }],
            },
        },
        "content-security-policy": assets::POLICY,
    });
    for asset in assets::all() {
        write(&directory.join(asset.path), asset.text)?;
    }
    write(&directory.join("index.html"), assets::COCKPIT_PAGE)?;
    write(
        &directory.join("command.json"),
        &format!("{}\n", json!(command)),
    )?;
    // Last, since Cockpit ignores a directory without it.
    write(&directory.join("manifest.json"), &format!("{manifest:#}\n"))
}

/// Every user's Cockpit session must be able to read the package.
fn write(path: &Path, text: &str) -> Result<(), Error> {
    (DirBuilder::new().recursive(true).mode(0o755))
        .create(path.parent().unwrap_or(path))
        .and_then(|()| fs::write(path, text))
        .and_then(|()| fs::set_permissions(path, Permissions::from_mode(0o644)))
        .map_err(|cause| {
            Error::failed(format!(
                "cannot write {}: {cause}\n  Run as root, or choose another --destination.",
                path.display()
            ))
        })
}
