//! The socket, and the address that people are given for it.

use std::io::ErrorKind;
use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::sync::Arc;

use anyhow::{Result, ensure};

use super::Site;
use super::guard::{TOKEN_VARIABLE, Token};
use crate::config::Listen;

const DEFAULT: SocketAddr = SocketAddr::new(std::net::IpAddr::V4(Ipv4Addr::LOCALHOST), 7878);

pub struct Listener {
    socket: TcpListener,
    address: SocketAddr,
    token: Option<Token>,
}

impl Listener {
    /// A socket that cannot be had is no error, since the watching matters more than the page.
    pub fn open(listen: Option<Listen>) -> Result<Option<Self>> {
        let Listen::On(address) = listen.unwrap_or(Listen::On(DEFAULT)) else { return Ok(None) };
        let token = Token::from_environment()?;
        ensure!(
            address.ip().to_canonical().is_loopback() || token.is_some(),
            "other machines could reach {address}, so it needs a token; set {TOKEN_VARIABLE} to a long \
             random text, or listen on 127.0.0.1"
        );
        let mut bound = Self::bind(address);
        let is_busy = bound.as_ref().is_err_and(|error| error.kind() == ErrorKind::AddrInUse);
        if is_busy && listen.is_none() {
            tracing::warn!(
                "{address} is already in use, so the dashboard takes a free port. Choose one with --listen."
            );
            bound = Self::bind(SocketAddr::new(address.ip(), 0));
        }
        Ok(bound
            .inspect_err(|error| {
                let cause = if is_busy { "the port is already in use".into() } else { error.to_string() };
                tracing::warn!(
                    "Cannot listen on {address}: {cause}. Watching goes on without the dashboard; \
                     choose another address with --listen."
                );
            })
            .ok()
            .map(|listener| Self { token, ..listener }))
    }

    fn bind(address: SocketAddr) -> std::io::Result<Self> {
        let socket = TcpListener::bind(address)?;
        socket.set_nonblocking(true)?;
        Ok(Self { address: socket.local_addr()?, socket, token: None })
    }

    /// Nobody can visit 0.0.0.0, so the machine's name stands in for it.
    pub fn url(&self) -> String {
        if !self.address.ip().is_unspecified() {
            return format!("http://{}", self.address);
        }
        let name =
            std::fs::read_to_string("/proc/sys/kernel/hostname").unwrap_or_else(|_| "localhost".into());
        format!("http://{}:{}", name.trim(), self.address.port())
    }

    /// Serves until the runtime ends.
    pub fn serve(self, site: Site, runtime: &tokio::runtime::Handle) -> Result<()> {
        let (_inside, url) = (runtime.enter(), self.url());
        let socket = tokio::net::TcpListener::from_std(self.socket)?;
        let router = super::router(Arc::new(Site { token: self.token, ..site }));
        runtime.spawn(axum::serve(socket, router).into_future());
        tracing::info!("The dashboard is at {url}");
        Ok(())
    }
}
