//! A program that gets the message as JSON on standard input.

use std::io::Write;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;

use orcas_sdk::Context;
use orcas_sdk::assessment::Delivery;
use rustix::process::{Pid, Signal, kill_process_group};

use super::{Channel, Setup, retry};
use crate::notice::Notice;
use crate::settings::Faults;

/// `EX_DATAERR` of sysexits.h: the program will never take this message.
const REFUSED: i32 = 65;

pub struct Program {
    path: PathBuf,
    arguments: Vec<String>,
    folder: PathBuf,
    timeout: Duration,
}

impl Program {
    pub(super) fn new(setup: &Setup, faults: &mut Faults) -> Option<Self> {
        let words = setup.settings.command.split_first().filter(|(program, _)| !program.is_empty());
        let (program, arguments) =
            faults.need(words, "command", "give the program and its arguments as a list")?;
        let folder = std::path::absolute(setup.folder.join(".")).unwrap_or_else(|_| setup.folder.into());
        // A bare name is looked up in PATH.
        let path = if program.contains('/') { folder.join(program) } else { program.into() };
        let is_line = program.contains(char::is_whitespace) && !path.exists();
        faults.require(!is_line, "command", "no shell splits it, so give a list such as [notify, --loud]");
        Some(Self { path, arguments: arguments.to_vec(), folder, timeout: setup.timeout })
    }
}

impl Channel for Program {
    fn deliver(&mut self, notice: &Notice, _context: &Context) -> Delivery {
        // Its output is dropped, since a failing script tends to print its tokens.
        let started = Command::new(&self.path)
            .args(&self.arguments)
            .current_dir(&self.folder)
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .process_group(0)
            .spawn();
        let mut child = match started {
            Ok(child) => child,
            Err(error) => return retry(format!("the program did not start: {error}")),
        };
        let (group, (sender, receiver)) = (Pid::from_child(&child), mpsc::channel());
        let input = [notice.json(), b"\n".into()].concat();
        std::thread::spawn(move || {
            // A program need not read its input. Its exit status decides.
            let _ = child.stdin.take().map(|mut stdin| stdin.write_all(&input));
            sender.send(child.wait())
        });
        match receiver.recv_timeout(self.timeout) {
            Ok(Ok(status)) if status.success() => Delivery::Delivered,
            Ok(Ok(status)) if status.code() == Some(REFUSED) => {
                Delivery::Refused { reason: format!("the program refused the message ({status})") }
            }
            Ok(Ok(status)) => retry(format!("the program failed ({status})")),
            Ok(Err(error)) => retry(format!("the program was lost: {error}")),
            Err(_) => {
                // This fails only where the program has just ended by itself.
                let _ = kill_process_group(group, Signal::KILL);
                retry("the program did not end within the time limit, and was stopped")
            }
        }
    }
}
