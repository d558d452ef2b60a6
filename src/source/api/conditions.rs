//! Says the rules of a JSON Schema as Postgres conditions over a table's columns, for the solver to work with.

use serde_json::Value;

use crate::json_schema::{Bound, Graph, Id, JsonSchema, Kinds, Number, Regex, Rule, Size};
use crate::schema::{Check, Column, Table, Type, quote_name, quote_text};
use crate::values::document::Outline;

/// A longer condition is better left to the maker of documents.
const LONGEST: usize = 4_000;

/// A CHECK with a name that the table does not have yet.
pub fn check(table: &Table, name: &str, expression: String, columns: Vec<String>) -> Check {
    let numbered =
        |number: usize| format!("{}_{name}{}", table.name, if number > 0 { number.to_string() } else { String::new() });
    let name = (0..).map(numbered).find(|name| table.checks.iter().all(|check| check.name != *name));
    Check { name: name.unwrap_or_default(), expression, columns, accepted: Vec::new() }
}

/// Whether a column's value, which is not NULL, keeps a rule.
pub fn on_scalar(graph: &Graph, rule: &Rule, column: &Column) -> Option<String> {
    let on_schema = |id: Id| all(graph[id].rules.iter().map(|rule| on_scalar(graph, rule, column)));
    let name = quote_name(&column.name);
    let (kinds, text) = match &column.ty {
        Type::Enum { labels, .. } if rule.in_place().is_empty() => {
            let kept: Vec<_> = labels.iter().filter(|label| rule.admits(&label.as_str().into())).collect();
            return Some(if kept.len() == labels.len() {
                "true".into()
            } else {
                among(&name, kept.into_iter().map(|it| quote_text(it)))
            });
        }
        Type::Bool => (Kinds::BOOLEAN, None),
        Type::Integer { .. } => (Kinds::INTEGER, None),
        Type::Numeric(_) | Type::Real | Type::Double => (Kinds::NUMBER, None),
        Type::Json { .. } => return None,
        Type::Text { .. } => (Kinds::STRING, Some(name.clone())),
        Type::Uuid => (Kinds::STRING, Some(format!("{name}::text"))),
        _ => (Kinds::STRING, None),
    };
    let compare =
        |bound: &Bound, sign: &str| format!("{name} {sign}{} {}", if bound.exclusive { "" } else { "=" }, bound.value);
    Some(match rule {
        _ if !rule.subject().is_empty() && !rule.subject().has(kinds) => "true".into(),
        Rule::Type(allowed) if !allowed.has(kinds) || *allowed & kinds == kinds => allowed.has(kinds).to_string(),
        Rule::Enum(values) => {
            let subject = if kinds == Kinds::STRING { text? } else { name };
            let literal = |value: &Value| value.as_str().map_or_else(|| value.to_string(), quote_text);
            among(&subject, values.iter().filter(|value| kinds.has(Kinds::of(value))).map(literal))
        }
        Rule::Minimum(bound) if is_beyond_columns(bound) => (bound.value < Number::ZERO).to_string(),
        Rule::Maximum(bound) if is_beyond_columns(bound) => (bound.value > Number::ZERO).to_string(),
        Rule::Minimum(bound) => compare(bound, ">"),
        Rule::Maximum(bound) => compare(bound, "<"),
        Rule::MultipleOf(step) if !matches!(column.ty, Type::Real | Type::Double) => format!("{name} % {step} = 0"),
        Rule::AtLeast(Size::Length, 0) => "true".into(),
        Rule::AtLeast(Size::Length, least) => format!("length({}) >= {least}", text?),
        Rule::AtMost(Size::Length, most) => format!("length({}) <= {}", text?, (*most).min(i32::MAX as u64)),
        Rule::Pattern(pattern) if is_portable(pattern) => format!("{} ~ {}", text?, quote_text(pattern.source())),
        _ => return combine(rule, &on_schema),
    })
}

fn is_beyond_columns(bound: &Bound) -> bool {
    bound.value.magnitude() > 19
}

/// Whether Postgres reads a pattern as JavaScript does.
fn is_portable(pattern: &Regex) -> bool {
    static FOREIGN: std::sync::LazyLock<fancy_regex::Regex> = std::sync::LazyLock::new(|| {
        let signs = [
            r"\\[^dswnrt[:punct:] ]",
            r"\(\?(?![:=!])",
            r"\[\^?\]|\[[:.=]",
            r"\\[dsw]-[^\]]|-\\[dsw]",
            r"\{(?!(1?[0-9]{1,2}|2[0-4][0-9]|25[0-5])?(,(1?[0-9]{1,2}|2[0-4][0-9]|25[0-5])?)?\})|\{[,}]",
            r"^\*|\x00",
        ];
        fancy_regex::Regex::new(&signs.join("|")).expect("the signs are regular expressions")
    });
    FOREIGN.is_match(pattern.source()).is_ok_and(|is_foreign| !is_foreign)
}

/// Writes the rules over several properties. Its conditions are never NULL, so that they can be negated.
pub struct Conditions<'a> {
    schema: &'a JsonSchema,
    table: &'a Table,
}

impl<'a> Conditions<'a> {
    pub fn new(schema: &'a JsonSchema, table: &'a Table) -> Self {
        Self { schema, table }
    }

    /// A CHECK for each rule that the columns do not keep by themselves, or `None` if one cannot be written.
    pub fn over_record(&self, outline: &Outline) -> Option<Vec<Check>> {
        let mut named = Table { name: self.table.name.clone(), ..Table::default() };
        for rule in &outline.other_rules {
            let expression = self.on_rule(rule).filter(|text| text != "false" && text.len() <= LONGEST)?;
            if expression != "true" {
                let is_read = |name: &String| expression.contains(&quote_name(name));
                let columns = self.table.columns.iter().map(|column| column.name.clone()).filter(is_read).collect();
                named.checks.push(check(&named, rule.keyword(), expression, columns));
            }
        }
        Some(named.checks)
    }

    fn on_record(&self, id: Id) -> Option<String> {
        all(self.schema.graph()[id].rules.iter().map(|rule| self.on_rule(rule)))
    }

    fn on_rule(&self, rule: &Rule) -> Option<String> {
        let columns = || self.table.columns.iter();
        match rule {
            Rule::Type(kinds) => Some(kinds.has(Kinds::OBJECT).to_string()),
            _ if !rule.subject().is_empty() && rule.subject() != Kinds::OBJECT => Some("true".into()),
            Rule::Required(names) => all(names.iter().map(|name| self.column(name).map(is_present))),
            Rule::Dependent(name, schema) => any([self.column(name).map(is_absent), self.on_record(*schema)]),
            // A branch with properties of its own is a different sort of record, for which there are no columns.
            Rule::Properties(members) if members.named.keys().any(|name| self.column(name).is_none()) => None,
            Rule::Properties(members) => {
                all(columns()
                    .flat_map(|column| members.schemas_for(&column.name).map(|id| self.on_property(id, column))))
            }
            Rule::PropertyNames(id) => all(columns()
                .filter(|column| !self.schema.accepts(*id, &column.name.as_str().into()))
                .map(|it| Some(is_absent(it)))),
            Rule::AtLeast(_, least) => self.count(|present, optional| match least.saturating_sub(present) {
                0 => "true".into(),
                more if more > optional.len() as u64 => "false".into(),
                more => format!("num_nonnulls({}) >= {more}", optional.join(", ")),
            }),
            Rule::AtMost(_, most) => self.count(|present, optional| match most.checked_sub(present) {
                None => "false".into(),
                Some(more) if more >= optional.len() as u64 => "true".into(),
                Some(more) => format!("num_nonnulls({}) <= {more}", optional.join(", ")),
            }),
            _ => combine(rule, &|id| self.on_record(id)),
        }
    }

    /// Gives `write` the number of properties that every record has, and the names of the others.
    fn count(&self, write: impl Fn(u64, &[String]) -> String) -> Option<String> {
        let optional: Vec<_> =
            self.table.columns.iter().filter(|it| omits_null(it)).map(|it| quote_name(&it.name)).collect();
        Some(write((self.table.columns.len() - optional.len()) as u64, &optional))
    }

    fn on_property(&self, id: Id, column: &Column) -> Option<String> {
        let graph = self.schema.graph();
        let value = match graph[id].is_false() {
            true => Some("false".into()),
            false => all(graph[id].rules.iter().map(|rule| on_scalar(graph, rule, column))),
        };
        let name = quote_name(&column.name);
        match column.not_null {
            true => value,
            false if omits_null(column) || self.schema.accepts(id, &Value::Null) => {
                any([Some(format!("{name} IS NULL")), value])
            }
            false => all([Some(format!("{name} IS NOT NULL")), value]),
        }
    }

    fn column(&self, name: &str) -> Option<&'a Column> {
        self.table.position(name).map(|place| &self.table.columns[place])
    }
}

fn omits_null(column: &Column) -> bool {
    column.property.as_ref().is_some_and(|property| property.omits_null)
}

fn is_present(column: &Column) -> String {
    if omits_null(column) { format!("{} IS NOT NULL", quote_name(&column.name)) } else { "true".into() }
}

fn is_absent(column: &Column) -> String {
    if omits_null(column) { format!("{} IS NULL", quote_name(&column.name)) } else { "false".into() }
}

/// The rules that only combine other schemas.
fn combine(rule: &Rule, holds: &dyn Fn(Id) -> Option<String>) -> Option<String> {
    let fails = |id: Id| holds(id).map(|condition| not(&condition));
    match rule {
        Rule::Ref(id) => holds(*id),
        Rule::Not(id) => fails(*id),
        Rule::AllOf(parts) => all(parts.iter().map(|&id| holds(id))),
        Rule::AnyOf(branches) => any(branches.iter().map(|&id| holds(id))),
        Rule::OneOf(branches) if branches.len() <= 8 => {
            let each: Vec<String> = branches.iter().map(|&id| holds(id)).collect::<Option<_>>()?;
            let alone = |chosen| {
                all(each.iter().enumerate().map(|(i, it)| Some(if i == chosen { it.clone() } else { not(it) })))
            };
            any((0..each.len()).map(alone))
        }
        Rule::If { condition, then, otherwise } => {
            let branch = |id: &Option<Id>| id.map_or(Some("true".into()), holds);
            all([any([fails(*condition), branch(then)]), any([holds(*condition), branch(otherwise)])])
        }
        _ => None,
    }
    .filter(|condition| condition.len() <= LONGEST)
}

fn among(subject: &str, literals: impl Iterator<Item = String>) -> String {
    let literals: Vec<_> = literals.collect();
    if literals.is_empty() { "false".into() } else { format!("{subject} IN ({})", literals.join(", ")) }
}

fn not(condition: &str) -> String {
    condition.parse::<bool>().map_or_else(|_| format!("NOT ({condition})"), |constant| (!constant).to_string())
}

fn all(parts: impl IntoIterator<Item = Option<String>>) -> Option<String> {
    join(parts, " AND ", "true", "false")
}

fn any(parts: impl IntoIterator<Item = Option<String>>) -> Option<String> {
    join(parts, " OR ", "false", "true")
}

fn join(parts: impl IntoIterator<Item = Option<String>>, word: &str, neutral: &str, decisive: &str) -> Option<String> {
    let mut parts: Vec<String> = parts.into_iter().collect::<Option<_>>()?;
    parts.retain(|part| part != neutral);
    Some(match &parts[..] {
        [] => neutral.into(),
        [only] => only.clone(),
        _ if parts.iter().any(|part| part == decisive) => decisive.into(),
        _ => format!("({})", parts.join(word)),
    })
}
