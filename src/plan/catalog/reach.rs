//! What a policy, a view or a trigger may lead to, judged by the names in its text.

use std::collections::HashSet;

use super::{Catalog, Function, Name, Relation};
use crate::input::sql::{Tokens, called_names};

impl Catalog {
    /// The functions that some SQL calls, directly or through each other, as far as `follows` lets it.
    pub fn called_by(&self, sql: &str, follows: impl Fn(&Function) -> bool) -> Vec<&Function> {
        let (mut found, mut seen) = (Vec::new(), HashSet::new());
        let mut names: Vec<String> = called_names(sql).collect();
        while let Some(name) = names.pop() {
            if seen.insert(name.clone()) {
                let functions = self.functions.iter().filter(|function| function.id.1 == name && follows(function));
                for function in functions {
                    names.extend(called_names(&function.body));
                    found.push(function);
                }
            }
        }
        found
    }

    /// The tables and views on which a request may come up against the policies of `table`.
    pub fn may_depend_on(&self, table: &Name) -> Vec<&Relation> {
        let touched =
            self.touched.get_or_init(|| self.relations.iter().map(|relation| self.touched_by(relation)).collect());
        let mut found: Vec<&Relation> = Vec::new();
        let mut names = vec![&table.1];
        while let Some(name) = names.pop() {
            for (relation, touched) in self.relations.iter().zip(touched) {
                if touched.contains(name) && !found.iter().any(|known| known.id == relation.id) {
                    names.push(&relation.id.1);
                    found.push(relation);
                }
            }
        }
        found
    }

    fn touched_by(&self, relation: &Relation) -> HashSet<String> {
        let triggers = relation.triggers.iter().map(|function| format!("{}()", function.sql()));
        let clauses = self.policies_on(&relation.id).flat_map(super::Policy::clauses).map(str::to_owned);
        let own = clauses.chain(triggers).collect::<Vec<_>>().join(" ");
        let bodies =
            self.called_by(&own, |function| function.runs_as_caller).into_iter().map(|function| &function.body);
        let names = bodies.chain([&own]).flat_map(|sql| Tokens::new(sql)).filter_map(|token| token.name());
        names.chain(relation.reads.iter().map(|source| source.1.clone())).collect()
    }
}
