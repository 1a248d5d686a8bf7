//! The local web UI and the Cockpit page.
//!
//! An [`Api`] answers named calls with JSON, within the directories of its [`Settings`]. It knows
//! no transport: [`HttpServer`] carries its calls for `dslag serve`, and [`answer_on_stdio`] for
//! the package that [`install_cockpit_package`] writes. Both show the page in `ui/app`, which is
//! built into the binary. A call stops when its future is dropped, which is how one is cancelled.
//!
//! SQL from the page runs in a child process, [`run_sql_worker`], so that its limits are hard ones.

mod analysis;
mod api;
mod assets;
mod browse;
mod cockpit;
mod error;
mod form;
mod guard;
mod http;
mod jobs;
mod roots;
mod run;
mod sql;
mod stdio;
mod stored;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use analysis::Data;
pub use api::{Api, Settings};
pub use cockpit::install_cockpit_package;
pub use error::Error;
pub use http::HttpServer;
pub use sql::{SQL_WORKER_FLAG, run_sql_worker};
pub use stdio::answer_on_stdio;

/// One call's panic must not fail the calls after it, and no lock guards an invariant.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, Error> + Send + 'static,
) -> Result<T, Error> {
    tokio::task::spawn_blocking(work).await?
}
