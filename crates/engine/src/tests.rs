//! The rules that make views fast must give the rows that DataFusion's own do.

use std::sync::Arc;

use arrow::array::{ArrayRef, Int64Array, RecordBatch};
use arrow::util::pretty::pretty_format_batches;
use datafusion::prelude::SessionContext;

use crate::contexts::Contexts;
use crate::{Keep, Level, View, in_memory};

const QUERIES: [&str; 10] = [
    "SELECT a.id, b.value FROM a LEFT JOIN b ON a.id = b.id AND b.key > 1",
    "SELECT b.id, coalesce(a.value, -1) AS value FROM a RIGHT JOIN b ON a.id = b.id WHERE a.key IS NULL",
    "SELECT a.* FROM a LEFT ANTI JOIN b ON a.value = b.value",
    "SELECT b.* FROM a RIGHT ANTI JOIN b ON a.value = b.value",
    "SELECT count(*) AS n, count(c.id) AS m, max(b.value) AS most FROM (a JOIN b c ON a.id = c.id) RIGHT JOIN b ON a.id = b.value",
    "SELECT key, count(*) AS n FROM (SELECT key FROM a UNION ALL SELECT key FROM b) GROUP BY key",
    "SELECT id, sum(value) OVER w AS s, min(value) OVER w AS l, max(value) OVER w AS m FROM a
     WINDOW w AS (PARTITION BY key ORDER BY id DESC ROWS UNBOUNDED PRECEDING)",
    "SELECT id, sum(value) FILTER (WHERE key = 1) OVER (ORDER BY id ROWS UNBOUNDED PRECEDING) AS s FROM a",
    "SELECT id, sum(id) OVER (PARTITION BY key ORDER BY value) AS s,
            max(value) OVER (ORDER BY id ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS m FROM a",
    "SELECT a.id, lag(a.value, 2) OVER w AS l, lead(b.value) OVER w AS m, row_number() OVER w AS n FROM a LEFT JOIN b ON a.id = b.id
     WINDOW w AS (PARTITION BY b.key, a.key ORDER BY a.id)",
];

fn table(dice: &mut fastrand::Rng, rows: i64) -> RecordBatch {
    let mut column = |most| {
        let values = (0..rows).map(|_| Some(dice.i64(-1..most)).filter(|value| *value >= 0));
        Arc::new(Int64Array::from_iter(values)) as ArrayRef
    };
    let ids = Arc::new(Int64Array::from_iter_values(0..rows)) as ArrayRef;
    let columns = [("id", ids), ("key", column(4)), ("value", column(rows))];
    RecordBatch::try_from_iter_with_nullable(columns.map(|(name, own)| (name, own, true))).unwrap()
}

async fn lines(context: SessionContext, tables: &[RecordBatch; 2], sql: &str) -> Vec<String> {
    for (name, table) in ["a", "b"].into_iter().zip(tables) {
        let table = in_memory(table.clone()).unwrap();
        context.register_table(name, table).unwrap();
    }
    let mut batches = context.sql(sql).await.unwrap().collect().await.unwrap();
    batches.retain(|batch| batch.num_rows() > 0);
    let text = pretty_format_batches(&batches).unwrap().to_string();
    let mut lines: Vec<String> = text.lines().map(str::to_owned).collect();
    lines.sort();
    lines
}

#[tokio::test]
async fn empty_tables_and_windows_give_the_usual_rows() {
    let views = QUERIES.map(|sql| View {
        name: "test",
        sql,
        level: Level::Use,
        keep: Keep::No,
        takes: &[],
        rows: None,
    });
    let contexts = Contexts::new(&views, 1 << 30).unwrap();
    let mut dice = fastrand::Rng::with_seed(1);
    for sizes in [[0, 0], [0, 30], [30, 0], [40, 25], [21_000, 25]] {
        let tables = sizes.map(|rows| table(&mut dice, rows));
        for sql in QUERIES {
            let ours = lines(contexts.for_views(1), &tables, sql).await;
            let usual = lines(contexts.for_user(), &tables, sql).await;
            assert!(ours == usual, "{sql} on {sizes:?} rows");
        }
    }
}
