//! Who may talk to `dslag serve`.

use std::net::IpAddr;

use axum::extract::{Query, Request};
use axum::http::uri::Authority;
use axum::http::{HeaderName, StatusCode, header};
use serde::Deserialize;

use crate::Error;

pub(crate) struct Guard {
    pub(crate) token: String,
    address: IpAddr,
    hosts: Vec<String>,
}

#[derive(Deserialize)]
struct TokenParameter {
    token: String,
}

impl Guard {
    pub(crate) fn new(address: IpAddr, hosts: Vec<String>) -> Result<Guard, Error> {
        let mut random = [0_u8; 24];
        getrandom::fill(&mut random)
            .map_err(|cause| Error::failed(format!("cannot make a token: {cause}")))?;
        let token = random.iter().map(|byte| format!("{byte:02x}")).collect();
        Ok(Guard {
            token,
            address,
            hosts,
        })
    }

    /// The page's own files hold no data, so only the API needs the token.
    pub(crate) fn check(&self, request: &Request) -> Result<(), Error> {
        let header =
            |name: HeaderName| Some(request.headers().get(name)?.to_str().unwrap_or_default());
        let path = request.uri().path();
        if path == "/api" || path.starts_with("/api/") {
            let bearer = header(header::AUTHORIZATION).and_then(|value| value.split_once(' '));
            let bearer = bearer.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"));
            let query = Query::<TokenParameter>::try_from_uri(request.uri());
            if !(bearer.is_some_and(|(_, token)| self.is_token(token))
                || query.is_ok_and(|query| self.is_token(&query.token)))
            {
                let message = "the token is absent or wrong\n  Open the whole URL that dslag serve printed; it changes with each start.";
                return Err(Error::new(StatusCode::UNAUTHORIZED, message));
            }
        }
        let host = header(header::HOST).unwrap_or_default();
        if !self.is_own_host(host) {
            return Err(Error::forbidden(format!(
                "this server does not go by the name {host:?}\n  Use the URL that it printed, or start it with --allow-host NAME."
            )));
        }
        let is_own_origin = |origin: &str| {
            let authority = origin
                .strip_prefix("http://")
                .or(origin.strip_prefix("https://"));
            authority.is_some_and(|authority| authority.eq_ignore_ascii_case(host))
        };
        match header(header::ORIGIN) {
            Some(origin) if !is_own_origin(origin) => Err(Error::forbidden(format!(
                "a page from {origin:?} may not call this server"
            ))),
            _ => Ok(()),
        }
    }

    /// Takes the same time wherever the first difference is.
    fn is_token(&self, given: &str) -> bool {
        let difference = given
            .bytes()
            .zip(self.token.bytes())
            .fold(0, |bits, (a, b)| bits | (a ^ b));
        given.len() == self.token.len() && std::hint::black_box(difference) == 0
    }

    /// Another site can point a name of its own at this address, so names are refused unless given.
    /// The port is free, since an SSH tunnel changes it.
    fn is_own_host(&self, host: &str) -> bool {
        let Some(authority) = host
            .parse::<Authority>()
            .ok()
            .filter(|_| !host.contains('@'))
        else {
            return false;
        };
        let name = authority.host();
        match name.trim_matches(['[', ']']).parse::<IpAddr>() {
            Ok(address)
                if address.is_loopback()
                    || address == self.address
                    || self.address.is_unspecified() =>
            {
                true
            }
            _ => self
                .hosts
                .iter()
                .map(String::as_str)
                .chain(["localhost"])
                .any(|own| own.eq_ignore_ascii_case(name)),
        }
    }
}
