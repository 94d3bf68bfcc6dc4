//! Where the dashboard listens.

use std::net::{Ipv4Addr, SocketAddr};
use std::str::FromStr;

use anyhow::{Context, Error, Result};
use serde::Deserialize;

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(try_from = "serde_json::Value")]
pub enum Listen {
    Off,
    On(SocketAddr),
}

impl FromStr for Listen {
    type Err = Error;

    /// A port alone is on loopback.
    fn from_str(text: &str) -> Result<Self> {
        let text = text.trim();
        if text.eq_ignore_ascii_case("off") {
            return Ok(Self::Off);
        }
        let port = text.strip_prefix("localhost:").unwrap_or(text).parse::<u16>();
        let address =
            port.map(|port| SocketAddr::from((Ipv4Addr::LOCALHOST, port))).or_else(|_| text.parse());
        address.map(Self::On).ok().with_context(|| {
            format!("cannot listen on `{text}`; give a port, an IP address and port such as 127.0.0.1:7878, or `off`")
        })
    }
}

impl TryFrom<serde_json::Value> for Listen {
    type Error = Error;

    /// YAML gives a port alone as a number.
    fn try_from(value: serde_json::Value) -> Result<Self> {
        value.as_str().map_or_else(|| value.to_string().parse(), str::parse)
    }
}
