//! The rules by which a query is optimised: DataFusion's, less what is known to give wrong rows.

use std::sync::Arc;

use datafusion::common::NullEquality;
use datafusion::common::tree_node::{Transformed, TreeNodeRecursion};
use datafusion::error::Result;
use datafusion::logical_expr::utils::can_hash;
use datafusion::logical_expr::{Expr, ExprSchemable, Join, JoinType, LogicalPlan};
use datafusion::optimizer::eliminate_cross_join::EliminateCrossJoin;
use datafusion::optimizer::{Optimizer, OptimizerConfig, OptimizerRule};

pub(crate) type Rule = Arc<dyn OptimizerRule + Send + Sync>;

pub(crate) fn logical() -> Vec<Rule> {
    let sound = |rule: Rule| match rule.name() == ReorderPlainJoins.name() {
        true => Arc::new(ReorderPlainJoins),
        false => rule,
    };
    Optimizer::new().rules.into_iter().map(sound).collect()
}

/// `eliminate_cross_join` takes nested inner joins apart and joins their tables anew, so that
/// `FROM a, b, c WHERE ...` needs no product. In DataFusion 55 it drops a key for which the new order
/// has no place, and gives all keys the outermost join's way with NULL. So it gets only plans in
/// which every key has a place in any order, and NULL equals nothing.
#[derive(Debug)]
struct ReorderPlainJoins;

impl OptimizerRule for ReorderPlainJoins {
    fn name(&self) -> &str {
        "eliminate_cross_join"
    }

    fn rewrite(
        &self,
        plan: LogicalPlan,
        config: &dyn OptimizerConfig,
    ) -> Result<Transformed<LogicalPlan>> {
        let search = plan.apply_with_subqueries(|node| match node {
            LogicalPlan::Join(join) if join.join_type == JoinType::Inner && !is_plain(join) => {
                Ok(TreeNodeRecursion::Stop)
            }
            _ => Ok(TreeNodeRecursion::Continue),
        })?;
        match search {
            TreeNodeRecursion::Stop => Ok(Transformed::no(plan)),
            _ => EliminateCrossJoin::new().rewrite(plan, config),
        }
    }
}

/// Each side of each key is of one column, and so of one table.
fn is_plain(join: &Join) -> bool {
    let is_plain_side = |side: &Expr| {
        side.column_refs().len() == 1 && side.get_type(&join.schema).is_ok_and(|key| can_hash(&key))
    };
    join.null_equality == NullEquality::NullEqualsNothing
        && (join.on.iter()).all(|(left, right)| is_plain_side(left) && is_plain_side(right))
}
