//! HTTPS in front of a double, with a certificate that only the rig trusts.

use super::{RUNTIME, Rig, Run};
use std::sync::Arc;
use tokio::net::{TcpListener, TcpStream};
use tokio_rustls::{
    TlsAcceptor,
    rustls::{
        ServerConfig,
        crypto::ring,
        pki_types::{CertificateDer, PrivateKeyDer, pem::PemObject},
    },
};

pub struct Tls {
    acceptor: TlsAcceptor,
    certificate: String,
}

impl Tls {
    pub fn new(rig: &Rig) -> Self {
        let request = "req -x509 -newkey rsa:2048 -nodes -keyout key.pem -subj /CN=double \
            -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=critical,CA:FALSE";
        let certificate = Run::start(rig.command("openssl").args(request.split(' ')), b"").end().ok();
        let chain = vec![CertificateDer::from_pem_slice(certificate.as_bytes()).unwrap()];
        let key = PrivateKeyDer::from_pem_file(rig.path("project/key.pem")).unwrap();
        #[expect(deprecated, reason = "ring has no post-quantum key exchange, but it is what the client uses")]
        let config = ServerConfig::builder_with_provider(ring::default_provider().into());
        let config = config.with_safe_default_protocol_versions().unwrap().with_no_client_auth();
        let config = config.with_single_cert(chain, key).unwrap();
        Self { acceptor: Arc::new(config).into(), certificate }
    }

    /// Beside the system's certificates, so that loading them costs what it does in real use.
    pub fn trust_in(&self, rig: &mut Rig) {
        let system = std::fs::read_to_string("/etc/ssl/certs/ca-certificates.crt").unwrap();
        let file = rig.write("trusted.pem", system + &self.certificate);
        rig.env.push(("SSL_CERT_FILE".into(), file.display().to_string()));
    }

    /// `config`, with the double at `url` reached over HTTPS.
    pub fn wrap(&self, config: &str, url: &str) -> String {
        let listener = RUNTIME.block_on(TcpListener::bind("127.0.0.1:0")).unwrap();
        let front = format!("https://{}", listener.local_addr().unwrap());
        let (acceptor, behind) = (self.acceptor.clone(), url.replace("http://", ""));
        RUNTIME.spawn(async move {
            while let Ok((stream, _)) = listener.accept().await {
                let (accepted, connected) = (acceptor.accept(stream), TcpStream::connect(behind.clone()));
                tokio::spawn(async move {
                    tokio::io::copy_bidirectional(&mut accepted.await?, &mut connected.await?).await
                });
            }
        });
        config.replace(url, &front)
    }
}
