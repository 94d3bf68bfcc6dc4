//! A running program: numbered requests to its standard input, and answers from its standard output.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Sender};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail};
use orcas_sdk::Broken;
use orcas_sdk::protocol::Reply;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

/// The most that it may print before an answer, that answer included.
const MOST_MEGABYTES: u64 = 64;

pub struct Program {
    child: Child,
    requests: Option<Sender<String>>,
    output: BufReader<ChildStdout>,
    asked: u64,
}

#[derive(Deserialize)]
struct Answer {
    id: u64,
    #[serde(flatten)]
    content: Content,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Content {
    /// Early events. More follows.
    Part(Value),
    Reply(Value),
    Error(String),
}

impl Program {
    pub fn start(program: &Path, arguments: &[String], folder: &Path) -> Result<Self> {
        let mut command = Command::new(program);
        command.args(arguments).current_dir(folder).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = command.spawn()?;
        let (mut input, output) = child.stdin.take().zip(child.stdout.take()).context("it has no pipes")?;
        // A program that prints while a long request is being written must not block us both.
        let (requests, lines) = mpsc::channel::<String>();
        thread::Builder::new()
            .spawn(move || lines.iter().try_for_each(|line| input.write_all(line.as_bytes())))?;
        Ok(Self { child, requests: Some(requests), output: BufReader::new(output), asked: 0 })
    }

    /// Sends an object with an `id` added, and waits for the reply with that id.
    pub fn ask<T: DeserializeOwned>(
        &mut self,
        mut request: Value,
        on_part: &mut dyn FnMut(Reply) -> Result<()>,
    ) -> Result<T> {
        self.asked += 1;
        request["id"] = self.asked.into();
        // A program that has stopped reading shows when its answer is awaited.
        self.requests.iter().for_each(|requests| _ = requests.send(format!("{request}\n")));
        loop {
            match self.answer()? {
                Content::Part(part) => on_part(read(part)?)?,
                Content::Reply(reply) => return read(reply),
                Content::Error(error) => bail!(error),
            }
        }
    }

    /// Whatever else it prints, such as a second answer to an earlier request, goes to the log.
    fn answer(&mut self) -> Result<Content, Broken> {
        let mut room = MOST_MEGABYTES << 20;
        loop {
            let mut line = Vec::new();
            let length = self.output.by_ref().take(room).read_until(b'\n', &mut line).unwrap_or(0);
            room -= length as u64;
            if room == 0 {
                return Err(Broken(format!("the program printed {MOST_MEGABYTES} MB without an answer")));
            }
            if length == 0 {
                let status = self.end().map_or("it closed its output".into(), |status| status.to_string());
                return Err(Broken(format!("the program ended without an answer ({status})")));
            }
            // Text that was printed with no line end stands in front of the answer.
            let start = line.iter().position(|byte| *byte == b'{').unwrap_or(0);
            match serde_json::from_slice::<Answer>(&line[start..]) {
                Ok(answer) if answer.id == self.asked => return Ok(answer.content),
                _ => _ = io::stderr().write_all(&line),
            }
        }
    }

    /// Closes its input, and gives it half a second to end by itself.
    fn end(&mut self) -> Option<ExitStatus> {
        self.requests = None;
        for _ in 0..100 {
            if let Ok(Some(status)) = self.child.try_wait() {
                return Some(status);
            }
            thread::sleep(Duration::from_millis(5));
        }
        let _ = self.child.kill();
        let _ = self.child.wait();
        None
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        self.end();
    }
}

fn read<T: DeserializeOwned>(reply: Value) -> Result<T> {
    serde_json::from_value(reply).map_err(|error| anyhow!("the program's reply cannot be read: {error}"))
}
