//! Plain-text e-mail by SMTP.

use std::sync::mpsc;
use std::time::Duration;

use lettre::message::Mailbox;
use lettre::message::header::{ContentType, HeaderName, HeaderValue};
use lettre::transport::smtp::authentication::Credentials;
use lettre::transport::smtp::client::{Certificate, Tls, TlsParameters};
use lettre::transport::smtp::{self, SmtpTransport};
use lettre::{Message, Transport};
use orcas_sdk::assessment::Delivery;
use orcas_sdk::{Context, Time};

use super::{Channel, Setup, is_loopback, retry};
use crate::notice::Notice;
use crate::settings::{Encryption, Faults};

pub struct Email {
    transport: SmtpTransport,
    from: Mailbox,
    to: Vec<Mailbox>,
    timeout: Duration,
}

impl Email {
    pub(super) fn new(setup: &Setup, faults: &mut Faults) -> Option<Self> {
        const ADDRESS: &str = "give one address, such as `team@example.org` or `Team <team@example.org>`";
        let settings = setup.settings;
        let from =
            faults.need(settings.from.as_ref().and_then(|from| from.trim().parse().ok()), "from", ADDRESS);
        faults.require(!settings.to.is_empty(), "to", "give a list of at least one address");
        let recipient = |(index, to): (usize, &String)| {
            faults.need(to.trim().parse().ok(), &format!("to[{index}]"), ADDRESS)
        };
        let to = settings.to.iter().enumerate().filter_map(recipient).collect();
        let transport = transport(setup, faults)?;
        Some(Self { transport, from: from?, to, timeout: setup.timeout })
    }

    fn compose(&self, notice: &Notice, now: Time) -> Result<Message, lettre::error::Error> {
        // Tells vacation responders not to answer.
        let automatic =
            HeaderValue::new(HeaderName::new_from_ascii_str("Auto-Submitted"), "auto-generated".into());
        let message = Message::builder()
            .from(self.from.clone())
            .subject(format!("[orcas] {}", notice.headline()))
            .message_id(Some(format!("<{}.orcas@{}>", notice.id, self.from.email.domain())))
            .date(now.into())
            .raw_header(automatic)
            .header(ContentType::TEXT_PLAIN);
        self.to.iter().fold(message, |message, to| message.to(to.clone())).body(notice.text())
    }
}

fn transport(setup: &Setup, faults: &mut Faults) -> Option<SmtpTransport> {
    let settings = setup.settings;
    let plain = |host: &&str| {
        !host.is_empty() && (host.parse::<std::net::IpAddr>().is_ok() || !host.contains([':', '/', '@', ' ']))
    };
    let host = settings.host.as_deref().map(str::trim).filter(plain);
    let host = faults.need(host, "host", "give the SMTP server's name alone, and its port under `port`");
    let paired = settings.username.is_some() == settings.password.is_some();
    faults.require(paired, "password", "give both `username` and `password`, or neither");
    let authorities = setup.authorities(faults);
    let host = host?;

    let mut parameters = || {
        let certificates = authorities.iter().filter_map(|ca| Certificate::from_der(ca.der().to_vec()).ok());
        let builder =
            certificates.fold(TlsParameters::builder(host.into()), |tls, ca| tls.add_root_certificate(ca));
        faults.need(builder.build().ok(), "host", "TLS cannot be set up; check the name and `ca_file`")
    };
    let (tls, port) = match settings.encryption.unwrap_or_default() {
        Encryption::Starttls => (Tls::Required(parameters()?), smtp::SUBMISSION_PORT),
        Encryption::Tls => (Tls::Wrapper(parameters()?), smtp::SUBMISSIONS_PORT),
        Encryption::None => {
            let safe = settings.password.is_none() || is_loopback(host);
            faults.require(
                safe,
                "encryption",
                "the password would cross the network in clear; use starttls or tls",
            );
            (Tls::None, smtp::SMTP_PORT)
        }
    };
    let mut builder = SmtpTransport::builder_dangerous(host)
        .port(settings.port.unwrap_or(port))
        .tls(tls)
        .timeout(Some(setup.timeout));
    if let Some((username, password)) = settings.username.clone().zip(settings.password.clone()) {
        builder = builder.credentials(Credentials::new(username, password));
    }
    Some(builder.build())
}

impl Channel for Email {
    fn deliver(&mut self, notice: &Notice, context: &Context) -> Delivery {
        let message = match self.compose(notice, context.now()) {
            Ok(message) => message,
            Err(error) => {
                return Delivery::Refused { reason: format!("the mail cannot be written: {error}") };
            }
        };
        // The transport's own limit is for each read, so a slow server could hold it for much longer.
        let (transport, (sender, receiver)) = (self.transport.clone(), mpsc::channel());
        std::thread::spawn(move || sender.send(transport.send(&message)));
        match receiver.recv_timeout(self.timeout) {
            Ok(Ok(_)) => Delivery::Delivered,
            Ok(Err(error)) => judge(&error),
            Err(_) => retry("no answer within the time limit"),
        }
    }
}

fn judge(error: &smtp::Error) -> Delivery {
    if let Some(code) = error.status().map(u16::from) {
        let reason = format!("the mail server answered {code}");
        return match code {
            530 | 534 | 535 | 538 => retry(reason + "; check `username`, `password` and `encryption`"),
            500.. => Delivery::Refused { reason: reason + "; check that it takes mail from `from` for `to`" },
            _ => retry(reason),
        };
    }
    let io = std::error::Error::source(error).and_then(|source| source.downcast_ref::<std::io::Error>());
    retry(match io.map(std::io::Error::kind) {
        _ if error.is_timeout() => "no answer within the time limit".into(),
        _ if error.is_client() => "the mail server does not offer this `encryption` or a way to log in".into(),
        Some(kind) if kind != std::io::ErrorKind::InvalidData => format!("the connection failed: {kind}"),
        _ => "the connection failed; check `host`, `port`, `encryption` and, for a private authority, `ca_file`".to_string(),
    })
}
