//! Runs statements in one session for as long as its snapshot lasts.

use anyhow::Result;
use dslag_query::model::Nanos;
use dslag_query::{Options, Script, Session};

use super::printer::Printer;
use crate::source::Source;
use crate::{console, failure};

pub struct Runner {
    source: Source,
    options: Options,
    last: Option<Nanos>,
    session: Session,
}

impl Runner {
    pub async fn open(mut source: Source, options: Options, last: Option<Nanos>) -> Result<Runner> {
        let open = async |source: &Source| source.session(&options, last).await;
        let session = source.read(open).await?;
        session
            .unseen_suffixes()
            .iter()
            .for_each(|sentence| console::warn(sentence));
        Ok(Runner {
            session,
            source,
            options,
            last,
        })
    }

    /// A statement that has written no row yet begins again where upkeep deletes its files.
    pub async fn run(&mut self, printer: &Printer, script: &mut Script, sql: &str) -> Result<()> {
        let written = printer.written();
        while let Err(error) = printer.rows(&self.session, script, sql).await {
            self.source.recover(error, printer.written() == written)?;
            let open = async |source: &Source| source.session(&self.options, self.last).await;
            self.session = self.source.read(open).await?;
        }
        Ok(())
    }

    /// Fails if some of the rows rest on an analysis of which a part failed.
    pub fn vouch(&self) -> Result<()> {
        failure::unless_any(self.session.failures())
    }
}
