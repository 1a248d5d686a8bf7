//! What a user's statement asks of each table, so that no more need be computed.

use datafusion::common::ScalarValue;
use datafusion::common::tree_node::TreeNodeRecursion;
use datafusion::error::Result;
use datafusion::logical_expr::{BinaryExpr, Expr, Like, LogicalPlan, Operator};

/// One reading of a table.
pub struct Scan {
    pub table: String,
    /// Only the rows that pass it are used.
    filter: Option<Expr>,
}

/// No value outside these is used. Both are included.
#[derive(Clone, Debug, PartialEq)]
pub struct Bounds<T> {
    pub least: Option<T>,
    pub most: Option<T>,
}

/// Of an optimised plan, in which each filter lies as near its table as it can.
pub(crate) fn of(plan: &LogicalPlan) -> Result<Vec<Scan>> {
    let (mut scans, mut filter) = (Vec::new(), None);
    // A filter's subqueries come between it and its input, so it is told by its input's address.
    plan.apply_with_subqueries(|step| {
        match step {
            LogicalPlan::Filter(own) => {
                filter = Some((std::sync::Arc::as_ptr(&own.input), own.predicate.clone()));
            }
            LogicalPlan::TableScan(scan) => scans.push(Scan {
                table: scan.table_name.table().to_owned(),
                filter: (filter.take())
                    .filter(|(input, _)| std::ptr::eq(*input, step))
                    .map(|(_, predicate)| predicate),
            }),
            _ => {}
        }
        Ok(TreeNodeRecursion::Continue)
    })?;
    Ok(scans)
}

impl Scan {
    /// Of a column of timestamps, in nanoseconds.
    pub fn times(&self, column: &str) -> Bounds<i64> {
        self.bounds(column, |value| match value {
            ScalarValue::TimestampNanosecond(time, _) => *time,
            _ => None,
        })
    }

    pub fn texts(&self, column: &str) -> Bounds<String> {
        self.bounds(column, |value| Some(value.try_as_str()??.to_owned()))
    }

    fn bounds<T: Ord>(&self, column: &str, read: fn(&ScalarValue) -> Option<T>) -> Bounds<T> {
        (self.filter.as_ref()).map_or(Bounds::ANY, |filter| bounds(filter, column, read))
    }
}

impl<T: Ord> Bounds<T> {
    const ANY: Bounds<T> = Bounds {
        least: None,
        most: None,
    };

    pub fn and(self, other: Bounds<T>) -> Bounds<T> {
        Bounds {
            least: self.least.into_iter().chain(other.least).max(),
            most: self.most.into_iter().chain(other.most).min(),
        }
    }

    fn or(self, other: Bounds<T>) -> Bounds<T> {
        Bounds {
            least: self.least.zip(other.least).map(|(a, b)| a.min(b)),
            most: self.most.zip(other.most).map(|(a, b)| a.max(b)),
        }
    }
}

/// What is not understood bounds nothing.
fn bounds<T: Ord>(filter: &Expr, column: &str, read: fn(&ScalarValue) -> Option<T>) -> Bounds<T> {
    let is_it = |expr: &Expr| expr.try_as_col().is_some_and(|own| own.name == column);
    let value = |expr: &Expr| expr.as_literal().and_then(read);
    let compared = |operator: Option<Operator>, with: &Expr| {
        use Operator::{Eq, Gt, GtEq, Lt, LtEq};
        Bounds {
            least: value(with).filter(|_| matches!(operator, Some(Eq | Gt | GtEq))),
            most: value(with).filter(|_| matches!(operator, Some(Eq | Lt | LtEq))),
        }
    };
    match filter {
        Expr::BinaryExpr(BinaryExpr { left, op, right }) => match op {
            Operator::And => bounds(left, column, read).and(bounds(right, column, read)),
            Operator::Or => bounds(left, column, read).or(bounds(right, column, read)),
            _ if is_it(left) => compared(Some(*op), right),
            _ if is_it(right) => compared(op.swap(), left),
            _ => Bounds::ANY,
        },
        Expr::InList(list) if is_it(&list.expr) && !list.negated => (list.list.iter())
            .map(|item| compared(Some(Operator::Eq), item))
            .reduce(Bounds::or)
            .unwrap_or(Bounds::ANY),
        Expr::Like(Like {
            negated: false,
            expr,
            pattern,
            escape_char: None,
            case_insensitive: false,
        }) if is_it(expr) => {
            let pattern = pattern.as_literal().and_then(|text| text.try_as_str()?);
            let start = pattern.and_then(|text| text.split(|c: char| !c.is_alphanumeric()).next());
            Bounds {
                least: start.and_then(|start| read(&start.into())),
                most: start.and_then(|start| read(&format!("{start}{}", char::MAX).into())),
            }
        }
        _ => Bounds::ANY,
    }
}
