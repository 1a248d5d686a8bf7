use std::collections::BTreeMap;
use std::io;
use std::path::Path;

use axum::http::StatusCode;
use serde::Serialize;

/// What is wrong with each field of the form.
pub(crate) type FieldErrors = BTreeMap<&'static str, String>;

/// Why a call failed. The message is ready for the user.
#[derive(Debug, Serialize, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    #[serde(skip)]
    pub(crate) status: StatusCode,
    #[serde(rename = "error")]
    message: String,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) fields: FieldErrors,
}

impl Error {
    pub(crate) fn new(status: StatusCode, message: impl ToString) -> Error {
        Error {
            status,
            message: message.to_string(),
            fields: FieldErrors::new(),
        }
    }

    pub(crate) fn invalid(message: impl ToString) -> Error {
        Error::new(StatusCode::BAD_REQUEST, message)
    }

    pub(crate) fn forbidden(message: impl ToString) -> Error {
        Error::new(StatusCode::FORBIDDEN, message)
    }

    pub(crate) fn not_found(message: impl ToString) -> Error {
        Error::new(StatusCode::NOT_FOUND, message)
    }

    /// The call was sound, and the data or a limit stood in its way.
    pub(crate) fn failed(message: impl ToString) -> Error {
        Error::new(StatusCode::UNPROCESSABLE_ENTITY, message)
    }

    pub(crate) fn in_fields(fields: FieldErrors) -> Error {
        let messages: Vec<&str> = fields.values().map(String::as_str).collect();
        let error = Error::invalid(messages.join("\n"));
        Error { fields, ..error }
    }

    /// For `map_err`.
    pub(crate) fn cannot(verb: &str, path: &Path) -> impl Fn(io::Error) -> Error {
        move |cause| match cause.kind() {
            io::ErrorKind::NotFound => {
                Error::not_found(format!("{} does not exist", path.display()))
            }
            _ => Error::failed(format!("cannot {verb} {}: {cause}", path.display())),
        }
    }
}

macro_rules! failures {
    ($($source:ty),*) => {$(
        impl From<$source> for Error {
            fn from(error: $source) -> Error {
                Error::failed(error)
            }
        }
    )*};
}

failures!(
    dslag_query::Error,
    dslag_query::store::Error,
    dslag_report::Error,
    io::Error,
    serde_json::Error
);

impl From<tokio::task::JoinError> for Error {
    fn from(error: tokio::task::JoinError) -> Error {
        let message =
            format!("internal error: {error}\n  This is a bug in dslag. Please report it.");
        Error::new(StatusCode::INTERNAL_SERVER_ERROR, message)
    }
}
