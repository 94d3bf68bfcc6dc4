//! The three C functions that isolation needs and the standard library lacks.

#![allow(unsafe_code, reason = "this is the plugin boundary")]

use std::ffi::{c_int, c_void};
use std::fs::File;
use std::io;
use std::os::fd::{AsFd, AsRawFd, OwnedFd};

const SIGKILL: c_int = 9;

unsafe extern "C" {
    safe fn kill(process: c_int, signal: c_int) -> c_int;
    fn dup2(from: c_int, to: c_int) -> c_int;
    fn fflush(stream: *mut c_void) -> c_int;
}

/// Kills the process group that `leader` leads. It must not have been waited for yet, or its id
/// might be another's by now.
pub fn kill_group(leader: u32) {
    if let Ok(leader @ 2..) = c_int::try_from(leader) {
        kill(-leader, SIGKILL);
    }
}

/// Leaves an empty input in its place, for the plugin and for the programs that it starts.
pub fn take_standard_input() -> io::Result<OwnedFd> {
    let (input, nothing) = (io::stdin().as_fd().try_clone_to_owned()?, File::open("/dev/null")?);
    // SAFETY: both descriptors are open, and descriptor 0 stays open.
    if unsafe { dup2(nothing.as_raw_fd(), 0) } < 0 {
        return Err(io::Error::last_os_error());
    }
    Ok(input)
}

/// C holds back what is printed to a pipe.
pub fn flush_c_output() {
    // SAFETY: null stands for every stream.
    unsafe { fflush(std::ptr::null_mut()) };
}
