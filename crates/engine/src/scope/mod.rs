//! A namespace in which views are planned on demand, each once, and side by side.

mod define;

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use arrow::array::RecordBatch;
use datafusion::common::runtime::SpawnedTask;
use datafusion::prelude::SessionContext;
use futures::FutureExt;
use futures::future::{BoxFuture, OptionFuture};
use serde::de::DeserializeOwned;
use tokio::sync::OnceCell;

use crate::plans::Plans;
use crate::records::read_records;
use crate::{
    Engine, Error, Fault, Keep, Level, Lookup, Provider, Result, Rows, Spool, Variables, held,
};

type Source = Arc<dyn Fn(Arc<Scope>) -> BoxFuture<'static, Result<Provider>> + Send + Sync>;

/// What it does not define itself, a scope takes from its parent.
pub struct Scope {
    pub engine: Arc<Engine>,
    parent: Option<Arc<Scope>>,
    level: Level,
    partitions: usize,
    context: OnceLock<SessionContext>,
    names: Mutex<Names>,
}

#[derive(Default)]
struct Names {
    /// By the name of their group.
    variables: HashMap<&'static str, Vec<String>>,
    sources: HashMap<&'static str, Source>,
    additions: HashMap<&'static str, Source>,
    tables: HashMap<String, Arc<OnceCell<Provider>>>,
    /// Columns that nothing will read, and that kept views therefore drop.
    unused: &'static [&'static str],
    plans: Option<Arc<Plans>>,
    spools: Vec<Spool>,
}

/// Runs `work` on another core, until its result is taken or dropped.
pub(crate) fn spawn<T: Send + 'static>(
    work: impl Future<Output = Result<T>> + Send + 'static,
) -> impl Future<Output = Result<T>> {
    SpawnedTask::spawn(work).map(|joined| joined.map_err(Error::bug("a task"))?)
}

impl Scope {
    pub fn root(engine: Arc<Engine>) -> Arc<Scope> {
        Scope::new(engine, None, Level::Snapshot, 1)
    }

    /// A scope whose queries each use so many cores.
    pub fn child(self: &Arc<Self>, level: Level, partitions: usize) -> Arc<Scope> {
        Scope::new(self.engine.clone(), Some(self.clone()), level, partitions)
    }

    /// A scope for one use of the views of [`Level::Use`].
    pub fn for_use(self: &Arc<Self>) -> Arc<Scope> {
        self.child(Level::Use, self.partitions)
    }

    /// A scope for one use of the views that take these variables.
    pub fn with(self: &Arc<Self>, variables: impl Variables) -> Arc<Scope> {
        let scope = self.for_use();
        scope.set(variables);
        scope
    }

    fn new(
        engine: Arc<Engine>,
        parent: Option<Arc<Scope>>,
        level: Level,
        partitions: usize,
    ) -> Arc<Scope> {
        Arc::new(Scope {
            engine,
            parent,
            level,
            partitions,
            context: OnceLock::new(),
            names: Mutex::default(),
        })
    }

    pub fn set<V: Variables>(&self, variables: V) {
        self.names()
            .variables
            .insert(V::GROUP.name, variables.values());
    }

    /// Has the views that are kept here leave out these columns.
    pub fn drop_columns(&self, unused: &'static [&'static str]) {
        self.names().unused = unused;
    }

    /// Has it share its plans with other scopes that use one core and drop the same columns.
    pub(crate) fn share(&self, plans: Arc<Plans>) {
        self.names().plans = Some(plans);
    }

    /// Defines a table by what `source` gives when the table is first read.
    pub fn provide<F>(
        &self,
        name: &'static str,
        source: impl Fn(Arc<Scope>) -> F + Send + Sync + 'static,
    ) where
        F: Future<Output = Result<Provider>> + Send + 'static,
    {
        self.names()
            .sources
            .insert(name, Arc::new(move |scope| source(scope).boxed()));
    }

    /// Adds to the rows of a view or table those of another that has its columns, and maybe more.
    pub fn extend<F>(&self, name: &'static str, more: impl Fn() -> F + Send + Sync + 'static)
    where
        F: Future<Output = Result<Provider>> + Send + 'static,
    {
        (self.names().additions).insert(name, Arc::new(move |_| more().boxed()));
    }

    pub fn bind(&self, name: &'static str, lookup: Lookup) -> Result<()> {
        let table = lookup.into_table()?;
        self.provide(name, move |_| std::future::ready(Ok(table.clone())));
        Ok(())
    }

    /// Makes a table of a spool, whose memory stays taken as long as this scope lives.
    pub(crate) fn keep(
        &self,
        mut spool: Spool,
        schema: arrow::datatypes::SchemaRef,
    ) -> Result<Provider> {
        let table = spool.table(schema, self.partitions);
        self.names().spools.push(spool);
        table
    }

    /// Whether a view or a table has this name.
    pub fn has(self: &Arc<Self>, name: &str) -> bool {
        self.engine.view(name).is_some() || self.owner(name).names().sources.contains_key(name)
    }

    pub fn table(self: &Arc<Self>, name: &str) -> BoxFuture<'static, Result<Provider>> {
        let (scope, name) = (self.owner(name), name.to_owned());
        let cell = scope
            .names()
            .tables
            .entry(name.clone())
            .or_default()
            .clone();
        if let Some(table) = cell.get() {
            return std::future::ready(Ok(table.clone())).boxed();
        }
        spawn(async move { cell.get_or_try_init(|| scope.define(&name)).await.cloned() }).boxed()
    }

    /// All the rows of a view.
    pub async fn rows(self: &Arc<Self>, name: &'static str) -> Result<Rows> {
        let view = self.engine.view(name).filter(|view| view.keep == Keep::No);
        match view {
            Some(view) => self.run(view, &[]).await,
            None => self.read(self.table(name).await?, name).await,
        }
    }

    /// The rows of any view or table of this scope, wherever it is computed.
    pub async fn show(self: &Arc<Self>, name: &str) -> Result<Rows> {
        self.read(self.table(name).await?, "showing a view").await
    }

    /// Reads a table once, and gives it back as one that is kept.
    pub async fn hold(&self, name: &'static str, table: Provider) -> Result<Provider> {
        self.keep_rows(self.read(table, name).await?).await
    }

    async fn read(&self, table: Provider, step: &'static str) -> Result<Rows> {
        if let Some(batches) = held::rows(&table) {
            return Ok(Rows::of(table.schema(), batches));
        }
        let frame = (self.context().read_table(table)).map_err(Error::during(step))?;
        self.engine.execute(frame, Fault::Ours(step)).await
    }

    async fn keep_rows(&self, mut rows: Rows) -> Result<Provider> {
        let mut spool = self.engine.spool();
        while let Some(batch) = rows.next().await? {
            spool.push(batch)?;
        }
        self.keep(spool, rows.schema())
    }

    pub async fn batches(self: &Arc<Self>, name: &'static str) -> Result<Vec<RecordBatch>> {
        self.rows(name).await?.collect().await
    }

    /// The rows of a view in no particular order, computed from now on.
    pub fn records<T: DeserializeOwned + Send + 'static>(
        self: &Arc<Self>,
        name: &'static str,
    ) -> impl Future<Output = Result<Vec<T>>> + use<T> {
        let scope = self.clone();
        spawn(async move { read_records(name, &scope.batches(name).await?) })
    }

    /// The same, and none without any work unless they are `wanted`.
    pub fn records_if<T: DeserializeOwned + Send + 'static>(
        self: &Arc<Self>,
        wanted: bool,
        name: &'static str,
    ) -> impl Future<Output = Result<Vec<T>>> + use<T> {
        let rows = OptionFuture::from(wanted.then(|| self.records(name)));
        rows.map(|rows| rows.unwrap_or(Ok(Vec::new())))
    }

    /// The row of a view that has exactly one.
    pub async fn record<T: DeserializeOwned + Send + 'static>(
        self: &Arc<Self>,
        name: &'static str,
    ) -> Result<T> {
        self.records(name)
            .await?
            .pop()
            .ok_or_else(|| Error::bug(name)("no row"))
    }

    fn owner(self: &Arc<Self>, name: &str) -> Arc<Scope> {
        let own = self.names().sources.contains_key(name)
            || self
                .engine
                .view(name)
                .is_some_and(|view| view.level >= self.level);
        match &self.parent {
            Some(parent) if !own => parent.owner(name),
            _ => self.clone(),
        }
    }

    fn context(&self) -> &SessionContext {
        self.context
            .get_or_init(|| self.engine.contexts.for_views(self.partitions))
    }

    fn names(&self) -> MutexGuard<'_, Names> {
        self.names.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
