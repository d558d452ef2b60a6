//! Puts the solver's decisions into words: what each column gets, and why a table falls short.

use super::head::Head;
use super::problem::Problem;
use crate::error::Place;
use crate::recipe::Source as Wish;
use crate::rows::Explanation;
use crate::rows::parts::{Action, Basis, Bond, Fill, IF_NEED_BE, Manner, Obstacle, Program, Refer, Source};
use crate::rules::NO_CELLS;
use crate::schema::Origin;

/// Why a table has fewer rows than its goal.
pub struct Shortfall {
    pub reason: String,
    pub way_out: String,
    /// The column whose setting contradicts a rule.
    pub setting: Option<(String, Option<Place>)>,
    /// More parents might help.
    pub wants_parents: bool,
    /// It follows from the user's asking for no rows in a parent.
    pub is_wanted: bool,
}

impl Shortfall {
    fn new(reason: String, way_out: String) -> Self {
        Self { reason, way_out, setting: None, wants_parents: false, is_wanted: false }
    }
}

/// What keeps a table from having any generated row, if that is plain before one is tried.
pub fn blocker(problem: &Problem<'_>, at: usize) -> Option<Shortfall> {
    let (table, rules) = (problem.table(at), &problem.rules[at]);
    if table.partitions.as_ref().is_some_and(Vec::is_empty) {
        return Some(Shortfall::new(
            "it is partitioned, and has no partition".into(),
            format!("create one in a migration, or {}", skip(problem, at)),
        ));
    }
    if let Some(never) = rules.conditions.iter().find(|rule| rule.columns.is_empty() && !rule.may_hold(&NO_CELLS)) {
        return Some(Shortfall::new(format!("{} refuses every row", never.name), skip(problem, at)));
    }
    let is_set = |column: &usize| {
        problem.settings[at].columns[*column]
            .is_some_and(|setting| setting.rule.source.is_some() || setting.rule.nulls == Some(1.0))
    };
    let rule = rules.unreadable.iter().find(|rule| rule.columns.is_empty() || !rule.columns.iter().all(is_set))?;
    Some(Shortfall::new(
        format!("{} cannot be evaluated ({})", rule.name, rule.reason),
        set(problem, at, &rule.columns),
    ))
}

pub fn shortfall(head: &Head<'_, '_>, obstacle: Obstacle) -> Shortfall {
    let (problem, at, plan) = (head.problem, head.at, head.plan());
    let columns = match obstacle {
        Obstacle::Condition(condition) => plan.rules.conditions[condition].columns.clone(),
        Obstacle::Key { key, .. } => plan.rules.keys[key].columns.clone(),
        Obstacle::Parent { reference } => plan.references[reference].columns.clone(),
        Obstacle::Value { column } => vec![column],
    };
    let mut involved =
        plan.references.iter().filter(|reference| reference.columns.iter().any(|column| columns.contains(column)));
    let parent = involved
        .clone()
        .find(|reference| head.blueprint().plans[reference.parent].len == 0)
        .or(involved.next())
        .map(|reference| reference.parent);
    let is_barren = parent.is_some_and(|parent| parent != at && head.blueprint().plans[parent].len == 0);
    let way_out = match (obstacle, parent) {
        (Obstacle::Parent { .. }, Some(parent)) if problem.has_unusable_keys(parent) => format!(
            "write SQL or use `seed load`; a data file cannot name the random keys that migrations give {}",
            problem.table(parent).id()
        ),
        (_, Some(parent)) if is_barren => format!("fill {} first", problem.table(parent).id()),
        (Obstacle::Key { .. } | Obstacle::Parent { .. }, Some(parent)) => {
            format!("ask for fewer rows, or for more parents with --count {}=N", problem.table(parent).id())
        }
        (Obstacle::Key { .. }, None) => "ask for fewer rows".into(),
        _ => set(problem, at, &columns),
    };
    // A list of choices may simply run out, as any other key can; a single value cannot have been meant to.
    let contradicts = |source: &Wish| !matches!(obstacle, Obstacle::Key { .. }) || matches!(source, Wish::Value(_));
    let setting = columns.iter().filter(|_| !is_barren).find_map(|&column| {
        let rule = problem.settings[at].columns[column]?.rule;
        let is_at_fault =
            rule.source.as_ref().map_or(rule.range.is_some() && !matches!(obstacle, Obstacle::Key { .. }), contradicts);
        let is_alone = !matches!(obstacle, Obstacle::Key { .. }) || columns.len() == 1;
        (is_at_fault && is_alone && rule.place.is_some())
            .then(|| (problem.table(at).columns[column].name.clone(), rule.place.clone()))
    });
    let is_unwanted = |parent: usize| {
        head.builder.outcomes[parent].shortfall.as_ref().is_none_or(|theirs| theirs.is_wanted)
            && head.builder.is_built[parent]
    };
    Shortfall {
        setting,
        wants_parents: parent.is_some() && !is_barren,
        is_wanted: is_barren && parent.is_some_and(is_unwanted),
        ..Shortfall::new(head.blueprint().table(at).describe(obstacle), way_out)
    }
}

fn skip(problem: &Problem<'_>, at: usize) -> String {
    format!("set `tables.{}.count` to 0 in a seed file", problem.table(at).id())
}

fn set(problem: &Problem<'_>, at: usize, columns: &[usize]) -> String {
    let table = problem.table(at);
    let names: Vec<&str> = columns.iter().map(|&column| table.columns[column].name.as_str()).collect();
    match names.is_empty() {
        true => skip(problem, at),
        false => format!(
            "in a seed file, give {} a `value`, `one_of`, `pattern` or `expr` under `tables.{}.columns`",
            names.join(", "),
            table.id()
        ),
    }
}

pub fn columns(problem: &Problem<'_>, at: usize, program: &Program) -> Vec<Explanation> {
    let (table, rules) = (problem.table(at), &problem.rules[at]);
    let explain = |column: usize| {
        let mut explanation = match program.setter(column).map(|step| &program.steps[step].action) {
            Some(Action::Refer(refer)) => of_reference(problem, at, refer),
            Some(Action::Fill(fill)) => of_fill(problem, at, fill),
            None => Explanation::default(),
        };
        let because = &mut explanation.because;
        because.extend(problem.settings[at].columns[column].map(|setting| match &setting.rule.place {
            Some(place) => format!("set at {place}"),
            None => "sign-in needs it".into(),
        }));
        because.extend(rules.conditions_on(column).map(|rule| rule.name.clone()));
        because.extend(rules.keys.iter().filter(|key| key.columns.contains(&column)).map(|key| key.name.clone()));
        for ((source, _), companion) in problem.companions_of(at) {
            because.extend(companion.values.get(&table.columns[column].name).and_then(|origin| match origin {
                Origin::Copied(from) | Origin::Computed(from) => {
                    Some(format!("a trigger takes it from {from} of {}", problem.table(source).id()))
                }
                Origin::Constant(Some(value)) => Some(format!(
                    "it is {value} instead in the rows that a trigger on {} makes",
                    problem.table(source).id()
                )),
                _ => None,
            }));
        }
        if because.is_empty() {
            let generated =
                table.columns[column].generated.as_ref().map(|expression| format!("it is generated as {expression}"));
            because.push(generated.unwrap_or_else(|| "its name and type".into()));
        }
        explanation
    };
    (0..table.columns.len()).map(explain).collect()
}

fn of_reference(problem: &Problem<'_>, at: usize, refer: &Refer) -> Explanation {
    let reference = &problem.references[at][refer.reference];
    let parent = problem.table(reference.parent).id();
    let gets = match refer.manner {
        Manner::OneEach => format!("a different row of {parent} each time"),
        Manner::PerParent => format!("each row of {parent} in turn"),
        _ if reference.parent == at => "an earlier row of the same table".into(),
        _ => format!("a row of {parent}"),
    };
    let basis = match reference.basis {
        Basis::ForeignKey => Some(reference.name.clone()),
        Basis::Guess => Some("its name, though no foreign key says so".into()),
        Basis::SeedFile => None,
    };
    let mut because: Vec<String> = basis.into_iter().collect();
    because.extend(refer.ties.iter().map(|tie| match &tie.bond {
        Bond::Descends(_) => format!(
            "the same {} as {}",
            problem.table(tie.ancestor).id(),
            problem.table(at).columns[problem.references[at][tie.settled[0]].columns[0]].name
        ),
        Bond::Member { table, .. } => format!("a member, by {}", problem.table(*table).id()),
    }));
    because.dedup();
    Explanation { gets: with_nulls(gets, if refer.nullable.is_empty() { 0.0 } else { refer.null_rate }), because }
}

fn of_fill(problem: &Problem<'_>, at: usize, fill: &Fill) -> Explanation {
    let table = problem.table(at);
    let list = |choices: Vec<&str>| format!("one of {}", some_of(&choices));
    let name = |slot: usize| table.columns.get(slot).map_or("its parents'", |column| column.name.as_str());
    let gets = match (&fill.source, &fill.styled) {
        _ if table.columns[fill.column].generated.is_some() => "nothing: the database computes it".into(),
        (Some(Source::Weighted(choices)), _) => match choices.as_slice() {
            [(None, _)] => "NULL, or the database's default".into(),
            [_] if table.columns[fill.column].name.contains("password") => "one fixed value".into(),
            [(Some(value), _)] => format!("always '{value}'"),
            _ => list(choices.iter().map(|(cell, _)| cell.as_deref().unwrap_or("NULL")).collect()),
        },
        (Some(Source::Counter(_)), _) => "a counter".into(),
        (Some(Source::After(after)), _) => format!("a time after {}", name(after.earlier[0].0)),
        (Some(Source::Portion(portion)), _) => format!("a number up to {}", name(portion.whole)),
        (Some(Source::Derived { .. }), _) => {
            match problem.settings[at].columns[fill.column].and_then(|setting| setting.rule.source.as_ref()) {
                Some(Wish::Expression(source)) => format!("the value of `{source}`"),
                _ => "a computed value".into(),
            }
        }
        (Some(Source::Facts(_)), _) => "what the user gave at sign-up".into(),
        (None, Some(styled)) => match styled.ways.as_slice() {
            [way] if way.choices.is_some() => list(way.choices.iter().flatten().map(String::as_str).collect()),
            _ => styled.style.describe(),
        },
        (None, None) => "NULL".into(),
    };
    let gets = match &fill.omen {
        Some(omen) => format!("{gets} where {} is {}, else NULL", name(omen.column), omen.signs.join(" or ")),
        None => with_nulls(gets, if fill.nullable { fill.null_rate } else { 0.0 }),
    };
    Explanation { gets, because: Vec::new() }
}

fn with_nulls(gets: String, rate: f64) -> String {
    if rate > IF_NEED_BE { format!("{gets}, or NULL in {:.0}%", rate * 100.0) } else { gets }
}

/// The first few of a list, and how many more there are.
pub fn some_of(items: &[impl AsRef<str>]) -> String {
    const SHOWN: usize = 6;
    let shown: Vec<&str> = items.iter().take(SHOWN).map(AsRef::as_ref).collect();
    match items.len() - shown.len() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}
