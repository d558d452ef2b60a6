//! Builds an array that meets its demands.

use serde_json::Value;

use super::demands::{Demands, Term};
use super::search::{Dead, Found, MOST_VALUES, Search, Site};
use crate::json_schema::{Id, Rule, Size};

impl<'a> Search<'a> {
    pub fn array(&mut self, demands: &Demands<'a>, site: Site<'_>) -> Found {
        let (least, most) = demands.size(Size::Items);
        if least > MOST_VALUES {
            return Err(Dead::at(demands, format!("{least} items are more than the limit of {MOST_VALUES}")).certain());
        }
        let length = self.natural_length(demands, site).max(least).min(most) as usize;
        let is_unique = demands.held().any(|rule| *rule == Rule::UniqueItems);
        let contained = self.share_out_contains(demands, length);
        let mut items: Vec<Value> = Vec::new();
        for (index, contained) in contained.iter().enumerate() {
            let mut goal = demands.goal_of_item(index, contained);
            goal.extend(demands.held().filter_map(|rule| match rule {
                Rule::Contains { schema, max: Some(_), .. } if !contained.contains(schema) => {
                    Some(Term::IsNot(*schema))
                }
                _ => None,
            }));
            let inner = Site { persona: site.persona.fork(index as u64 + 1), ..site.inner(length) };
            // Short lists look better without repeats, even where repeats are allowed.
            let taken = if is_unique || (index as u64) >= least { &items[..] } else { &[] };
            let is_spare = index as u64 >= least && contained.is_empty();
            let find = |search: &mut Self| search.value(&goal, inner, taken);
            match if is_spare { self.optional(find) } else { find(self) } {
                Ok(item) => items.push(item),
                Err(_) if is_spare => break,
                Err(_) if !taken.is_empty() && is_unique => {
                    let message = format!("`uniqueItems` needs {least} different items, but only {index} were found");
                    return Err(Dead::at(demands, message));
                }
                Err(dead) => return Err(Dead { is_certain: dead.is_certain && contained.is_empty(), ..dead }),
            }
        }
        if demands.repeats
            && let [.., before, last] = &mut items[..]
        {
            *last = before.clone();
        }
        Ok(items.into())
    }

    /// A tuple is whole, and a list is short.
    fn natural_length(&mut self, demands: &Demands<'a>, site: Site<'_>) -> u64 {
        let tuple = |rule: &Rule| if let Rule::Items { first, .. } = rule { first.len() as u64 } else { 0 };
        match demands.held().map(tuple).max().unwrap_or(0) {
            tuple if site.is_desperate() => self.draw.below(tuple.max(demands.size(Size::Items).0) + 4),
            0 if site.is_cramped() => 0,
            0 if site.depth == 0 => *self.draw.pick(&[1, 2, 2, 3, 3, 4]),
            0 => *self.draw.pick(&[0, 1, 1, 1, 2, 2, 2, 3]),
            tuple => tuple,
        }
    }

    /// For each item, the schemas of `contains` that it is to satisfy.
    fn share_out_contains(&mut self, demands: &Demands<'a>, length: usize) -> Vec<Vec<Id>> {
        let mut contained = vec![Vec::new(); length];
        for rule in demands.held() {
            if let Rule::Contains { schema, min, .. } = rule {
                let mut places: Vec<usize> = (0..length).collect();
                self.shuffle(&mut places);
                places.into_iter().take(*min as usize).for_each(|place| contained[place].push(*schema));
            }
        }
        contained
    }
}
