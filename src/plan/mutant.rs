//! The small changes to a policy that a good plan notices.

use serde::Serialize;

use super::catalog::{Catalog, Policy, Relation};
use super::request::Verb;
use crate::input::sql::Tokens;
use crate::schema::quote_name;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Change {
    /// `using (true)`
    LoosenUsing,
    /// `with check (true)`
    LoosenCheck,
    /// Every clause becomes `false`.
    Tighten,
}

#[derive(Clone, Copy)]
pub struct Mutant<'a> {
    pub policy: &'a Policy,
    pub change: Change,
}

impl<'a> Mutant<'a> {
    pub fn all_of(policy: &'a Policy) -> impl Iterator<Item = Self> {
        let changes = [
            (Change::Tighten, true),
            (Change::LoosenUsing, policy.using.is_some()),
            (Change::LoosenCheck, policy.check.is_some()),
        ];
        changes.into_iter().filter(|(_, applies)| *applies).map(move |(change, _)| Self { policy, change })
    }

    pub fn sql(self) -> String {
        let clauses = match (self.change, &self.policy.using, &self.policy.check) {
            (Change::LoosenUsing, ..) => "using (true)",
            (Change::LoosenCheck, ..) => "with check (true)",
            (Change::Tighten, Some(_), Some(_)) => "using (false) with check (false)",
            (Change::Tighten, ..) if self.policy.verb == Some(Verb::Insert) || self.policy.check.is_some() => {
                "with check (false)"
            }
            (Change::Tighten, ..) => "using (false)",
        };
        format!("alter policy {} on {} {clauses}", quote_name(&self.policy.name), self.policy.table.sql())
    }

    /// The commands whose outcome the change bears on.
    pub fn verbs(self) -> impl Iterator<Item = Verb> {
        Verb::COMMANDS.into_iter().filter(move |&verb| {
            self.policy.covers(verb)
                && match self.change {
                    Change::LoosenUsing => verb != Verb::Insert || self.policy.check.is_none(),
                    Change::LoosenCheck => matches!(verb, Verb::Insert | Verb::Update),
                    Change::Tighten => true,
                }
        })
    }

    /// Why no request by `anon` or `authenticated` could ever tell the change, where the catalog alone shows that.
    pub fn without_effect(self, catalog: &Catalog) -> Option<&'static str> {
        let (policy, table) = (self.policy, catalog.get(&self.policy.table)?);
        let is = |clause: &Option<String>, constant: &str| clause.as_deref().is_none_or(|clause| clause == constant);
        let is_unchanged = match self.change {
            Change::LoosenUsing => is(&policy.using, "true"),
            Change::LoosenCheck => is(&policy.check, "true"),
            Change::Tighten => is(&policy.using, "false") && is(&policy.check, "false"),
        };
        let uses = || policy.binds.iter().flat_map(|role| self.verbs().map(move |verb| (role, verb)));
        let granted = || uses().filter(|(role, verb)| table.allows(role, *verb));
        if is_unchanged {
            Some("the policy says that already")
        } else if !table.row_security {
            Some("row-level security is off")
        } else if granted().next().is_none() {
            Some("neither anon nor authenticated is both bound by it and granted the command")
        } else if granted().all(|(role, verb)| self.is_overruled(catalog, role, verb)) {
            Some("another policy decides every row without it")
        } else if self.change == Change::LoosenCheck
            && granted().all(|(role, verb)| self.repeats_using(catalog, table, role, verb))
        {
            Some("the check repeats `using`, on columns that cannot change")
        } else {
            None
        }
    }

    /// The table's other policies for this role and command.
    pub fn siblings<'c>(self, catalog: &'c Catalog, role: &str, verb: Verb) -> Vec<&'c Policy> {
        let applies = |other: &&Policy| {
            other.name != self.policy.name && other.covers(verb) && other.binds.iter().any(|bound| bound == role)
        };
        catalog.policies_on(&self.policy.table).filter(applies).collect()
    }

    fn is_overruled(self, catalog: &Catalog, role: &str, verb: Verb) -> bool {
        let siblings = self.siblings(catalog, role, verb);
        let mut permissive = siblings.iter().filter(|other| other.is_permissive);
        let is_twin = |other: &Policy| {
            self.change == Change::Tighten && other.clauses_for(verb).eq(self.policy.clauses_for(verb))
        };
        let allows_all =
            |other: &&Policy| is_twin(other) || other.clauses_for(verb).all(|clause| clause == Some("true"));
        let refuses_all =
            |other: &&Policy| !other.is_permissive && other.clauses_for(verb).next() == Some(Some("false"));
        siblings.iter().any(refuses_all)
            || if self.policy.is_permissive { permissive.any(allows_all) } else { permissive.next().is_none() }
    }

    /// A row that passed `using` passes an equal check too, unless the update changes a column that it reads.
    fn repeats_using(self, catalog: &Catalog, table: &Relation, role: &str, verb: Verb) -> bool {
        let Some(check) = self.policy.check.as_ref().filter(|_| verb == Verb::Update) else { return false };
        let may_change = |name: String| {
            table.column(&name).is_some_and(|column| column.is_writable && table.allows_on(column, role, verb))
        };
        self.policy.using == self.policy.check
            && self.siblings(catalog, role, verb).is_empty()
            && !Tokens::new(check).any(|token| token.is("*") || token.name().is_some_and(may_change))
    }
}
