//! The page and the API over HTTP: `/api/NAME` takes a call's parameters as a JSON body.

use std::net::{Ipv4Addr, SocketAddr};
use std::path::PathBuf;
use std::sync::Arc;

use axum::body::{Body, Bytes};
use axum::extract::{Path, Query, Request, State};
use axum::http::{HeaderValue, StatusCode, Uri, header};
use axum::middleware::{self, Next};
use axum::response::{Html, IntoResponse, Response};
use axum::routing::get;
use axum::{Json, Router};
use serde::Deserialize;
use tokio::io::AsyncReadExt;
use tokio::net::TcpListener;

use crate::guard::Guard;
use crate::{Api, Error, assets, stored};

const CHUNK_BYTES: usize = 256 << 10;

/// Listens from when it is made, and answers once it runs.
pub struct HttpServer {
    listener: TcpListener,
    address: SocketAddr,
    guard: Guard,
}

impl HttpServer {
    /// `hosts` are the names, beyond `localhost`, under which browsers may reach it.
    pub async fn bind(address: SocketAddr, hosts: Vec<String>) -> Result<HttpServer, Error> {
        let listener = TcpListener::bind(address).await.map_err(|cause| {
            Error::failed(format!("cannot listen on {address}: {cause}\n  Choose another --listen address; port 0 takes a free one."))
        })?;
        Ok(HttpServer {
            address: listener.local_addr()?,
            guard: Guard::new(address.ip(), hosts)?,
            listener,
        })
    }

    /// With the token.
    pub fn url(&self) -> String {
        let mut address = self.address;
        if address.ip().is_unspecified() {
            address.set_ip(Ipv4Addr::LOCALHOST.into());
        }
        format!("http://{address}/?token={}", self.guard.token)
    }

    pub async fn run(self, api: Arc<Api>) -> Result<(), Error> {
        let router = Router::new()
            .route("/", get(Html(assets::SERVE_PAGE)))
            .route("/api/file", get(file))
            .route("/api/{method}", get(call).post(call))
            .fallback(asset)
            .with_state(api)
            .layer(middleware::from_fn_with_state(
                Arc::new(self.guard),
                protect,
            ));
        Ok(axum::serve(self.listener, router).await?)
    }
}

async fn protect(State(guard): State<Arc<Guard>>, request: Request, next: Next) -> Response {
    let mut response = match guard.check(&request) {
        Ok(()) => next.run(request).await,
        Err(refusal) => refusal.into_response(),
    };
    // The token is in the URL, and answers hold personal data.
    let headers = [
        (header::REFERRER_POLICY, "same-origin"),
        (header::CACHE_CONTROL, "no-store"),
        (header::CONTENT_SECURITY_POLICY, assets::POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::X_FRAME_OPTIONS, "DENY"),
    ];
    response
        .headers_mut()
        .extend(headers.map(|(name, value)| (name, HeaderValue::from_static(value))));
    response
}

async fn call(
    State(api): State<Arc<Api>>,
    Path(method): Path<String>,
    body: Bytes,
) -> Result<Response, Error> {
    let parameters = serde_json::from_slice(if body.is_empty() { b"{}" } else { &body });
    let parameters =
        parameters.map_err(|cause| Error::invalid(format!("the body is not JSON: {cause}")))?;
    let answer = api.call(&method, parameters).await?;
    Ok(([(header::CONTENT_TYPE, "application/json")], answer).into_response())
}

#[derive(Deserialize)]
struct FileParameter {
    path: PathBuf,
}

/// Always a download: a report's HTML must not run on this origin, beside the token.
async fn file(
    State(api): State<Arc<Api>>,
    Query(query): Query<FileParameter>,
) -> Result<Response, Error> {
    let file = stored::file(&api.roots, &query.path)?;
    let opened = tokio::fs::File::open(&file.path)
        .await
        .map_err(Error::cannot("read", &file.path))?;
    let chunks = futures::stream::try_unfold(opened.take(file.size), |mut rest| async {
        let mut chunk = Vec::with_capacity(CHUNK_BYTES);
        let read = rest.read_buf(&mut chunk).await?;
        Ok::<_, std::io::Error>((read > 0).then_some((chunk, rest)))
    });
    let name = file.name.replace(
        |c: char| !c.is_ascii_alphanumeric() && !".-".contains(c),
        "_",
    );
    let kind = if file.format == "png" {
        "image/png"
    } else {
        "application/octet-stream"
    };
    let headers = [
        (header::CONTENT_TYPE, kind.to_owned()),
        (header::CONTENT_LENGTH, file.size.to_string()),
        (
            header::CONTENT_DISPOSITION,
            format!("attachment; filename=\"{name}\""),
        ),
    ];
    Ok((headers, Body::from_stream(chunks)).into_response())
}

async fn asset(uri: Uri) -> Result<Response, Error> {
    let asset = assets::all().find(|asset| uri.path().strip_prefix('/') == Some(asset.path));
    let asset =
        asset.ok_or_else(|| Error::not_found(format!("there is nothing at {}", uri.path())))?;
    let kind = if asset.path.ends_with(".css") {
        "text/css; charset=utf-8"
    } else {
        "text/javascript; charset=utf-8"
    };
    Ok(([(header::CONTENT_TYPE, kind)], asset.text).into_response())
}

impl IntoResponse for Error {
    fn into_response(self) -> Response {
        let challenge = (self.status == StatusCode::UNAUTHORIZED)
            .then_some([(header::WWW_AUTHENTICATE, "Bearer")]);
        (self.status, challenge, Json(self)).into_response()
    }
}
