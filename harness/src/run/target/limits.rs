//! The most that one run of a target may use.

/// Bytes on each of standard output and standard error.
pub(super) const OUTPUT_LIMIT: usize = 32 << 20;
/// Resident bytes of the whole process group.
pub(super) const MEMORY_LIMIT: u64 = 1 << 30;
/// Bytes in the run's directory.
pub(super) const DISK_LIMIT: u64 = 128 << 20;
