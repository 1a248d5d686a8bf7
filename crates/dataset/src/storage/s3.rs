//! A dataset in an S3 bucket, configured by the usual `AWS_` variables.

use std::io::{self, Write};
use std::sync::{Arc, LazyLock, mpsc};
use std::time::{Duration, SystemTime};

use bytes::Bytes;
use futures::{StreamExt, TryStreamExt, stream};
use object_store::aws::{AmazonS3, AmazonS3Builder, AmazonS3ConfigKey};
use object_store::path::Path;
use object_store::{
    BackoffConfig, ClientConfigKey, ObjectStore, ObjectStoreExt, PutMode, RetryConfig,
};
use tokio::runtime::{Builder, Runtime};
use url::Url;

use super::{Creation, Storage, Upload};
use crate::{Error, Location, Result};

const REQUESTS_AT_ONCE: usize = 16;

/// Requests run here, so that callers can block whether or not they are on a runtime themselves.
static RUNTIME: LazyLock<io::Result<Runtime>> = LazyLock::new(|| {
    Builder::new_multi_thread()
        .worker_threads(2)
        .enable_all()
        .build()
});

#[derive(Clone)]
pub(super) struct Bucket {
    client: AmazonS3,
    name: String,
    prefix: String,
}

impl std::fmt::Debug for Bucket {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.describe(""))
    }
}

impl Bucket {
    pub fn new(name: &str, prefix: &str) -> Result<Bucket> {
        Ok(Bucket {
            client: connect(name)?,
            name: name.to_owned(),
            prefix: prefix.to_owned(),
        })
    }

    fn key(&self, path: &str) -> Path {
        let key = format!("{}/{path}", self.prefix);
        Path::parse(&key).unwrap_or_else(|_| key.into())
    }

    fn relative(&self, key: &Path) -> String {
        key.as_ref()
            .strip_prefix(&self.prefix)
            .unwrap_or_default()
            .trim_start_matches('/')
            .to_owned()
    }

    /// Runs a request to its end.
    fn run<T, F>(
        &self,
        action: &'static str,
        path: &str,
        request: impl FnOnce(AmazonS3, Path) -> F,
    ) -> Result<T>
    where
        T: Send + 'static,
        F: Future<Output = object_store::Result<T>> + Send + 'static,
    {
        let fail = |cause: String| Error::Remote {
            action,
            path: self.describe(path),
            cause,
        };
        let runtime = RUNTIME.as_ref().map_err(|cause| fail(cause.to_string()))?;
        let (sender, receiver) = mpsc::channel();
        let request = request(self.client.clone(), self.key(path));
        runtime.spawn(async move { sender.send(request.await).is_ok() });
        let answer = receiver
            .recv()
            .map_err(|_| fail("the request could not be made".into()))?;
        answer.map_err(|cause| fail(explain(&cause)))
    }
}

impl Storage for Bucket {
    fn describe(&self, path: &str) -> String {
        let location = Location::S3 {
            bucket: self.name.clone(),
            prefix: self.prefix.clone(),
        };
        format!("{location}/{path}")
    }

    fn url(&self) -> Result<Url> {
        let invalid = || Error::Location {
            given: self.describe(""),
            reason: "it is no valid URL",
        };
        let mut url = Url::parse(&format!("s3://{}/", self.name)).map_err(|_| invalid())?;
        let parts = self.prefix.split('/').filter(|part| !part.is_empty());
        url.path_segments_mut()
            .map_err(|()| invalid())?
            .pop_if_empty()
            .extend(parts)
            .push("");
        Ok(url)
    }

    fn object_store(&self) -> Result<Arc<dyn ObjectStore>> {
        // A client of its own, because connections belong to the runtime that opened them.
        Ok(Arc::new(connect(&self.name)?))
    }

    fn read(&self, path: &str) -> Result<Option<Bytes>> {
        self.run("read", path, |client, key| async move {
            match present(client.get(&key).await)? {
                Some(found) => found.bytes().await.map(Some),
                None => Ok(None),
            }
        })
    }

    fn sizes(&self, paths: &[&str]) -> Result<Vec<Option<u64>>> {
        let keys: Vec<Path> = paths.iter().map(|path| self.key(path)).collect();
        self.run("read", "", |client, _| {
            let size = move |key: Path| {
                let client = client.clone();
                async move { Ok(present(client.head(&key).await)?.map(|found| found.size)) }
            };
            stream::iter(keys)
                .map(size)
                .buffered(REQUESTS_AT_ONCE)
                .try_collect()
        })
    }

    fn list(&self, directory: &str, after: Option<&str>) -> Result<Vec<String>> {
        let after = after.map(|path| self.key(path));
        let found: Vec<_> = self.run("list", directory, |client, key| match after {
            Some(after) => client.list_with_offset(Some(&key), &after).try_collect(),
            None => client.list(Some(&key)).try_collect(),
        })?;
        Ok(found
            .iter()
            .map(|object| self.relative(&object.location))
            .collect())
    }

    fn has_other_than(&self, ours: &dyn Fn(&str) -> bool) -> Result<bool> {
        let top = self.run("list", "", |client, key| async move {
            client.list_with_delimiter(Some(&key)).await
        })?;
        let keys = top
            .objects
            .iter()
            .map(|object| &object.location)
            .chain(&top.common_prefixes);
        // Consoles make a folder by creating an object that is named as the prefix.
        Ok(keys
            .map(|key| self.relative(key))
            .any(|name| !name.is_empty() && !ours(&name)))
    }

    fn upload(&self, path: &str) -> Result<Box<dyn Upload>> {
        Ok(Box::new(NewObject {
            bucket: self.clone(),
            path: path.to_owned(),
            content: Vec::new(),
        }))
    }

    fn create(&self, path: &str, content: Bytes) -> Result<Creation> {
        self.run("create", path, |client, key| async move {
            let put = client.put_opts(&key, content.into(), PutMode::Create.into());
            match put.await {
                // 412 for an object that exists, and 409 for one that is being written.
                Err(object_store::Error::AlreadyExists { .. }) => Ok(Creation::Refused),
                other => other.map(|_| Creation::Created),
            }
        })
    }

    fn delete(&self, paths: &[String]) -> Result<()> {
        let keys: Vec<Path> = paths.iter().map(|path| self.key(path)).collect();
        self.run("delete from", "", |client, _| {
            let deleted = client.delete_stream(stream::iter(keys).map(Ok).boxed());
            deleted.map(present).try_for_each(|_| async { Ok(()) })
        })
    }

    fn exclude_writers(&self, _: &dyn Fn() -> Result<()>) -> Result<Option<std::fs::File>> {
        Ok(None)
    }

    fn modified(&self, path: &str) -> Result<Option<SystemTime>> {
        let found = self.run("read", path, |client, key| async move {
            present(client.head(&key).await)
        })?;
        Ok(found.map(|object| object.last_modified.into()))
    }

    fn write_hint(&self, path: &str, hint: u64) {
        let _ = self.run("write", path, |client, key| async move {
            client.put(&key, hint.to_string().into()).await
        });
    }

    fn read_hint(&self, path: &str) -> Option<u64> {
        std::str::from_utf8(&self.read(path).ok()??)
            .ok()?
            .parse()
            .ok()
    }
}

/// Files are small enough for one request, which leaves no parts behind when a run is killed.
struct NewObject {
    bucket: Bucket,
    path: String,
    content: Vec<u8>,
}

impl Write for NewObject {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.content.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Upload for NewObject {
    fn finish(self: Box<Self>) -> Result<()> {
        let payload = self.content.into();
        self.bucket
            .run("write", &self.path, |client, key| async move {
                client.put(&key, payload).await.map(drop)
            })
    }
}

fn connect(bucket: &str) -> Result<AmazonS3> {
    let fail = |cause: String| Error::Remote {
        action: "use",
        path: format!("s3://{bucket}"),
        cause,
    };
    let retry = RetryConfig {
        backoff: BackoffConfig::default(),
        max_retries: 4,
        // As long as a signature holds, so that a request that used up AWS_TIMEOUT is tried again too.
        retry_timeout: Duration::from_secs(15 * 60),
    };
    let mut builder = AmazonS3Builder::from_env()
        .with_bucket_name(bucket)
        .with_retry(retry);
    let endpoints = [AmazonS3ConfigKey::S3Endpoint, AmazonS3ConfigKey::Endpoint];
    if let Some(endpoint) = endpoints
        .iter()
        .find_map(|key| builder.get_config_value(key))
    {
        let url = Url::parse(&endpoint)
            .ok()
            .filter(|url| matches!(url.scheme(), "http" | "https"));
        let url = url.filter(|url| url.username().is_empty() && url.password().is_none());
        let url = url
            .ok_or_else(|| fail("the endpoint is not of the form http[s]://HOST[:PORT]".into()))?;
        // Naming an http:// endpoint is consent enough, as it is for the AWS tools.
        if url.scheme() == "http" && std::env::var_os("AWS_ALLOW_HTTP").is_none() {
            builder = builder.with_allow_http(true);
        }
    }
    // The client panics on what cannot go into a request header.
    for key in [
        AmazonS3ConfigKey::AccessKeyId,
        AmazonS3ConfigKey::Token,
        AmazonS3ConfigKey::Region,
    ] {
        if builder
            .get_config_value(&key)
            .is_some_and(|value| !value.bytes().all(|b| b.is_ascii_graphic()))
        {
            return Err(fail(format!(
                "{} holds a space or a control character",
                key.as_ref().to_uppercase()
            )));
        }
    }
    if std::env::var_os("AWS_CONNECT_TIMEOUT").is_none() {
        builder = builder.with_config(
            AmazonS3ConfigKey::Client(ClientConfigKey::ConnectTimeout),
            "3s",
        );
    }
    builder.build().map_err(|cause| fail(explain(&cause)))
}

/// The failure and its root cause. Of a server's answer only the code is kept, because the rest
/// can echo the access key, the session token and the signature.
pub(crate) fn explain(error: &object_store::Error) -> String {
    let whole = error.to_string();
    let mut text = whole
        .split('<')
        .next()
        .unwrap_or_default()
        .trim_end()
        .to_owned();
    if let Some((code, _)) = whole
        .split_once("<Code>")
        .and_then(|(_, rest)| rest.split_once('<'))
    {
        text = format!("{text} {code}");
    }
    let root = std::iter::successors(Some(error as &dyn std::error::Error), |error| {
        error.source()
    })
    .last();
    if let Some(root) = root
        .map(ToString::to_string)
        .filter(|root| !whole.contains(root))
    {
        text = format!("{text}: {root}");
    }
    let secrets = [
        "AWS_SECRET_ACCESS_KEY",
        "AWS_SESSION_TOKEN",
        "AWS_ACCESS_KEY_ID",
    ]
    .map(std::env::var);
    // A very short value is no secret, and hiding it would garble the message.
    secrets
        .iter()
        .flatten()
        .filter(|secret| secret.len() > 4)
        .fold(text, |text, secret| text.replace(secret, "***"))
}

fn present<T>(result: object_store::Result<T>) -> object_store::Result<Option<T>> {
    match result {
        Err(object_store::Error::NotFound { .. }) => Ok(None),
        other => other.map(Some),
    }
}
