//! The daemon's side of one child.

use std::io::{self, ErrorKind, Read, Write};
use std::net::Shutdown;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus};
use std::sync::Arc;
use std::sync::mpsc::Receiver;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, bail};
use tracing::level_filters::LevelFilter;

use super::frames::{self, Kind};
use super::output::Log;
use super::system;
use crate::host::{Instance, Lost, OnPart, shortened, stopping};

const LONGEST_REPLY: u64 = 64 << 20;
const LONGEST_ERROR: usize = 4000;

/// How often a wait looks at the time.
const GLANCE: Duration = Duration::from_millis(100);

/// How long a child that is no longer needed gets to tidy up.
const FAREWELL: Duration = Duration::from_secs(1);

pub struct Process {
    /// Absent once it has ended.
    child: Option<Child>,
    socket: Timed,
    time_limit: Duration,
    last_words: Receiver<String>,
}

impl Process {
    pub fn start(log: &Arc<Log>, time_limit: Duration) -> io::Result<Self> {
        let (ours, theirs) = UnixStream::pair()?;
        ours.set_read_timeout(Some(GLANCE))?;
        ours.set_write_timeout(Some(GLANCE))?;
        let (printed, output) = io::pipe()?;
        let last_words = log.clone().follow(printed)?;
        let child = Command::new(this_program()?)
            .arg0("orcas")
            .args(["plugins", "serve", "--log-format", "text", "--log-level"])
            .args([&LevelFilter::current().to_string(), "--", &log.stage])
            .stdin(OwnedFd::from(theirs))
            .stdout(output.try_clone()?)
            .stderr(output)
            .process_group(0)
            .spawn()?;
        let socket = Timed { socket: ours, deadline: Instant::now() };
        Ok(Self { child: Some(child), socket, time_limit, last_words })
    }

    /// A step of starting up. Where that fails, the last line printed usually says why.
    pub fn prepare(&mut self, request: &[u8]) -> Result<Vec<u8>> {
        self.exchange(request, &mut |_| Ok(())).map_err(|error| {
            self.end();
            match self.last_words.recv_timeout(FAREWELL) {
                Ok(line) if !line.is_empty() && !error.is::<Lost>() => anyhow!("{error:#}: {line}"),
                _ => error,
            }
        })
    }

    fn exchange(&mut self, request: &[u8], on_part: OnPart) -> Result<Vec<u8>> {
        self.socket.deadline = Instant::now() + self.time_limit;
        frames::write(&mut self.socket, Kind::Request, request).map_err(|error| self.lose(&error))?;
        loop {
            let (kind, content) =
                frames::read(&mut self.socket, LONGEST_REPLY).map_err(|error| self.lose(&error))?;
            match kind {
                Kind::Reply => return Ok(content),
                Kind::Part => {
                    // The time that the daemon takes is not the plugin's.
                    let began = Instant::now();
                    on_part(&content).inspect_err(|_| _ = self.end())?;
                    self.socket.deadline += began.elapsed();
                }
                Kind::Failed | Kind::Broken | Kind::Request => {
                    if kind != Kind::Failed {
                        self.end();
                    }
                    bail!(shortened(&String::from_utf8_lossy(&content), LONGEST_ERROR));
                }
            }
        }
    }

    /// Ends a child that cannot be talked to, and says what became of it.
    fn lose(&mut self, error: &io::Error) -> anyhow::Error {
        let status = self.end().map_or("no status".into(), |status| status.to_string());
        match error.kind() {
            _ if stopping::is_overdue() => Lost::Stopping.into(),
            ErrorKind::TimedOut => Lost::TimedOut(self.time_limit).into(),
            ErrorKind::FileTooLarge => anyhow!("its reply is longer than {} MB", LONGEST_REPLY >> 20),
            ErrorKind::InvalidData => anyhow!("it wrote to a file descriptor that is not its own"),
            _ => anyhow!("it crashed ({})", status.replace(" (core dumped)", "")),
        }
    }

    fn end(&mut self) -> Option<ExitStatus> {
        let mut child = self.child.take()?;
        system::kill_group(child.id());
        // A plugin may have moved its process to another group.
        let _ = child.kill();
        child.wait().ok()
    }
}

impl Instance for Process {
    fn process(&mut self, request: &[u8], on_part: OnPart) -> Result<Vec<u8>> {
        self.exchange(request, on_part)
    }

    fn is_usable(&self) -> bool {
        self.child.is_some()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if self.is_usable() && self.socket.socket.shutdown(Shutdown::Write).is_ok() {
            self.socket.deadline = Instant::now() + FAREWELL;
            let _ = io::copy(&mut self.socket, &mut io::sink());
        }
        self.end();
        // What it printed last reaches the log before a command exits.
        let _ = self.last_words.recv_timeout(GLANCE);
    }
}

/// The link stays good when an upgrade replaces the file, so both sides are always of one version.
fn this_program() -> io::Result<PathBuf> {
    let link = PathBuf::from("/proc/self/exe");
    if link.exists() { Ok(link) } else { std::env::current_exe() }
}

/// A socket that gives up at a deadline, or when the daemon is stopping.
struct Timed {
    socket: UnixStream,
    deadline: Instant,
}

impl Timed {
    fn patiently(&self, mut step: impl FnMut(&UnixStream) -> io::Result<usize>) -> io::Result<usize> {
        while Instant::now() < self.deadline && !stopping::is_overdue() {
            match step(&self.socket) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => {}
                outcome => return outcome,
            }
        }
        Err(ErrorKind::TimedOut.into())
    }
}

impl Read for Timed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.patiently(|mut socket| socket.read(buffer))
    }
}

impl Write for Timed {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.patiently(|mut socket| socket.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
