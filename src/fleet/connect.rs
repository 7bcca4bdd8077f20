//! Connecting to the broker, and saying why that fails.

use super::names;
use crate::config::BrokerUrl;
use anyhow::{Result, anyhow, bail, ensure};
use async_nats::{Client, ConnectErrorKind, ConnectOptions, Event};
use rustls::{
    DigitallySignedStruct, Error, SignatureScheme,
    client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier},
    crypto::{CryptoProvider, verify_tls12_signature, verify_tls13_signature},
    pki_types::{CertificateDer, ServerName, UnixTime},
};
use sha2::{Digest, Sha256};
use std::{sync::Arc, time::Duration};
use tokio::sync::Notify;

pub struct Target {
    pub urls: Vec<BrokerUrl>,
    /// A machine's id, the fleet's, or its guests'. It is also the user's name at the hub's own broker.
    pub owner: String,
    pub own_broker: Option<OwnBroker>,
}

/// How to get into the broker that the hub runs.
pub struct OwnBroker {
    pub password: String,
    /// Its SHA-256, in hex.
    pub certificate: String,
}

pub struct Connection {
    pub client: Client,
    pub url: BrokerUrl,
    lost: Arc<Notify>,
}

impl Connection {
    pub async fn until_lost(&self) -> anyhow::Error {
        self.lost.notified().await;
        anyhow!("the connection to the broker at {} was lost", self.url.address)
    }
}

/// The broker knows no such login.
#[derive(Debug, thiserror::Error)]
#[error("the broker at {0} refuses the login")]
pub struct Refused(String);

impl Target {
    /// Tries each address in turn.
    pub async fn connect(&mut self) -> Result<Connection> {
        let mut faults = Vec::new();
        for url in self.urls.clone() {
            let lost = Arc::new(Notify::new());
            match self.options(&url, lost.clone())?.connect(url.address.as_str()).await {
                Ok(client) => return self.accept(Connection { client, url, lost }),
                Err(error) if error.kind() == ConnectErrorKind::AuthorizationViolation => bail!(Refused(url.address)),
                Err(error) => faults.push(format!("{} ({error})", url.address)),
            }
        }
        bail!("cannot reach {}", faults.join(", or "))
    }

    fn options(&self, url: &BrokerUrl, lost: Arc<Notify>) -> Result<ConnectOptions> {
        let options = ConnectOptions::new()
            .name(format!("hailer {}", self.owner))
            .custom_inbox_prefix(names::inbox(&self.owner))
            .connection_timeout(Duration::from_secs(4))
            .ping_interval(Duration::from_secs(10))
            .subscription_capacity(128)
            // Each connection is set up afresh, so that it never carries on with what an earlier one had begun.
            .max_reconnects(1)
            .ignore_discovered_servers()
            .event_callback(move |event| {
                if matches!(event, Event::Disconnected | Event::Closed) {
                    lost.notify_one();
                }
                async {}
            });
        let (user, password) = (url.user.expose().to_owned(), url.password.expose().to_owned());
        Ok(match &self.own_broker {
            Some(own) => options
                .user_and_password(self.owner.clone(), own.password.clone())
                .require_tls(true)
                .tls_client_config(pinned(&own.certificate)?),
            None if !password.is_empty() => options.user_and_password(user, password),
            None if !user.is_empty() => options.token(user),
            None => options,
        })
    }

    fn accept(&mut self, connection: Connection) -> Result<Connection> {
        let (info, url) = (connection.client.server_info(), &connection.url);
        ensure!(info.jetstream, "the broker at {} has no JetStream: start nats-server with -js", url.address);
        // A cluster names its other servers, one of which will be needed when this one fails.
        let scheme = url.address.split("://").next().unwrap_or_default();
        for other in info.connect_urls.iter().take(if self.own_broker.is_some() { 0 } else { 16 }) {
            let other = BrokerUrl { address: format!("{scheme}://{other}"), ..url.clone() };
            if self.urls.len() < 32 && !self.urls.iter().any(|known| known.address == other.address) {
                self.urls.push(other);
            }
        }
        Ok(connection)
    }
}

fn pinned(fingerprint: &str) -> Result<rustls::ClientConfig> {
    #[allow(deprecated, reason = "ring has no post-quantum key exchange, and is what all of hailer's TLS uses")]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let verifier = Arc::new(Pinned { fingerprint: fingerprint.into(), provider: provider.clone() });
    let builder = rustls::ClientConfig::builder_with_provider(provider).with_safe_default_protocol_versions()?;
    Ok(builder.dangerous().with_custom_certificate_verifier(verifier).with_no_client_auth())
}

/// Trusts one certificate, at whatever address: through a tunnel, the hub has another.
#[derive(Debug)]
struct Pinned {
    fingerprint: String,
    provider: Arc<CryptoProvider>,
}

impl ServerCertVerifier for Pinned {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer,
        _: &[CertificateDer],
        _: &ServerName,
        _: &[u8],
        _: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        match hex::encode(Sha256::digest(certificate)) == self.fingerprint {
            true => Ok(ServerCertVerified::assertion()),
            false => Err(Error::General("its certificate is not that of the hub that gave the invitation".into())),
        }
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        verify_tls12_signature(message, certificate, signature, &self.provider.signature_verification_algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        verify_tls13_signature(message, certificate, signature, &self.provider.signature_verification_algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.provider.signature_verification_algorithms.supported_schemes()
    }
}
