//! The plugin's side of the C ABI: what [`export_stage!`](crate::export_stage) expands to.

#![allow(unsafe_code, reason = "this is the plugin boundary")]

use std::ffi::c_void;
use std::panic::{AssertUnwindSafe, catch_unwind};

use anyhow::{Context as _, ensure};

use crate::abi::{self, Bytes, Descriptor, Host, Level, Sink};
use crate::kept::Kept;
use crate::protocol::Setup;
use crate::{Broken, Context, Result, Stage, stage};

/// Exports a [`Stage`] from a library, under a name written with `_` for `-`.
///
/// ```
/// use orcas_sdk::protocol::Abilities;
/// use orcas_sdk::{NoSettings, Result, Stage};
///
/// struct Idle;
///
/// impl Stage for Idle {
///     type Settings = NoSettings;
///
///     fn new(_: NoSettings, _: &std::path::Path) -> Result<Self> {
///         Ok(Idle)
///     }
///
///     fn abilities(&self) -> Abilities {
///         Abilities::default()
///     }
/// }
///
/// orcas_sdk::export_stage!(idle, Idle);
/// ```
#[macro_export]
macro_rules! export_stage {
    ($name:ident, $stage:ty) => {
        /// The plugin's entry point.
        #[allow(unsafe_code)]
        #[unsafe(export_name = concat!("orcas_plugin_", stringify!($name)))]
        pub extern "C" fn orcas_plugin() -> *const $crate::abi::Descriptor {
            static DESCRIPTOR: $crate::abi::Descriptor = $crate::export::descriptor::<$stage>(
                concat!(stringify!($name), "\0"),
                concat!(env!("CARGO_PKG_VERSION"), "\0"),
            );
            &DESCRIPTOR
        }
    };
}

struct Instance<S> {
    stage: S,
    kept: Kept,
    log: unsafe extern "C" fn(u32, Bytes),
}

/// `name` and `version` end in a NUL.
pub const fn descriptor<S: Stage>(name: &'static str, version: &'static str) -> Descriptor {
    Descriptor {
        abi_version: abi::ABI_VERSION,
        size: size_of::<Descriptor>() as u32,
        name: name.as_ptr().cast(),
        version: version.as_ptr().cast(),
        settings_schema: Some(settings_schema::<S>),
        create: Some(create::<S>),
        process: Some(process::<S>),
        free: Some(free),
        destroy: Some(destroy::<S>),
    }
}

extern "C" fn settings_schema<S: Stage>() -> Bytes {
    match guarded(|| Ok(serde_json::to_vec(&schemars::schema_for!(S::Settings))?)) {
        (abi::OK, schema) => hand_over(schema),
        _ => Bytes::EMPTY,
    }
}

unsafe extern "C" fn create<S: Stage>(
    host: *const Host,
    setup: Bytes,
    instance: *mut *mut c_void,
    reply: *mut Bytes,
) -> i32 {
    // SAFETY: the host passes its table and the setup, both valid for this call.
    let (log, setup) = unsafe { ((*host).log, setup.as_slice()) };
    let (status, text) = guarded(|| {
        let setup: Setup = serde_json::from_slice(setup).context("unreadable setup")?;
        let stage = S::new(serde_json::from_value(setup.settings)?, &setup.folder)?;
        let abilities = serde_json::to_vec(&stage.abilities())?;
        // SAFETY: the host passes a place for the instance.
        unsafe { *instance = Box::into_raw(Box::new(Instance { stage, kept: Kept::default(), log })).cast() };
        Ok(abilities)
    });
    // SAFETY: the host passes a place for the reply.
    unsafe { *reply = hand_over(text) };
    status
}

unsafe extern "C" fn process<S: Stage>(
    instance: *mut c_void,
    request: Bytes,
    sink: *const Sink,
    reply: *mut Bytes,
) -> i32 {
    // SAFETY: `instance` came from `create::<S>` and has one caller; the rest outlive this call.
    let (instance, request, sink) =
        unsafe { (&mut *instance.cast::<Instance<S>>(), request.as_slice(), &*sink) };
    let host_log = instance.log;
    // SAFETY: the host's functions read the bytes only during the call.
    let log = |level: Level, text: &str| unsafe { host_log(level as u32, Bytes::borrow(text.as_bytes())) };
    let mut emit = |part: &[u8]| {
        // SAFETY: as for `log`, with the context that the host paired with this function.
        let status = unsafe { (sink.emit)(sink.context, Bytes::borrow(part)) };
        ensure!(status == abi::OK, "the host stopped reading");
        Ok(())
    };
    let mut respond = |call, context: &mut Context| instance.stage.respond(call, context);
    let (status, text) =
        guarded(|| stage::answer(&mut respond, &mut instance.kept, request, &mut emit, &log));
    // SAFETY: the host passes a place for the reply.
    unsafe { *reply = hand_over(text) };
    status
}

unsafe extern "C" fn free(reply: Bytes) {
    if !reply.data.is_null() {
        let bytes = std::ptr::slice_from_raw_parts_mut(reply.data.cast_mut(), reply.len);
        // SAFETY: `hand_over` made this from a box, and the host frees it once.
        drop(unsafe { Box::from_raw(bytes) });
    }
}

unsafe extern "C" fn destroy<S: Stage>(instance: *mut c_void) {
    // SAFETY: `instance` came from `create::<S>`, and the host destroys it once.
    let instance = unsafe { Box::from_raw(instance.cast::<Instance<S>>()) };
    // A panic while dropping has nobody left to report to.
    let _ = catch_unwind(AssertUnwindSafe(|| drop(instance)));
}

/// A panic that left the library would abort the host, so it is caught here.
fn guarded(call: impl FnOnce() -> Result<Vec<u8>>) -> (i32, Vec<u8>) {
    match catch_unwind(AssertUnwindSafe(call)) {
        Ok(Ok(reply)) => (abi::OK, reply),
        Ok(Err(error)) => {
            let status = if error.is::<Broken>() { abi::BROKEN } else { abi::FAILED };
            (status, format!("{error:#}").into_bytes())
        }
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
            (abi::BROKEN, format!("panicked: {text}").into_bytes())
        }
    }
}

fn hand_over(bytes: Vec<u8>) -> Bytes {
    let bytes = Box::into_raw(bytes.into_boxed_slice());
    Bytes { data: bytes.cast(), len: bytes.len() }
}
