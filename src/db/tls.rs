//! TLS as libpq's `sslmode` means it.

use std::path::Path;
use std::sync::Arc;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use rustls::crypto::{CryptoProvider, WebPkiSupportedAlgorithms, verify_tls12_signature, verify_tls13_signature};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{ClientConfig, DigitallySignedStruct, RootCertStore, SignatureScheme};
use tokio_postgres::config::SslMode;
use tokio_postgres_rustls::MakeRustlsConnect;
use ureq::config::ConfigBuilder;
use ureq::tls::TlsConfig;
use ureq::typestate::AgentScope;

use super::Address;
use crate::{Error, Result};

const MODES: [&str; 6] = ["disable", "allow", "prefer", "require", "verify-ca", "verify-full"];

/// Whether to ask for TLS, and the connector that checks as much as the address demands.
pub fn configure(address: &Address) -> Result<(SslMode, MakeRustlsConnect)> {
    let system_roots = address.get("sslrootcert") == Some("system");
    let mode = address.get("sslmode").unwrap_or(if system_roots { "verify-full" } else { "prefer" });
    let root_file = address.file("sslrootcert", ".postgresql/root.crt").filter(|_| !system_roots);
    let (wanted, checks_issuer) = match mode {
        "disable" => (SslMode::Disable, false),
        "allow" | "prefer" => (SslMode::Prefer, false),
        "require" => (SslMode::Require, root_file.is_some()),
        "verify-ca" | "verify-full" => (SslMode::Require, true),
        other => return Err(Error::unknown("sslmode", other, MODES)),
    };
    let provider = provider();
    let verifier = Verifier {
        roots: checks_issuer.then(|| roots(root_file.as_deref())).transpose()?,
        // Anyone can get a certificate from a public authority, so with those only the name proves anything.
        checks_name: mode == "verify-full" || root_file.is_none(),
        algorithms: provider.signature_verification_algorithms,
    };
    let unusable = |error| Error::input(format!("cannot set up TLS: {error}"));
    let builder = ClientConfig::builder_with_provider(provider).with_safe_default_protocol_versions();
    let builder = builder.map_err(unusable)?.dangerous().with_custom_certificate_verifier(Arc::new(verifier));
    let own_certificate = address.file("sslcert", ".postgresql/postgresql.crt");
    let config = match own_certificate.zip(address.file("sslkey", ".postgresql/postgresql.key")) {
        Some((certificate, key)) if wanted != SslMode::Disable => {
            let key = PrivateKeyDer::from_pem_file(&key).map_err(|error| unreadable(&key, error))?;
            builder.with_client_auth_cert(certificates(&certificate)?, key).map_err(unusable)?
        }
        _ => builder.with_no_client_auth(),
    };
    Ok((wanted, MakeRustlsConnect::new(config)))
}

/// The settings with which every HTTP client starts.
pub fn http_client() -> ConfigBuilder<AgentScope> {
    ureq::Agent::config_builder()
        .tls_config(TlsConfig::builder().unversioned_rustls_crypto_provider(provider()).build())
}

#[allow(deprecated, reason = "the other provider needs CMake, and minutes, to build")]
fn provider() -> Arc<CryptoProvider> {
    Arc::new(rustls::crypto::ring::default_provider())
}

fn roots(file: Option<&Path>) -> Result<Roots> {
    let trusted = match file {
        Some(file) => certificates(file)?,
        None => rustls_native_certs::load_native_certs().certs,
    };
    let mut store = RootCertStore::empty();
    store.add_parsable_certificates(trusted.iter().cloned());
    Ok(Roots { store, trusted })
}

fn certificates(file: &Path) -> Result<Vec<CertificateDer<'static>>> {
    CertificateDer::pem_file_iter(file).and_then(Iterator::collect).map_err(|error| unreadable(file, error))
}

fn unreadable(file: &Path, error: rustls::pki_types::pem::Error) -> Error {
    Error::input(format!("cannot read {}: {error}", file.display()))
}

#[derive(Debug)]
struct Roots {
    store: RootCertStore,
    trusted: Vec<CertificateDer<'static>>,
}

#[derive(Debug)]
struct Verifier {
    /// `None` accepts any certificate, which hides traffic but does not prove who answers.
    roots: Option<Roots>,
    checks_name: bool,
    algorithms: WebPkiSupportedAlgorithms,
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer<'_>,
        chain: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        _ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        if let Some(roots) = &self.roots {
            let parsed = ParsedCertificate::try_from(certificate)?;
            // A self-signed server is its own root, which libpq accepts and a web client does not.
            if !roots.trusted.iter().any(|trusted| trusted == certificate) {
                verify_server_cert_signed_by_trust_anchor(&parsed, &roots.store, chain, now, self.algorithms.all)?;
            }
            if self.checks_name {
                verify_server_name(&parsed, name)?;
            }
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        verify_tls12_signature(message, certificate, signature, &self.algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        verify_tls13_signature(message, certificate, signature, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}

#[cfg(test)]
mod tests {
    use std::io::Read;
    use std::net::TcpListener;

    use super::*;

    #[test]
    fn an_https_request_opens_with_a_handshake() {
        const HANDSHAKE: u8 = 22;
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("https://{}", listener.local_addr().unwrap());
        let server = std::thread::spawn(move || {
            let mut first = [0];
            listener.accept().unwrap().0.read_exact(&mut first).map(|()| first)
        });
        assert!(http_client().proxy(None).build().new_agent().get(url).call().is_err());
        assert_eq!(server.join().unwrap().unwrap(), [HANDSHAKE]);
    }
}
