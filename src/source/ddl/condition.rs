//! Rewrites an expression of MySQL or SQLite as Postgres text.
//!
//! They have no booleans: a number may stand as a condition, and a condition as a number. So each part's sort is
//! tracked, and converted where Postgres would refuse it. What cannot be read is passed on as it is, for the solver to
//! report as a rule that it cannot evaluate.

use super::draft::same;
use super::tokens::{Kind, Token};
use crate::schema::{Dialect, Table, Type, quote_name, quote_text};

const DEEPEST: usize = 64;

pub struct Translated {
    pub text: String,
    pub columns: Vec<String>,
}

pub fn test(tokens: &[Token], table: &Table, dialect: Dialect) -> Translated {
    translate(tokens, table, dialect, Term::condition)
}

pub fn value(tokens: &[Token], table: &Table, dialect: Dialect) -> Translated {
    translate(tokens, table, dialect, |term| term.text)
}

/// `None` for `DEFAULT NULL`, which is no default.
pub fn default(tokens: &[Token], ty: &Type, dialect: Dialect) -> Option<String> {
    let text = value(tokens, &Table::default(), dialect).text;
    match (text.trim_matches('\''), ty) {
        _ if text == "NULL" => None,
        ("0", Type::Bool) => Some("false".into()),
        ("1", Type::Bool) => Some("true".into()),
        _ => Some(text),
    }
}

fn translate(tokens: &[Token], table: &Table, dialect: Dialect, finish: fn(Term) -> String) -> Translated {
    let mut parser = Parser { rest: tokens, table, is_mysql: dialect == Dialect::Mysql, depth: 0 };
    let text = parser.expression(0).filter(|_| parser.rest.is_empty()).map(finish).unwrap_or_else(|| {
        let spell = |token: &Token| if token.kind == Kind::Text { quote_text(&token.text) } else { token.text.clone() };
        tokens.iter().map(spell).collect::<Vec<_>>().join(" ")
    });
    let is_read = |name: &&String| tokens.iter().any(|token| token.is_name() && same(&token.text, name));
    Translated { text, columns: table.columns.iter().map(|column| &column.name).filter(is_read).cloned().collect() }
}

#[derive(Clone)]
struct Term {
    text: String,
    is_bool: bool,
}

impl Term {
    fn value(text: String) -> Self {
        Self { text, is_bool: false }
    }

    fn bool(text: String) -> Self {
        Self { text, is_bool: true }
    }

    fn condition(self) -> String {
        self.as_bool().unwrap_or_else(|| format!("({} <> 0)", self.text))
    }

    fn as_bool(&self) -> Option<String> {
        match self.text.as_str() {
            _ if self.is_bool => Some(self.text.clone()),
            "0" => Some("false".into()),
            "1" => Some("true".into()),
            _ => None,
        }
    }

    fn number(&self) -> String {
        if self.is_bool { format!("({})::integer", self.text) } else { self.text.clone() }
    }
}

/// The terms as booleans if that is what they all are, and otherwise as values.
fn alike(terms: &[Term]) -> Vec<String> {
    let bools = terms.iter().map(Term::as_bool).collect::<Option<Vec<_>>>();
    bools.filter(|_| terms.iter().any(|term| term.is_bool)).unwrap_or_else(|| terms.iter().map(Term::number).collect())
}

const NOT: u8 = 4;
const COMPARISON: u8 = 5;
const SIGN: u8 = 9;

struct Parser<'a> {
    rest: &'a [Token],
    table: &'a Table,
    is_mysql: bool,
    depth: usize,
}

impl Parser<'_> {
    fn eat(&mut self, word: &str) -> bool {
        self.rest.first().is_some_and(|token| token.is(word)) && self.rest.split_off_first().is_some()
    }

    fn expect(&mut self, word: &str) -> Option<()> {
        self.eat(word).then_some(())
    }

    /// Reads operators that bind more tightly than `above`.
    fn expression(&mut self, above: u8) -> Option<Term> {
        self.depth = Some(self.depth + 1).filter(|&depth| depth < DEEPEST)?;
        let mut left = self.operand()?;
        while let Some(token) = self.rest.first().filter(|token| matches!(token.kind, Kind::Word | Kind::Symbol)) {
            let operator = token.text.to_lowercase();
            let Some(strength) = self.strength(&operator).filter(|&strength| strength > above) else { break };
            self.rest = &self.rest[1..];
            left = match (strength, operator.as_str()) {
                (COMPARISON, _) => Term::bool(self.comparison(left, &operator)?),
                (_, "collate") => self.rest.split_off_first().map(|_| left)?,
                _ => self.binary(left, &operator, strength)?,
            };
        }
        self.depth -= 1;
        Some(left)
    }

    fn strength(&self, operator: &str) -> Option<u8> {
        Some(match operator {
            "||" if self.is_mysql => 1,
            "or" => 1,
            "xor" => 2,
            "and" | "&&" => 3,
            "=" | "==" | "<>" | "!=" | "<" | "<=" | ">" | ">=" | "<=>" | "is" | "isnull" | "notnull" | "not" | "in"
            | "between" | "like" | "glob" | "regexp" | "rlike" => COMPARISON,
            "&" | "|" | "<<" | ">>" => 6,
            "+" | "-" => 7,
            "*" | "/" | "%" | "div" | "mod" => 8,
            "||" | "collate" => 10,
            _ => return None,
        })
    }

    fn binary(&mut self, left: Term, operator: &str, strength: u8) -> Option<Term> {
        let right = self.expression(strength)?;
        if strength < NOT {
            let connective = ["OR", "<>", "AND"][usize::from(strength) - 1];
            return Some(Term::bool(format!("({} {connective} {})", left.condition(), right.condition())));
        }
        let (left, right) = (left.number(), right.number());
        Some(Term::value(match operator {
            "/" if self.is_mysql => format!("(({left})::numeric / {right})"),
            "div" => format!("trunc(({left})::numeric / {right})"),
            "mod" => format!("({left} % {right})"),
            _ => format!("({left} {operator} {right})"),
        }))
    }

    fn comparison(&mut self, left: Term, operator: &str) -> Option<String> {
        let is_negated = operator == "not" || (operator == "is" && self.eat("not"));
        let operator =
            if operator == "not" { self.rest.split_off_first()?.text.to_lowercase() } else { operator.into() };
        let not = if is_negated { "NOT " } else { "" };
        let mut terms = vec![left];
        match operator.as_str() {
            "isnull" => return Some(format!("({} IS NULL)", terms[0].text)),
            "notnull" | "null" => return Some(format!("({} IS NOT NULL)", terms[0].text)),
            "is" if self.eat("null") => return Some(format!("({} IS {not}NULL)", terms[0].text)),
            "in" => terms.extend(self.expect("(").and_then(|()| self.arguments())?),
            "between" => terms
                .extend([self.expression(COMPARISON)?, self.expect("and").and_then(|()| self.expression(COMPARISON))?]),
            _ => terms.push(self.expression(COMPARISON)?),
        }
        let texts = alike(&terms);
        let (left, right) = (&texts[0], texts.get(1)?);
        // Patterns ignore case in both. Matching exactly, and avoiding in any case, satisfies either reading.
        Some(match operator.as_str() {
            "in" => format!("({left} {not}IN ({}))", texts[1..].join(", ")),
            "between" => format!("({not}({left} >= {right} AND {left} <= {}))", texts[2]),
            "is" | "<=>" => format!("({left} IS {}DISTINCT FROM {right})", if is_negated { "" } else { "NOT " }),
            "like" => format!("({left} {} {right})", if is_negated { "NOT ILIKE" } else { "LIKE" }),
            "regexp" | "rlike" => format!("({left} {} {right})", if is_negated { "!~*" } else { "~" }),
            "glob" => format!("({left} {} {})", if is_negated { "!~" } else { "~" }, glob_as_regex(right)?),
            "==" => format!("({left} = {right})"),
            "!=" => format!("({left} <> {right})"),
            other => format!("({left} {other} {right})"),
        })
    }

    /// After the opening parenthesis.
    fn arguments(&mut self) -> Option<Vec<Term>> {
        let mut terms = Vec::new();
        while !self.eat(")") {
            terms.push(self.expression(0)?);
            self.eat(",");
        }
        Some(terms)
    }

    fn operand(&mut self) -> Option<Term> {
        let token = self.rest.split_off_first()?;
        let is_call = token.kind == Kind::Word && self.rest.first().is_some_and(|next| next.is("("));
        let column =
            self.table.columns.iter().find(|column| token.is_name() && !is_call && same(&column.name, &token.text));
        if let Some(column) = column {
            return Some(Term { text: quote_name(&column.name), is_bool: column.ty == Type::Bool });
        }
        let word = token.text.to_lowercase();
        Some(match (token.kind, word.as_str()) {
            // A table's name before a column, or a character set before a string.
            _ if token.is_name() && self.eat(".") => self.expression(u8::MAX)?,
            (Kind::Word, _) if word.starts_with('_') || word == "binary" => self.expression(u8::MAX)?,
            (Kind::Text | Kind::DoubleQuoted, _) => Term::value(quote_text(&token.text)),
            (Kind::Number, _) => Term::value(word),
            (Kind::Name, _) => return None,
            (_, "(") => self.expression(0).filter(|_| self.eat(")"))?,
            (_, "not") => Term::bool(format!("(NOT {})", self.expression(NOT)?.condition())),
            (_, "!") => Term::bool(format!("(NOT {})", self.expression(SIGN)?.condition())),
            (_, "-" | "+") => Term::value(format!("({word}{})", self.expression(SIGN)?.number())),
            (_, "null") => Term::value("NULL".into()),
            (_, "true" | "false") => Term::bool(word),
            (_, "case") => self.case()?,
            (_, "interval") => {
                let amount = self.expression(0)?.text.replace('\'', "");
                Term::value(format!(
                    "{}::interval",
                    quote_text(&format!("{amount} {}", self.rest.split_off_first()?.text))
                ))
            }
            _ if self.eat("(") => self.call(&word)?,
            (_, "current_timestamp" | "localtimestamp") => Term::value("now()".into()),
            (_, "current_date" | "current_time") => Term::value(word),
            _ => return None,
        })
    }

    fn case(&mut self) -> Option<Term> {
        let subject = if self.rest.first()?.is("when") { None } else { Some(self.expression(0)?) };
        let (mut tests, mut results) = (Vec::new(), Vec::new());
        while self.eat("when") {
            let test = self.expression(0)?;
            tests.push(
                subject.clone().map_or_else(|| test.clone().condition(), |it| alike(&[it, test.clone()]).join(" = ")),
            );
            results.push(self.expect("then").and_then(|()| self.expression(0))?);
        }
        if self.eat("else") {
            results.push(self.expression(0)?);
        }
        self.expect("end").map(|()| case(&tests, &results))
    }

    fn call(&mut self, name: &str) -> Option<Term> {
        let arguments = self.arguments()?;
        let texts: Vec<String> = arguments.iter().map(Term::number).collect();
        let call = |name: &str| format!("{name}({})", texts.join(", "));
        Some(Term::value(match (name, &texts[..]) {
            ("if" | "iif", [_, _, _]) => return Some(case(&[arguments[0].clone().condition()], &arguments[1..])),
            ("isnull", [_]) => return Some(Term::bool(format!("({} IS NULL)", arguments[0].text))),
            ("regexp_like", [text, pattern, ..]) => return Some(Term::bool(format!("({text} ~ {pattern})"))),
            ("ifnull", _) => call("coalesce"),
            ("length", _) if self.is_mysql => call("octet_length"),
            ("lcase", _) => call("lower"),
            ("ucase", _) => call("upper"),
            ("trim", _) => call("btrim"),
            ("instr", _) => call("strpos"),
            ("locate", [needle, text]) => format!("strpos({text}, {needle})"),
            ("substring" | "mid", _) => call("substr"),
            ("max", _) => call("greatest"),
            ("min", _) => call("least"),
            ("concat", _) if self.is_mysql => format!("('' || {})", texts.join(" || ")),
            ("json_length" | "json_array_length", [_]) => call("jsonb_array_length"),
            ("typeof", [column]) => quote_text(self.storage_class(column)?),
            ("now" | "current_timestamp" | "sysdate" | "utc_timestamp", _) => "now()".into(),
            ("datetime", [when]) if when == "'now'" => "now()".into(),
            ("date", [when]) if when == "'now'" => "current_date".into(),
            ("datetime", [moment]) => moment.clone(),
            ("curdate", _) => "current_date".into(),
            ("date", [moment]) => format!("({moment})::date"),
            ("year" | "month" | "day" | "hour", [moment]) => format!("extract({name} from {moment})"),
            ("uuid", []) => "gen_random_uuid()".into(),
            _ => call(name),
        }))
    }

    /// What SQLite's `typeof` says of the values that we write into a column.
    fn storage_class(&self, quoted: &str) -> Option<&'static str> {
        Some(match self.table.columns.iter().find(|column| quoted.contains(&quote_name(&column.name)))?.ty {
            Type::Bool | Type::Integer { .. } => "integer",
            Type::Double => "real",
            Type::Bytea => "blob",
            _ => "text",
        })
    }
}

/// A result more than there are tests is the `ELSE`.
fn case(tests: &[String], results: &[Term]) -> Term {
    let flags = results.iter().map(Term::as_bool).collect::<Option<Vec<_>>>();
    let (is_bool, results) = (flags.is_some(), flags.unwrap_or_else(|| alike(results)));
    let arms: String = tests.iter().zip(&results).map(|(test, result)| format!(" WHEN {test} THEN {result}")).collect();
    let otherwise = results.get(tests.len()).map(|result| format!(" ELSE {result}")).unwrap_or_default();
    Term { text: format!("CASE{arms}{otherwise} END"), is_bool }
}

/// Both are string literals.
fn glob_as_regex(glob: &str) -> Option<String> {
    let (mut regex, mut in_class) = (String::new(), false);
    for c in glob.strip_prefix('\'')?.strip_suffix('\'')?.chars() {
        match c {
            '*' if !in_class => regex.push_str(".*"),
            '?' if !in_class => regex.push('.'),
            _ if c == '\\' || (!in_class && ".+(){}|^$".contains(c)) => regex.extend(['\\', c]),
            _ => regex.push(c),
        }
        in_class = c == '[' || (in_class && c != ']');
    }
    Some(format!("'^{regex}$'"))
}
