//! Keeps `routes` small where every user or DNS zone is the parent of entries.
//!
//! A route names its writes' parent only so that their suffix can be told. Once an entry has many
//! children that are such parents, the writes under any more of them share the pool `*,ENTRY`.

use dslag_parse::dn::ancestors;
use foldhash::HashMap;

use dslag_dataset::schema::{POOL, pooled_under};
use dslag_dataset::summary::Summary;

/// More than a server has suffixes side by side.
const MOST_CHILDREN: usize = 200;
/// In a tree that is wide at several levels, an entry has few children once so many are known.
const MANY_ENTRIES: usize = 1_000;
const FEW_CHILDREN: usize = 4;

/// The branches that have routes of their own and all entries above them, each with its number of such children.
#[derive(Default)]
pub(crate) struct Branches {
    children: HashMap<String, usize>,
    pool: String,
}

impl Branches {
    pub fn of(summary: &Summary) -> Branches {
        let mut branches = Branches::default();
        let known = (summary.routes.values()).filter_map(|route| route.branch.as_deref());
        for branch in known.filter(|branch| pooled_under(branch).is_none()) {
            branches.admit(branch);
        }
        branches
    }

    /// The pool that takes the writes under `branch`, unless that has or now gets routes of its own.
    pub fn pool(&mut self, branch: &str) -> Option<&str> {
        let most = match self.children.len() < MANY_ENTRIES {
            true => MOST_CHILDREN,
            false => FEW_CHILDREN,
        };
        let nearest = ancestors(branch).find_map(|dn| Some((dn, *self.children.get(dn)?)));
        match nearest {
            Some((above, children)) if above != branch && children >= most => {
                self.pool.clear();
                self.pool.extend([POOL, above]);
                Some(&self.pool)
            }
            _ => {
                self.admit(branch);
                None
            }
        }
    }

    pub fn admit(&mut self, branch: &str) {
        let mut added = 0;
        for dn in ancestors(branch) {
            if let Some(children) = self.children.get_mut(dn) {
                *children += added;
                return;
            }
            self.children.insert(dn.to_owned(), added);
            added = 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_children_of_a_crowded_entry_are_pooled() {
        let mut branches = Branches::default();
        let mut pool = |branch: &str| branches.pool(branch).map(str::to_owned);
        for n in 0..MOST_CHILDREN {
            assert_eq!(pool(&format!("uid={n},ou=people,dc=x")), None);
        }
        let crowded = Some("*,ou=people,dc=x".to_owned());
        assert_eq!(pool("uid=late,ou=people,dc=x"), crowded);
        assert_eq!(pool("cn=keys,uid=late,ou=people,dc=x"), crowded);
        for own in [
            "uid=7,ou=people,dc=x",
            "ou=people,dc=x",
            "ou=groups,dc=x",
            "o=ipaca",
        ] {
            assert_eq!(pool(own), None, "{own}");
        }
    }

    #[test]
    fn a_tree_of_any_shape_leaves_few_branches() {
        for seed in 0..20 {
            let mut dice = fastrand::Rng::with_seed(seed);
            let widths: Vec<u32> = (0..dice.usize(1..4)).map(|_| dice.u32(2..2_000)).collect();
            let mut branches = Branches::default();
            for _ in 0..20_000 {
                let rdns = widths
                    .iter()
                    .map(|width| format!("ou={},", dice.u32(..*width)));
                let branch = rdns.collect::<String>() + "dc=x";
                let above = branches.pool(&branch).and_then(pooled_under);
                assert!(above.is_none_or(|above| branch.ends_with(&format!(",{above}"))));
            }
            assert!(branches.children.len() < 5 * MANY_ENTRIES, "{widths:?}");
        }
    }
}
