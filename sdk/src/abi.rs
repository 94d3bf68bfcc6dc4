//! The C ABI between the host and a stage's library.
//!
//! A library exports one function, `orcas_plugin_NAME`, that returns its [`Descriptor`]. The name
//! is part of the symbol because equal symbols in two linked plugins clash without a warning.
//! Tables only grow at their end, and each starts with its size.

#![allow(unsafe_code, reason = "this is the plugin boundary")]

use std::ffi::{c_char, c_void};

/// The version of this ABI. The host refuses a library built for one that it does not know.
pub const ABI_VERSION: u32 = 1;

/// What the entry symbol starts with. The plugin's name follows, with `_` for `-`.
pub const ENTRY_PREFIX: &str = "orcas_plugin_";

/// The call succeeded, and the reply is JSON.
pub const OK: i32 = 0;
/// The call failed, and the reply says why in plain text.
pub const FAILED: i32 = 1;
/// As [`FAILED`], and the instance must not be called again.
pub const BROKEN: i32 = 2;

/// How much a log message matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum Level {
    Error = 1,
    Warning = 2,
    Info = 3,
    Debug = 4,
}

/// UTF-8 text with no terminator. Whoever allocated it frees it.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Bytes {
    pub data: *const u8,
    pub len: usize,
}

impl Bytes {
    pub const EMPTY: Self = Self { data: std::ptr::null(), len: 0 };

    pub fn borrow(bytes: &[u8]) -> Self {
        Self { data: bytes.as_ptr(), len: bytes.len() }
    }

    /// # Safety
    /// `data` is null, or points to `len` bytes that stay unchanged for `'a`.
    pub unsafe fn as_slice<'a>(self) -> &'a [u8] {
        if self.data.is_null() {
            return &[];
        }
        // SAFETY: the caller's promise.
        unsafe { std::slice::from_raw_parts(self.data, self.len) }
    }
}

/// The host's services. The table lives as long as the process.
#[derive(Debug)]
#[repr(C)]
pub struct Host {
    pub size: u32,
    /// A library has its own statics, so its own logger would not reach the host's.
    pub log: unsafe extern "C" fn(level: u32, message: Bytes),
}

/// Takes the early parts of a long reply, so that neither side holds all of it.
#[derive(Debug)]
#[repr(C)]
pub struct Sink {
    pub context: *mut c_void,
    /// Anything but [`OK`] means that the host wants no more.
    pub emit: unsafe extern "C" fn(context: *mut c_void, part: Bytes) -> i32,
}

/// A plugin's name and functions.
///
/// Each reply is allocated by the plugin and handed back to `free`. One instance is never called
/// from two threads at once, but it may move between threads, and instances run side by side.
#[derive(Debug)]
#[repr(C)]
pub struct Descriptor {
    pub abi_version: u32,
    pub size: u32,
    pub name: *const c_char,
    pub version: *const c_char,
    /// The JSON Schema of the settings, which `orcas check` uses. May be null.
    pub settings_schema: Option<unsafe extern "C" fn() -> Bytes>,
    /// Takes a [`Setup`](crate::protocol::Setup) and replies with
    /// [`Abilities`](crate::protocol::Abilities).
    pub create: Option<CreateFn>,
    /// Takes a [`Request`](crate::protocol::Request) and gives a [`Reply`](crate::protocol::Reply).
    pub process: Option<ProcessFn>,
    pub free: Option<unsafe extern "C" fn(reply: Bytes)>,
    pub destroy: Option<unsafe extern "C" fn(instance: *mut c_void)>,
}

pub type CreateFn = unsafe extern "C" fn(
    host: *const Host,
    setup: Bytes,
    instance: *mut *mut c_void,
    reply: *mut Bytes,
) -> i32;

pub type ProcessFn =
    unsafe extern "C" fn(instance: *mut c_void, request: Bytes, sink: *const Sink, reply: *mut Bytes) -> i32;

/// The type of the entry symbol.
pub type EntryFn = unsafe extern "C" fn() -> *const Descriptor;

// SAFETY: a descriptor is never written to, and its pointers lead to static strings.
unsafe impl Sync for Descriptor {}
