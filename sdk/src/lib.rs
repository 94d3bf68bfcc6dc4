//! Write stages for the `orcas` pipeline.
//!
//! A defect classifier is one function from a [`Change`] to a [`Verdict`], exported with
//! [`export_classifier!`]. `orcas plugins new NAME` writes one that works.
//!
//! Any other stage is a type that implements [`Stage`], exported with [`export_stage!`] from a crate of
//! type `cdylib`. Stages are synchronous and never open the database: the host passes in what
//! they need, the time included, and stores what they return.
//!
//! - *Record stages* see each new commit, file or issue: [`events`] and [`classification`].
//! - *Assessment stages* see a project's [`evidence`] and add their part to its [`assessment`]:
//!   [`Figure`]s, or whole sections. `orcas plugins new NAME --kind assessment` writes one that works.
//!
//! Everything crosses the library boundary as JSON ([`protocol`]) through a small C ABI ([`abi`]).

#![deny(missing_docs)]

pub mod abi;
pub mod assessment;
pub mod classification;
mod classifier;
pub mod events;
pub mod evidence;
#[doc(hidden)]
pub mod export;
#[cfg(feature = "files")]
pub mod files;
#[cfg(feature = "http")]
pub mod http;
pub mod json;
mod kept;
pub mod lines;
pub mod protocol;
pub mod shipped;
mod stage;
mod time;
pub mod words;

pub use anyhow::{Error, Result};
pub use assessment::Figure;
pub use classification::{Change, Class, Verdict};
pub use stage::{Broken, Context, NoSettings, Stage};

/// The path and text of each file of this crate, for `orcas plugins new` to write out.
#[doc(hidden)]
pub const SOURCES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/sources.rs"));

/// An instant, written in JSON as RFC 3339 text.
pub type Time = chrono::DateTime<chrono::Utc>;

/// Fields that this version of the SDK does not know. They are kept, so a stage passes them on.
pub type Extra = serde_json::Map<String, serde_json::Value>;

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
