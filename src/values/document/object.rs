//! Builds an object that meets its demands.

use serde_json::{Map, Value};

use super::demands::{Demands, Slot, Term};
use super::search::{Dead, Found, MOST_VALUES, Search, Site};
use crate::json_schema::{Kinds, Members, Regex, Rule, Size};

impl<'a> Demands<'a> {
    pub fn members(&self) -> impl Iterator<Item = &'a Members> {
        self.held().filter_map(Rule::members)
    }

    /// The names under `properties`, in the order written.
    pub fn declared_names(&self) -> Vec<&'a str> {
        let names = self.members().flat_map(|members| members.named.keys().map(String::as_str));
        names.collect::<indexmap::IndexSet<_>>().into_iter().collect()
    }

    /// A name that no schema declares.
    pub fn unused_name(&self) -> String {
        let declared = self.declared_names();
        let mut names = std::iter::successors(Some("unexpected".to_owned()), |name| Some(format!("{name}_")));
        names.find(|name| !declared.contains(&name.as_str())).unwrap_or_default()
    }

    fn name_rules(&self) -> Vec<Term> {
        self.held()
            .filter_map(|rule| if let Rule::PropertyNames(id) = rule { Some(Term::Is(*id)) } else { None })
            .collect()
    }
}

impl<'a> Search<'a> {
    pub fn object(&mut self, demands: &Demands<'a>, site: Site<'_>) -> Found {
        let (least, most) = demands.size(Size::Properties);
        let definition = demands.nodes.iter().find_map(|node| node.name());
        let declared = demands.declared_names();
        let graph = self.schema.graph();
        let is_container = |id: &&_| graph.kinds(**id).has(Kinds::OBJECT | Kinds::ARRAY);
        let containers = demands.members().flat_map(|members| members.named.values()).filter(is_container).count();
        let persona = self.draw.fork(u64::from(site.depth));
        let inner = Site { owner: definition.as_deref().unwrap_or(site.name), persona, ..site.inner(containers) };

        let mut object = Map::new();
        for name in demands.required.iter().filter(|name| !self.is_hidden(demands, name)).collect::<Vec<_>>() {
            object.insert(name.to_string(), self.property(demands, name, inner)?);
        }
        for (_, term) in demands.extra.iter().filter(|(slot, _)| *slot == Slot::NewName) {
            let name = self.name_satisfying(&[*term], inner)?;
            object.insert(name.clone(), self.property(demands, &name, inner)?);
        }
        let mut optional: Vec<&str> = declared.iter().copied().filter(|name| !object.contains_key(*name)).collect();
        self.shuffle(&mut optional);
        let share =
            if site.is_desperate() { 0.4 } else { (f64::from(site.room / 2) / optional.len().max(1) as f64).min(0.8) };
        for name in optional {
            let size = object.len() as u64;
            if size < least || size < most && self.draw.chance(share) {
                self.offer(&mut object, demands, name, inner);
            }
        }
        let entries = self.natural_entries(demands, site, declared.is_empty());
        let size = (object.len() as u64 + entries).max(least).min(most);
        self.fill_map(&mut object, demands, size, Site { persona, ..site.inner(entries as usize) });
        if (object.len() as u64) < least {
            return Err(Dead::at(
                demands,
                format!("{least} properties are needed, but only {} were found", object.len()),
            ));
        }
        let mut ordered: Map<_, _> = declared.iter().filter_map(|name| object.shift_remove_entry(*name)).collect();
        ordered.append(&mut object);
        Ok(ordered.into())
    }

    fn is_hidden(&self, demands: &Demands<'a>, name: &str) -> bool {
        let mut schemas = demands.members().filter_map(|members| members.named.get(name));
        schemas.any(|&id| self.schema.graph().is_hidden(id, self.schema.direction))
    }

    fn property(&mut self, demands: &Demands<'a>, name: &str, site: Site<'_>) -> Found {
        let goal = demands.goal_of_property(name);
        let tag = demands.note(|notes| notes.tag.as_deref().filter(|(property, _)| property == name));
        let tag = tag.map(|(_, value)| Value::from(value.as_str()));
        match tag.filter(|tag| goal.iter().all(|term| matches!(term, Term::Is(id) if self.schema.accepts(*id, tag)))) {
            Some(tag) => Ok(tag),
            None if demands.members().any(|members| members.named.contains_key(name)) => {
                self.value(&goal, Site { name, ..site }, &[])
            }
            None => self.value(&goal, site, &[]),
        }
    }

    /// Adds a property if it can be had.
    fn offer(&mut self, object: &mut Map<String, Value>, demands: &Demands<'a>, name: &str, site: Site<'_>) {
        let is_allowed = |term: &Term| matches!(term, Term::Is(id) if self.schema.accepts(*id, &name.into()));
        let is_ruled_out = demands.forbidden.contains(&name) || !demands.name_rules().iter().all(is_allowed);
        if !is_ruled_out
            && !self.is_hidden(demands, name)
            && let Ok(value) = self.optional(|search| search.property(demands, name, site))
        {
            object.insert(name.into(), value);
        }
    }

    /// How many properties to add that are not declared by name. Only an object that is meant as a map gets any.
    fn natural_entries(&mut self, demands: &Demands<'a>, site: Site<'_>, has_no_names: bool) -> u64 {
        let graph = self.schema.graph();
        let is_map = |members: &Members| {
            !members.patterns.is_empty() || has_no_names && members.rest.is_some_and(|rest| !graph[rest].is_false())
        };
        match demands.members().any(is_map) || has_no_names && !demands.name_rules().is_empty() {
            _ if site.is_desperate() => self.draw.below(3),
            true if site.is_cramped() => 0,
            true if has_no_names => 1 + self.draw.below(3),
            true => self.draw.below(2),
            false => 0,
        }
    }

    fn fill_map(&mut self, object: &mut Map<String, Value>, demands: &Demands<'a>, size: u64, site: Site<'_>) {
        let patterns: Vec<&Regex> =
            demands.members().flat_map(|members| &members.patterns).map(|(pattern, _)| pattern).collect();
        let (name_rules, mut misses) = (demands.name_rules(), 0);
        while (object.len() as u64) < size.min(MOST_VALUES) && misses < 12 {
            let (before, naming) = (object.len(), Site { attempt: misses, ..site });
            let name = if !patterns.is_empty() && misses % 3 != 2 {
                let pattern = *self.draw.pick(&patterns);
                self.name_matching(pattern, naming)
            } else if name_rules.is_empty() {
                Some(self.word(if misses > 2 { before } else { 0 }))
            } else {
                self.optional(|search| search.name_satisfying(&name_rules, naming)).ok()
            };
            if let Some(name) = name.filter(|name| !object.contains_key(name)) {
                self.offer(object, demands, &name, site);
            }
            misses = if object.len() > before { 0 } else { misses + 1 };
        }
    }

    fn name_satisfying(&mut self, goal: &[Term], site: Site<'_>) -> Found<String> {
        let mut demands = Demands::new(self.schema.graph(), goal);
        demands.kinds = demands.kinds & Kinds::STRING;
        let word = Value::from(self.word(0));
        let is_plain = demands.note(|notes| notes.format.as_ref()).is_none()
            && demands.open.is_empty()
            && demands.avoided.is_empty();
        let name = match is_plain && demands.admits(&word) {
            true => word,
            false => self.satisfy(&demands, Site { name: "key", ..site }, &Value::is_string)?,
        };
        Ok(name.as_str().unwrap_or_default().into())
    }
}
