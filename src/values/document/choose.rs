//! The choices that a schema leaves: which branch to take, and which rule to break where a schema must not hold.

use std::borrow::Cow;

use super::demands::{Demands, Slot, Term, Watchers};
use super::search::{Search, Site};
use crate::json_schema::{Bound, Id, Kinds, Members, Rule, Size};

/// One way to go on, as a change to the demands.
type Way<'a> = Box<dyn Fn(&mut Demands<'a>) + 'a>;

fn way<'a>(change: impl Fn(&mut Demands<'a>) + 'a) -> Way<'a> {
    Box::new(change)
}

fn terms<'a>(terms: Vec<Term>, watchers: Watchers) -> Way<'a> {
    way(move |demands| terms.iter().for_each(|&term| demands.add(term, watchers)))
}

impl<'a> Search<'a> {
    /// Settles every open choice. Where no branch is promising, any is taken, so that its fault comes to light.
    pub fn choose(&mut self, demands: &mut Demands<'a>, site: Site<'_>) {
        while let Some((rule, watchers)) = demands.open.pop() {
            let ways = self.ways_to_hold(rule, watchers, site);
            match first_promising(demands, &ways) {
                Some(narrowed) => *demands = narrowed,
                None => ways.first().map_or((), |way| way(demands)),
            }
        }
    }

    fn ways_to_hold(&mut self, rule: &'a Rule, watchers: Watchers, site: Site<'_>) -> Vec<Way<'a>> {
        let mut ways = match rule {
            Rule::AnyOf(branches) | Rule::OneOf(branches) => {
                let take = |chosen: usize| {
                    way(move |demands: &mut Demands<'a>| {
                        demands.add(Term::Is(branches[chosen]), watchers);
                        if matches!(rule, Rule::OneOf(_)) {
                            demands.avoided.extend(branches[..chosen].iter().chain(&branches[chosen + 1..]));
                        }
                    })
                };
                return self.order_branches(branches, site).into_iter().map(take).collect();
            }
            &Rule::If { condition, then, otherwise } => {
                [(Term::Is(condition), then), (Term::IsNot(condition), otherwise)]
                    .map(|(test, branch)| terms([test].into_iter().chain(branch.map(Term::Is)).collect(), watchers))
                    .into()
            }
            Rule::Dependent(name, schema) => vec![
                way(move |demands| demands.forbidden.push(name)),
                way(move |demands| {
                    demands.require(name.into());
                    demands.add(Term::Is(*schema), watchers);
                }),
            ],
            _ => Vec::new(),
        };
        self.shuffle(&mut ways);
        ways
    }

    /// In a random order, but `null` seldom first, and the shallowest first where there is no room left.
    fn order_branches(&mut self, branches: &[Id], site: Site<'_>) -> Vec<usize> {
        let graph = self.schema.graph();
        let mut order: Vec<usize> = (0..branches.len()).collect();
        self.shuffle(&mut order);
        let wants_null = self.wants_null(site);
        let is_cramped = site.is_cramped() && !site.is_desperate();
        order.sort_by_cached_key(|&index| {
            let depth = graph.least_depth(branches[index]);
            let is_null = graph.kinds(branches[index]) == Kinds::NULL;
            (if is_cramped { depth } else { depth / u8::MAX }, is_null != wants_null)
        });
        order
    }

    /// Narrows the demands so that a schema does not hold.
    pub fn deny(&mut self, demands: &Demands<'a>, id: Id, site: Site<'_>) -> Option<Demands<'a>> {
        let parts = self.schema.graph().parts(id);
        let rules = parts.into_iter().flat_map(|node| &node.rules);
        let ways = rules.flat_map(|rule| self.ways_to_break(rule, demands, site)).collect();
        self.take_one(demands, ways, site)
    }

    /// Narrows the demands so that a rule does not hold.
    pub fn deny_rule(&mut self, demands: &Demands<'a>, rule: &'a Rule, site: Site<'_>) -> Option<Demands<'a>> {
        let ways = self.ways_to_break(rule, demands, site);
        self.take_one(demands, ways, site)
    }

    fn take_one(
        &mut self,
        demands: &Demands<'a>,
        mut ways: Vec<(Look, Way<'a>)>,
        site: Site<'_>,
    ) -> Option<Demands<'a>> {
        self.shuffle(&mut ways);
        if !site.is_desperate() {
            ways.sort_by_key(|(look, _)| *look);
        }
        first_promising(demands, &ways.into_iter().map(|(_, way)| way).collect::<Vec<_>>())
    }

    fn ways_to_break(&mut self, rule: &'a Rule, demands: &Demands<'a>, site: Site<'_>) -> Vec<(Look, Way<'a>)> {
        let ways = match rule {
            Rule::Properties(members) => self.ways_to_break_members(members, demands, site),
            Rule::UnevaluatedProperties(id) => vec![(Look::Odd, spoil_property(demands.unused_name().into(), *id))],
            _ => ways_to_break(rule, demands).into_iter().map(|way| (Look::Natural, way)).collect(),
        };
        let subject = if rule.subject().is_empty() { Kinds::ALL } else { rule.subject() };
        let of_subject = |(look, change): (Look, Way<'a>)| {
            let narrowed = way(move |demands: &mut Demands<'a>| {
                demands.kinds = demands.kinds & subject;
                change(demands);
            });
            (look, narrowed)
        };
        ways.into_iter().map(of_subject).collect()
    }

    fn ways_to_break_members(
        &mut self,
        members: &'a Members,
        demands: &Demands<'a>,
        site: Site<'_>,
    ) -> Vec<(Look, Way<'a>)> {
        let declared = demands.declared_names();
        let mut names: Vec<Cow<'a, str>> = members.named.keys().map(Cow::from).collect();
        names.extend(declared.iter().filter(|name| !members.named.contains_key(**name)).map(|&name| name.into()));
        names.extend(
            members.patterns.iter().filter_map(|(pattern, _)| self.name_matching(pattern, site)).map(Cow::from),
        );
        names.push(demands.unused_name().into());
        let mut ways = Vec::new();
        for name in names {
            let look = if declared.contains(&&*name) { Look::Natural } else { Look::Odd };
            let can_fail = |id: &Id| {
                let own = demands.goal_of_property(&name);
                !demands.graph[*id].rules.is_empty() && !own.iter().any(|term| implies(demands, *term, *id))
            };
            ways.extend(members.schemas_for(&name).filter(can_fail).map(|id| (look, spoil_property(name.clone(), id))));
        }
        ways
    }
}

/// Whether a way to break a rule leaves a believable value, or adds a property that nothing asked for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Look {
    Natural,
    Odd,
}

fn first_promising<'a>(demands: &Demands<'a>, ways: &[Way<'a>]) -> Option<Demands<'a>> {
    ways.iter().find_map(|way| {
        let mut narrowed = demands.clone();
        way(&mut narrowed);
        narrowed.is_promising().then_some(narrowed)
    })
}

/// Whether `other` plainly holds wherever `term` does, since it only repeats its rules.
fn implies(demands: &Demands<'_>, term: Term, other: Id) -> bool {
    let Term::Is(id) = term else { return false };
    demands.graph[other].rules.iter().all(|rule| demands.graph[id].rules.contains(rule))
}

fn spoil_property<'a>(name: Cow<'a, str>, schema: Id) -> Way<'a> {
    way(move |demands| {
        demands.require(name.clone());
        demands.extra.push((Slot::Property(name.clone()), Term::IsNot(schema)));
    })
}

fn spoil_item<'a>(index: usize, schema: Id) -> Way<'a> {
    way(move |demands| {
        demands.limit(Size::Items, index as u64 + 1, u64::MAX);
        demands.extra.push((Slot::Item(index), Term::IsNot(schema)));
    })
}

/// `$ref` and `allOf` have none: they are broken through their parts.
fn ways_to_break<'a>(rule: &'a Rule, demands: &Demands<'a>) -> Vec<Way<'a>> {
    let beyond = |bound: &Bound| Bound { exclusive: !bound.exclusive, ..*bound };
    let only = match rule {
        Rule::Type(kinds) => way(|demands| demands.kinds = demands.kinds & !*kinds),
        Rule::Enum(_) | Rule::MultipleOf(_) | Rule::Pattern(_) => way(|demands| demands.broken.push(rule)),
        Rule::Minimum(bound) => way(move |demands| demands.lower_high(beyond(bound))),
        Rule::Maximum(bound) => way(move |demands| demands.raise_low(beyond(bound))),
        Rule::AtLeast(size, least @ 1..) => way(|demands| demands.limit(*size, 0, *least - 1)),
        Rule::AtMost(size, most) => way(|demands| demands.limit(*size, most.saturating_add(1), u64::MAX)),
        Rule::UniqueItems => way(|demands| {
            demands.repeats = true;
            demands.limit(Size::Items, 2, u64::MAX);
        }),
        Rule::PropertyNames(id) => way(|demands| demands.extra.push((Slot::NewName, Term::IsNot(*id)))),
        Rule::Dependent(name, id) => way(move |demands| {
            demands.require(name.into());
            demands.avoided.push(*id);
        }),
        Rule::Not(id) => terms(vec![Term::Is(*id)], 0),
        Rule::AnyOf(branches) => terms(branches.iter().copied().map(Term::IsNot).collect(), 0),
        _ => return several_ways_to_break(rule, demands),
    };
    vec![only]
}

fn several_ways_to_break<'a>(rule: &'a Rule, demands: &Demands<'a>) -> Vec<Way<'a>> {
    match rule {
        Rule::Required(names) => {
            let spare = names.iter().filter(|name| !demands.required.contains(&Cow::from(*name)));
            spare.map(|name| way(move |demands| demands.forbidden.push(name))).collect()
        }
        Rule::Items { first, rest } => {
            first.iter().chain(rest).enumerate().map(|(index, &schema)| spoil_item(index, schema)).collect()
        }
        Rule::UnevaluatedItems(schema) => {
            let spoil = |index| {
                way(move |demands| {
                    spoil_item(index, *schema)(demands);
                    // An item that counts for `contains` has been evaluated.
                    for rule in demands.held().collect::<Vec<_>>() {
                        if let Rule::Contains { schema, .. } = rule {
                            demands.extra.push((Slot::Item(index), Term::IsNot(*schema)));
                        }
                    }
                })
            };
            (0..8).map(spoil).collect()
        }
        &Rule::Contains { schema, min, max } => {
            let none =
                (min > 0).then(|| way(move |demands| demands.extra.push((Slot::EveryItem, Term::IsNot(schema)))));
            let too_many = max.map(|max| {
                way(move |demands| {
                    demands.limit(Size::Items, max.saturating_add(1), u64::MAX);
                    demands.extra.push((Slot::EveryItem, Term::Is(schema)));
                })
            });
            none.into_iter().chain(too_many).collect()
        }
        Rule::OneOf(branches) => {
            let two = branches.windows(2).map(|pair| terms(pair.iter().copied().map(Term::Is).collect(), 0));
            two.chain([terms(branches.iter().copied().map(Term::IsNot).collect(), 0)]).collect()
        }
        &Rule::If { condition, then, otherwise } => [(Term::Is(condition), then), (Term::IsNot(condition), otherwise)]
            .into_iter()
            .filter_map(|(test, branch)| Some(terms(vec![test, Term::IsNot(branch?)], 0)))
            .collect(),
        _ => Vec::new(),
    }
}
