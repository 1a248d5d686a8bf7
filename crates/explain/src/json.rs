//! The JSON of ipa-healthcheck, of `dsconf --json` and of an errors log.

use serde_json::{Deserializer, Map, Value};

use crate::pasted::{Pasted, is_blank, is_status};

/// `None` unless the whole text is JSON.
pub(crate) fn messages(text: &str) -> Option<Vec<Pasted>> {
    let mut found = Vec::new();
    for value in Deserializer::from_str(text).into_iter::<Value>() {
        let value = value.ok().filter(|own| own.is_array() || own.is_object())?;
        collect(&value, &mut found);
    }
    Some(found)
}

fn collect(value: &Value, found: &mut Vec<Pasted>) {
    match value {
        Value::Array(items) => items.iter().for_each(|item| collect(item, found)),
        Value::Object(object) if object.get("result").is_some_and(|own| own == "SUCCESS") => {}
        Value::Object(object) => {
            for (key, value) in object {
                match text_of(value).filter(|_| is_status(key)) {
                    Some(text) if is_blank(text) => {}
                    Some(text) => found.push(Pasted {
                        text: filled(text, object),
                        peer: object.get("replica").and_then(text_of).map(str::to_owned),
                    }),
                    None => collect(value, found),
                }
            }
        }
        _ => {}
    }
}

/// dsconf has each value in an array.
fn text_of(value: &Value) -> Option<&str> {
    value.get(0).unwrap_or(value).as_str()
}

/// ipa-healthcheck's `{key}` stands for the value of that key. An errors log has its severity apart.
fn filled(text: &str, object: &Map<String, Value>) -> String {
    const MOST_KEYS: usize = 16;
    let value = |key: &str| object.get(key).and_then(text_of);
    let mut parts = text.splitn(MOST_KEYS, '{');
    let mut filled = value("severity").map_or(String::new(), |own| format!("{own} - "));
    filled.extend(parts.next());
    for part in parts {
        match (part.split_once('}')).and_then(|(key, rest)| Some([value(key)?, rest])) {
            Some(both) => filled.extend(both),
            None => filled.extend(["{", part]),
        }
    }
    Vec::from_iter(filled.split_whitespace()).join(" ")
}
