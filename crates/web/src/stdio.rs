//! The API over stdin and stdout, for Cockpit, where the login decides who may call.
//!
//! Each line is JSON. `{"id", "method", "parameters"}` is answered, in any order, by
//! `{"id", "result"}` or `{"id", "error"}`. `{"cancel": id}` stops a call, which then has no answer.

use std::collections::HashMap;
use std::sync::Arc;

use serde::Deserialize;
use serde_json::{Value, json};
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader, stdin, stdout};
use tokio::task::{AbortHandle, JoinSet};

use crate::{Api, Error};

#[derive(Deserialize)]
#[serde(untagged)]
enum Message {
    Call {
        id: u64,
        method: String,
        parameters: Value,
    },
    Cancel {
        cancel: u64,
    },
}

/// Answers calls until stdin closes, which stops those that still run.
pub async fn answer_on_stdio(api: Arc<Api>) -> Result<(), Error> {
    let (mut lines, mut out) = (BufReader::new(stdin()).lines(), stdout());
    let mut calls = JoinSet::new();
    let mut running: HashMap<u64, AbortHandle> = HashMap::new();
    loop {
        tokio::select! {
            line = lines.next_line() => {
                let Some(line) = line? else { return Ok(()) };
                match serde_json::from_str(&line).map_err(|_| Error::invalid("a line on stdin is neither a call nor a cancellation"))? {
                    Message::Call { id, method, parameters } => {
                        let api = api.clone();
                        running.insert(id, calls.spawn(async move { api.call(&method, parameters).await }));
                    }
                    Message::Cancel { cancel } => running.remove(&cancel).iter().for_each(AbortHandle::abort),
                }
            }
            Some(ended) = calls.join_next_with_id() => {
                let (task, outcome) = ended.unwrap_or_else(|panic| (panic.id(), Err(panic.into())));
                let ended = running.extract_if(|_, call| call.id() == task).next();
                if let Some((id, _)) = ended {
                    out.write_all(&line(id, outcome)).await?;
                    out.flush().await?;
                }
            }
        }
    }
}

fn line(id: u64, outcome: Result<Vec<u8>, Error>) -> Vec<u8> {
    match outcome {
        Ok(result) => [
            format!("{{\"id\":{id},\"result\":").as_bytes(),
            &result,
            b"}\n",
        ]
        .concat(),
        Err(error) => {
            let mut answer = json!(error);
            answer["id"] = id.into();
            format!("{answer}\n").into_bytes()
        }
    }
}
