//! Whether a host is this machine. It is decided from the name alone, before anything is looked up or connected to.

use std::net::IpAddr;

/// Loopback addresses, `localhost` and Unix sockets are local. A private network is not: production lives there too.
pub fn is_local_host(host: &str) -> bool {
    if host.starts_with('/') {
        return true;
    }
    let bare = host.strip_prefix('[').and_then(|host| host.strip_suffix(']')).unwrap_or(host);
    match bare.parse::<IpAddr>() {
        Ok(address) => address.to_canonical().is_loopback(),
        Err(_) => bare.strip_suffix('.').unwrap_or(bare).eq_ignore_ascii_case("localhost"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn this_machine_is_local() {
        for host in ["localhost", "LocalHost.", "127.0.0.1", "127.8.0.3", "::1", "[::1]", "::ffff:127.0.0.1", "/tmp"] {
            assert!(is_local_host(host), "{host}");
        }
    }

    #[test]
    fn everything_else_is_remote() {
        for host in ["db.example.com", "localhost.example.com", "127.0.0.1.example.com", "10.0.0.5", "db", "", "::2"] {
            assert!(!is_local_host(host), "{host}");
        }
    }
}
