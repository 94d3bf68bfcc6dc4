//! A POST of the message as JSON, signed where there is a secret.

use hmac::{Hmac, KeyInit, Mac};
use orcas_sdk::Context;
use orcas_sdk::assessment::Delivery;
use sha2::Sha256;

use super::http::Endpoint;
use super::{Channel, Setup};
use crate::notice::{Notice, hex};
use crate::settings::Faults;

pub struct Webhook {
    endpoint: Endpoint,
    signer: Option<Hmac<Sha256>>,
}

impl Webhook {
    pub(super) fn new(setup: &Setup, faults: &mut Faults) -> Option<Self> {
        let secret = setup.settings.secret.as_deref();
        faults.require(secret != Some(""), "secret", "it is empty; set its variable, or leave it out");
        let signer =
            secret.map(|key| Hmac::new_from_slice(key.as_bytes()).expect("HMAC takes a key of any length"));
        Some(Self { endpoint: Endpoint::new(setup, str::to_string, faults)?, signer })
    }
}

impl Channel for Webhook {
    fn deliver(&mut self, notice: &Notice, context: &Context) -> Delivery {
        let body = notice.json();
        let mut headers = vec![("X-Orcas-Message", notice.id.clone())];
        if let Some(signer) = self.signer.clone() {
            let signature = signer.chain_update(&body).finalize().into_bytes();
            headers.push(("X-Orcas-Signature", format!("sha256={}", hex(&signature))));
        }
        self.endpoint.post(&body, &headers, context.now())
    }
}
