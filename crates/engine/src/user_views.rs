//! The views that a user defines for the length of a shell or a script.

use std::collections::BTreeMap;

use datafusion::sql::parser::{DFParser, Statement as Parsed};
use datafusion::sql::resolve::resolve_table_references;
use datafusion::sql::sqlparser::ast::{self, ObjectName, ObjectType};
use serde::{Deserialize, Serialize};

use crate::{Error, Fault, Result};

/// Each is kept as its query's text, so that another process can be given them.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct UserViews(BTreeMap<String, String>);

impl UserViews {
    /// The views after `sql`, if that creates or drops one. Whether they can be planned is not checked.
    pub fn after(&self, sql: &str) -> Result<Option<UserViews>> {
        let Some(Parsed::Statement(statement)) = DFParser::parse_sql(sql)
            .ok()
            .and_then(|mut all| all.pop_front())
        else {
            return Ok(None);
        };
        let mut views = self.0.clone();
        match *statement {
            ast::Statement::CreateView(view) => {
                let name = plain(&view.name)?;
                let columns = view.columns.iter().map(|column| column.name.to_string());
                let query = match columns.collect::<Vec<_>>().join(", ") {
                    none if none.is_empty() => view.query.to_string(),
                    columns => format!("SELECT * FROM ({}) AS v ({columns})", view.query),
                };
                match views.contains_key(&name) && !view.or_replace {
                    true if view.if_not_exists => {}
                    true => {
                        return Err(mistake(format!(
                            "the view {name} exists\n  Use CREATE OR REPLACE VIEW."
                        )));
                    }
                    false => drop(views.insert(name, query)),
                }
            }
            ast::Statement::Drop {
                object_type: ObjectType::View,
                if_exists,
                names,
                ..
            } => {
                for name in &names {
                    if views.remove(&plain(name)?).is_none() && !if_exists {
                        return Err(mistake(format!(
                            "there is no view {name}\n  SHOW TABLES lists them."
                        )));
                    }
                }
            }
            _ => return Ok(None),
        }
        let views = UserViews(views);
        for view in views.in_order()? {
            let is_dropped =
                |read: &&String| self.0.contains_key(*read) && !views.0.contains_key(*read);
            if let Some(dropped) = view.reads.iter().find(is_dropped) {
                return Err(mistake(format!(
                    "the view {} reads {dropped}\n  Drop that first.",
                    view.name
                )));
            }
        }
        Ok(Some(views))
    }

    /// Every view after those that it reads.
    pub(crate) fn in_order(&self) -> Result<Vec<UserView>> {
        let mut waiting: Vec<UserView> =
            self.0.iter().map(UserView::parse).collect::<Result<_>>()?;
        let mut ordered = Vec::new();
        while let Some(first) = waiting.first() {
            let is_ready = |view: &UserView| {
                waiting
                    .iter()
                    .all(|other| !view.reads.contains(&other.name))
            };
            let Some(ready) = waiting.iter().position(is_ready) else {
                return Err(mistake(format!(
                    "the view {} would read itself\n  Give the new one another name.",
                    first.name
                )));
            };
            ordered.push(waiting.remove(ready));
        }
        Ok(ordered)
    }
}

pub(crate) struct UserView {
    pub name: String,
    pub query: Parsed,
    pub reads: Vec<String>,
}

impl UserView {
    fn parse((name, sql): (&String, &String)) -> Result<UserView> {
        let theirs = |error| Error::sort(error, Fault::User);
        let query = DFParser::parse_sql(sql).map_err(theirs)?.pop_front();
        let query = query.ok_or_else(|| mistake(format!("the view {name} is empty")))?;
        let (tables, _) = resolve_table_references(&query, true).map_err(theirs)?;
        Ok(UserView {
            name: name.clone(),
            reads: tables
                .iter()
                .map(|table| table.table().to_owned())
                .collect(),
            query,
        })
    }
}

fn plain(name: &ObjectName) -> Result<String> {
    match &name.0[..] {
        [ast::ObjectNamePart::Identifier(part)] if part.quote_style.is_some() => {
            Ok(part.value.clone())
        }
        [ast::ObjectNamePart::Identifier(part)] => Ok(part.value.to_lowercase()),
        _ => Err(mistake(format!(
            "{name} cannot name a view\n  Use a name without dots."
        ))),
    }
}

fn mistake(message: String) -> Error {
    Error::of(Fault::User, message)
}
