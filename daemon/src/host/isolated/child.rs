//! The child's side: it loads one plugin, makes one instance, and answers until the socket closes.

use std::os::unix::net::UnixStream;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use anyhow::{Context, Result};

use super::frames::{self, Kind};
use super::{Description, Load, system};
use crate::host::{Plugin, library, registry};

/// How long the plugin gets to finish, once the daemon has gone.
const GRACE: Duration = Duration::from_secs(1);

pub fn serve() -> Result<()> {
    let socket = UnixStream::from(system::take_standard_input()?);
    socket.local_addr().context("only orcas itself runs this command")?;
    let requests = listen(socket.try_clone()?);
    if let Err(error) = answer(&socket, &requests) {
        let _ = frames::write(&socket, Kind::Broken, format!("{error:#}").as_bytes());
    }
    system::flush_c_output();
    system::kill_group(std::process::id());
    Ok(())
}

/// The socket closes however the daemon ends. A thread of its own sees that even while the plugin hangs.
fn listen(socket: UnixStream) -> Receiver<Vec<u8>> {
    let (sender, requests) = mpsc::channel();
    std::thread::spawn(move || {
        while let Ok((_, request)) = frames::read(&socket, u64::MAX) {
            let _ = sender.send(request);
        }
        drop(sender);
        std::thread::sleep(GRACE);
        system::kill_group(std::process::id());
    });
    requests
}

fn answer(socket: &UnixStream, requests: &Receiver<Vec<u8>>) -> Result<()> {
    let send = |kind, content: &[u8]| {
        system::flush_c_output();
        Ok(frames::write(socket, kind, content)?)
    };
    let load: Load = serde_json::from_slice(&requests.recv()?)?;
    let Plugin { name, version, origin, path, settings_schema, runner, .. } = match &load.library {
        Some(copy) => library::open(copy, &load.plugin)?,
        None => registry::load(&load.plugin)?,
    };
    send(Kind::Reply, &serde_json::to_vec(&Description { name, version, origin, path, settings_schema })?)?;
    let (mut instance, abilities) = runner.create(&requests.recv()?)?;
    send(Kind::Reply, &abilities)?;
    for request in requests {
        match instance.process(&request, &mut |part| send(Kind::Part, part)) {
            Ok(reply) => send(Kind::Reply, &reply)?,
            Err(error) if instance.is_usable() => send(Kind::Failed, format!("{error:#}").as_bytes())?,
            Err(error) => return Err(error),
        }
    }
    Ok(())
}
