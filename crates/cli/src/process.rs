//! The runtime, the temporary directory, signals and a time limit.

use std::fs::Permissions;
use std::io::IsTerminal;
use std::os::unix::fs::PermissionsExt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError, mpsc};
use std::time::Duration;
use std::{fmt, fs, io, thread};

use anyhow::{Context, Result, anyhow};
use tempfile::TempDir;
use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::{Notify, oneshot};

/// DataFusion plans recursively, and its debug build has large frames. Untouched pages cost nothing.
const STACK_BYTES: usize = 64 << 20;

/// How long a signalled command has to drop what it holds.
const PATIENCE: Duration = Duration::from_secs(1);

/// Set when the command is to end. Work that blocks must look at it, and drop its files and child processes.
pub static ENDING: AtomicBool = AtomicBool::new(false);

static CTRL_C_IS_CLAIMED: AtomicBool = AtomicBool::new(false);
static CTRL_C_IS_IGNORED: AtomicBool = AtomicBool::new(false);
static CTRL_C: Notify = Notify::const_new();

/// Gives the exit code of a command whose time is up.
type LastWords = Box<dyn FnOnce() -> Result<u8> + Send>;
static DEADLINE: Mutex<Option<(Duration, LastWords)>> = Mutex::new(None);
static DEADLINE_IS_SET: Notify = Notify::const_new();
static TIME_IS_UP: AtomicBool = AtomicBool::new(false);

/// The number of the signal that ended a command.
#[derive(Debug)]
pub struct Interrupted(pub u8);

impl fmt::Display for Interrupted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "interrupted by signal {}", self.0)
    }
}

impl std::error::Error for Interrupted {}

/// Runs a command to its exit code, or until a signal drops it. Temporary data goes either way.
pub fn run<F>(command: impl FnOnce() -> F + Send + 'static) -> Result<u8>
where
    F: Future<Output = Result<u8>>,
{
    let scratch = scratch_directory();
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .thread_stack_size(STACK_BYTES)
        // Every file read takes one of these, and the allocator sets megabytes aside for each.
        .max_blocking_threads(2 + std::thread::available_parallelism().map_or(1, usize::from))
        .enable_all()
        .build()
        .context("cannot start threads")?;
    // A query can keep every worker busy for minutes, so signals have a runtime of their own.
    let listener = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .context("cannot listen for signals")?;
    let signalled = {
        let _entered = listener.enter();
        fatal_signal().context("cannot listen for signals")?
    };

    // The command has a thread of its own, so that a signal is heard even while it blocks.
    let (finish, finished) = oneshot::channel();
    let (cancel, cancelled) = oneshot::channel::<()>();
    let (alive, gone) = mpsc::channel::<()>();
    let builder = thread::Builder::new()
        .name("command".into())
        .stack_size(STACK_BYTES);
    start_thread(builder, move || {
        let _alive = alive;
        let result = runtime.block_on(async {
            tokio::select! {
                result = command() => Some(result),
                _ = cancelled => None,
            }
        });
        // `shutdown_background` would detach the workers; see `start_thread`.
        match result {
            Some(result) => {
                std::mem::forget(runtime);
                drop(finish.send(result));
            }
            // Its tasks may hold files and child processes.
            None => drop(runtime),
        }
    })
    .context("cannot start threads")?;

    let result = listener.block_on(async {
        tokio::select! {
            result = finished => result.unwrap_or_else(|_| {
                Err(anyhow!("internal error\n  This is a bug in dslag. Please report it with the message above."))
            }),
            number = signalled => Err(Interrupted(number).into()),
            last_words = deadline() => last_words(),
        }
    });
    drop(cancel);
    ENDING.store(true, Ordering::SeqCst);
    let _ = gone.recv_timeout(PATIENCE);
    if let Some(scratch) = scratch {
        // Abandoned workers may add a file while the directory is being emptied.
        let _ = (0..5).find(|_| fs::remove_dir_all(scratch.path()).is_ok());
    }
    result
}

/// Ends the command after so long, even while it blocks, unless [`lift_deadline`] comes first.
pub fn set_deadline(limit: Duration, last_words: impl FnOnce() -> Result<u8> + Send + 'static) {
    *lock_deadline() = Some((limit, Box::new(last_words)));
    DEADLINE_IS_SET.notify_one();
}

/// Never returns if the time is up or a signal has come, so that only one outcome is told.
pub async fn lift_deadline() {
    let was_open = lock_deadline().take().is_some();
    if ENDING.load(Ordering::SeqCst) || !was_open && TIME_IS_UP.load(Ordering::SeqCst) {
        std::future::pending().await
    }
}

async fn deadline() -> LastWords {
    DEADLINE_IS_SET.notified().await;
    let limit = lock_deadline().as_ref().map(|(limit, _)| *limit);
    tokio::time::sleep(limit.unwrap_or_default()).await;
    let taken = lock_deadline().take_if(|_| !TIME_IS_UP.swap(true, Ordering::SeqCst));
    match taken {
        Some((_, last_words)) => last_words,
        None => std::future::pending().await,
    }
}

fn lock_deadline() -> MutexGuard<'static, Option<(Duration, LastWords)>> {
    DEADLINE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Starts a thread that nobody waits for. Its handle is never dropped, since that would detach it,
/// and glibc's `pthread_detach` can read the stack of a thread that has just ended and unmapped it.
pub fn start_thread(
    builder: thread::Builder,
    work: impl FnOnce() + Send + 'static,
) -> io::Result<()> {
    builder.spawn(work).map(std::mem::forget)
}

/// Puts every temporary file of the process, DataFusion's too, below one private directory.
/// Where none can be made, the first command that needs one says why.
fn scratch_directory() -> Option<TempDir> {
    let directory = tempfile::Builder::new()
        .prefix("dslag-")
        .permissions(Permissions::from_mode(0o700))
        .tempdir()
        .ok()?;
    tempfile::env::override_temp_dir(directory.path()).ok()?;
    Some(directory)
}

/// Starts listening at once; the future gives the number of the signal that ends the process.
fn fatal_signal() -> io::Result<impl Future<Output = u8> + use<>> {
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    // A handler would undo `nohup`, which never leaves stderr on the terminal.
    let on_terminal = io::stderr().is_terminal();
    let mut hangup = on_terminal
        .then(|| signal(SignalKind::hangup()))
        .transpose()?;
    Ok(async move {
        loop {
            tokio::select! {
                _ = terminate.recv() => return 15,
                Some(()) = async { hangup.as_mut()?.recv().await } => return 1,
                _ = interrupt.recv() => match CTRL_C_IS_CLAIMED.swap(false, Ordering::Relaxed) {
                    true => CTRL_C.notify_waiters(),
                    false if CTRL_C_IS_IGNORED.load(Ordering::Relaxed) => {}
                    false => return 2,
                },
            }
        }
    })
}

/// For a child process, which gets the terminal's Ctrl-C too, and leaves it to its parent.
pub fn ignore_ctrl_c() {
    CTRL_C_IS_IGNORED.store(true, Ordering::Relaxed);
}

/// While `work` runs, Ctrl-C ends only that. If it does not give way, another ends the process.
pub async fn unless_ctrl_c<T>(work: impl Future<Output = T>) -> Option<T> {
    let pressed = CTRL_C.notified();
    CTRL_C_IS_CLAIMED.store(true, Ordering::Relaxed);
    let done = tokio::select! {
        biased;
        () = pressed => None,
        done = work => Some(done),
    };
    CTRL_C_IS_CLAIMED.store(false, Ordering::Relaxed);
    done
}
