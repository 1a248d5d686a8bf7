//! The local web UI and the Cockpit page.
