//! Bounds on what an input may cost. Each is far above what real logs need.

/// Layers of archive and compression around a log. A `.tar.xz` of `.gz` files has three.
pub const NESTING: usize = 8;
/// Bytes that any file may unpack to, however small it is.
pub const FREE_EXPANSION: u64 = 512 << 20;
/// Further bytes that a file may unpack to, for each of its own.
pub const EXPANSION_RATIO: u64 = 250;
/// Memory for one xz decoder. `xz -9` needs 65 MiB.
pub const DECODER_MEMORY: u64 = 256 << 20;
/// Bytes of names and attributes for one member of a tar archive.
pub const MEMBER_HEADER: u64 = 1 << 20;
/// Levels of directories searched under a path.
pub const DIRECTORY_DEPTH: usize = 32;
/// Servers whose lines share one file.
pub const SERVERS_IN_FILE: usize = 500;
/// Bytes of a line with a collector's prefix.
pub const WRAPPED_LINE: usize = 1 << 20;
/// Process ids that are told apart for one server's host in one file. A forwarder can start a
/// process for each line, and its ids then say nothing.
pub const PROCESSES_OF_HOST: usize = 100;
