//! Finds the function that a call means.

use std::sync::Arc;

use super::casts::has_known_text;
use super::comparisons::{is_comparable, is_folded};
use super::typed::{NoInputs, common_type};
use super::{Binder, Bound, Typed, operators, unsupported};
use crate::expr::functions::{self, Builtin, Parameter};
use crate::expr::syntax::{Kind, Node};
use crate::expr::types::{self, TIMESTAMP, describe};
use crate::expr::{Arithmetic, Callee, Comparison, Expr, Fault, Matcher, Value};
use crate::json_schema::JsonSchema;
use crate::schema::Type;

const INTERVAL_FIELDS: [&str; 7] = ["years", "months", "weeks", "days", "hours", "mins", "secs"];

impl Binder<'_> {
    pub(super) fn call(&mut self, schema: Option<&str>, name: &str, nodes: &[Node], arguments: Vec<Typed>) -> Bound {
        if matches!(name, "jsonb_matches_schema" | "json_matches_schema") {
            return matches_schema(in_order(nodes, arguments, &["schema", "instance"], None)?);
        }
        let own = schema.is_some() || functions::named(functions::canonical(name)).next().is_none();
        match self.user_function(schema, name, &arguments).filter(|_| own) {
            Some(function) => {
                let names: Vec<&str> = function.arguments.iter().map(|argument| argument.name.as_str()).collect();
                self.inline(function, in_order(nodes, arguments, &names, None)?)
            }
            None if name == "make_interval" => {
                let zero = Typed::constant(Value::Int(0), Type::INT);
                built_in(name, in_order(nodes, arguments, &INTERVAL_FIELDS, Some(zero))?)
            }
            None => self.standard_call(schema, name, spread(nodes, arguments)?),
        }
    }

    fn standard_call(&mut self, schema: Option<&str>, name: &str, mut arguments: Vec<Typed>) -> Bound {
        let extension = schema.is_some_and(|schema| schema != "pg_catalog");
        match (name, arguments.len()) {
            // citext has versions of its own, which ignore case.
            _ if extension && arguments.first().is_some_and(|first| is_folded(&first.plain())) => {
                unsupported(format!("{name} on citext is not supported"))
            }
            ("now" | "current_timestamp" | "transaction_timestamp" | "statement_timestamp" | "clock_timestamp", 0) => {
                self.clock(&Type::TIMESTAMPTZ)
            }
            ("localtimestamp", 0) => self.clock(&TIMESTAMP),
            ("current_date", 0) => self.clock(&Type::Date),
            ("localtime", 0) => self.clock(&Type::Time { zoned: false, precision: 6 }),
            ("age", 1) => built_in(name, vec![self.clock(&Type::Date)?, arguments.remove(0)]),
            ("sqrt", 1) if arguments[0].plain() == types::NUMERIC => {
                unsupported("sqrt of a decimal is not supported; cast it to float8")
            }
            ("mod", 2) => operators::arithmetic(Arithmetic::Remainder, "%", arguments.remove(0), arguments.remove(0)),
            ("regexp_like", 2) => operators::matches("~", arguments.remove(0), arguments.remove(0)),
            ("nullif", 2) if is_folded(&common_type(&arguments)?) => {
                let value = self.copy(&arguments[0])?;
                let same = self.compare(Comparison::Eq, arguments.remove(0), arguments.remove(0))?;
                Typed::case(vec![same, Typed::unknown(Value::Null), value])
            }
            ("[]", 2) if matches!(arguments[0].plain(), Type::Json { .. } | Type::Hstore) => built_in("->", arguments),
            (_, 2 | 3) if name.ends_with("range") && !name.ends_with("multirange") => range(name, extension, arguments),
            (_, 1)
                if functions::named(name).next().is_none()
                    && let Some(ty) = types::built_in(name, &[]) =>
            {
                arguments.remove(0).cast(&ty)
            }
            _ => built_in(name, arguments),
        }
    }

    fn clock(&mut self, ty: &Type) -> Bound {
        self.reads_clock = true;
        Typed::constant(Value::Timestamp(self.context.now), Type::TIMESTAMPTZ).cast(ty)
    }
}

fn matches_schema(mut arguments: Vec<Typed>) -> Bound {
    let instance = arguments.remove(1).cast(&Type::JSONB)?;
    let Some(Value::Json(document)) = arguments.remove(0).cast(&Type::Json { binary: false })?.value().cloned() else {
        return unsupported("the JSON Schema is not a constant");
    };
    match JsonSchema::standalone(Arc::unwrap_or_clone(document)) {
        Ok(schema) => Typed::new(Expr::Call(Callee::matches_schema(schema), vec![instance.expr]), Type::Bool),
        Err(problem) => unsupported(format!("its JSON Schema cannot be read: {problem}")),
    }
}

/// The constructor of a range. A schema's own range type has no name in the model, so its bounds tell its type.
fn range(name: &str, own: bool, mut arguments: Vec<Typed>) -> Bound {
    let bound = match types::built_in(name, &[]) {
        Some(Type::Range(bound)) => *bound,
        _ => match common_type(&arguments[..2])? {
            // Whether a range of these is kept in canonical form is up to its type.
            Type::Integer { .. } | Type::Date => return built_in(name, arguments),
            bound if own => bound,
            _ => return built_in(name, arguments),
        },
    };
    let brackets = arguments.split_off(2).pop().unwrap_or(Typed::unknown("[)".into())).coerce(&Type::TEXT)?;
    let arguments = vec![arguments.remove(0).coerce(&bound)?, arguments.remove(0).coerce(&bound)?, brackets];
    Typed::call(&functions::range_constructor(name), arguments, Type::Range(Box::new(bound)))
}

/// Puts arguments that are given by name in their places.
fn in_order(nodes: &[Node], arguments: Vec<Typed>, names: &[&str], default: Option<Typed>) -> Bound<Vec<Typed>> {
    let mut ordered = vec![default; names.len()];
    for (place, (node, argument)) in nodes.iter().zip(arguments).enumerate() {
        let place = if let Kind::Named(name) = &*node.kind {
            names.iter().position(|known| known == name)
        } else {
            Some(place)
        };
        let Some(slot) = place.and_then(|place| ordered.get_mut(place)) else {
            return unsupported("the function has no such argument");
        };
        *slot = Some(argument);
    }
    ordered.into_iter().collect::<Option<_>>().map_or_else(|| unsupported("an argument is missing"), Ok)
}

/// Turns `VARIADIC ARRAY[a, b]` into `a, b`.
fn spread(nodes: &[Node], mut arguments: Vec<Typed>) -> Bound<Vec<Typed>> {
    if nodes.iter().any(|node| matches!(*node.kind, Kind::Named(_))) {
        return unsupported("this function takes no named arguments");
    }
    if let Some(last) = arguments.pop_if(|_| nodes.last().is_some_and(|node| matches!(*node.kind, Kind::Variadic))) {
        let (items, element) = match (last.plain(), last.expr) {
            (Type::Array(element), Expr::Array(items)) => (items, element),
            (Type::Array(element), Expr::Const(Value::Array(items))) => {
                (items.into_iter().map(Expr::Const).collect(), element)
            }
            _ => return unsupported("VARIADIC needs an array that is written out"),
        };
        arguments.extend(items.into_iter().map(|expr| Typed { expr, ty: Some((*element).clone()) }));
    }
    Ok(arguments)
}

/// A call of the built-in function or operator that fits the arguments best.
pub fn built_in(name: &str, arguments: Vec<Typed>) -> Bound {
    let name = functions::canonical(name);
    let fits = functions::named(name).filter_map(|builtin| Fit::new(builtin, &arguments));
    let Some(fit) = fits.min_by_key(|fit| fit.cost) else {
        let types: Vec<String> = arguments.iter().map(|argument| describe(&argument.plain())).collect();
        return unsupported(format!("`{name}` is not supported for ({})", types.join(", ")));
    };
    let convert = |(argument, ty): (Typed, &Option<Type>)| match ty {
        Some(ty) => argument.coerce(ty),
        None => Ok(argument),
    };
    let arguments: Vec<Typed> = arguments.into_iter().zip(&fit.targets).map(convert).collect::<Bound<_>>()?;
    let matcher = constant_pattern(fit.builtin, &arguments)?;
    let callee =
        Callee::new(fit.builtin, arguments.iter().map(Typed::declared).collect(), fit.returns.clone(), matcher);
    if fit.builtin.has_options() && !accepts_options(&callee, &arguments) {
        return unsupported(format!("`{name}` is not supported with these arguments"));
    }
    Typed::new(Expr::Call(callee, arguments.into_iter().map(|argument| argument.expr).collect()), fit.returns)
}

/// Compiles a function's regular expression once, where it and its flags are constant.
fn constant_pattern(builtin: &Builtin, arguments: &[Typed]) -> Bound<Option<Arc<Matcher>>> {
    let constant = |wanted: Parameter<'_>| {
        let place = builtin.parameters().position(|parameter| parameter == wanted);
        place.and_then(|place| arguments.get(place)).map(|argument| argument.value().and_then(Value::as_str))
    };
    match (constant(Parameter::Pattern).flatten(), constant(Parameter::Flags).unwrap_or(Some(""))) {
        (Some(pattern), Some(flags)) => match Matcher::regex(pattern, flags) {
            Ok(matcher) => Ok(Some(Arc::new(matcher))),
            Err(_) => unsupported(format!("the pattern '{pattern:.60}' is malformed or not supported")),
        },
        _ => Ok(None),
    }
}

/// Tries the call on sample values, so that a unit, zone or format that we lack is found before the first row.
fn accepts_options(callee: &Callee, arguments: &[Typed]) -> bool {
    let sample = |argument: &Typed| {
        let samples = ["2000-01-01 00:00:00", "00:00:00", "0"];
        let sample = || samples.into_iter().find_map(|text| Value::parse(text, &argument.plain()).ok());
        Expr::Const(argument.value().cloned().or_else(sample).unwrap_or(Value::Null))
    };
    Expr::Call(callee.clone(), arguments.iter().map(sample).collect()).eval(&NoInputs) != Err(Fault::Unsupported)
}

/// How one version of a function would take the arguments.
struct Fit {
    builtin: &'static Builtin,
    cost: usize,
    /// What each argument is converted to; `None` leaves it as it is.
    targets: Vec<Option<Type>>,
    returns: Type,
}

impl Fit {
    fn new(builtin: &'static Builtin, arguments: &[Typed]) -> Option<Self> {
        let parameters = builtin.parameters_for(arguments.len())?;
        let element = element_type(&parameters, arguments)?;
        let (mut cost, mut targets) = (0, Vec::new());
        for (parameter, argument) in parameters.iter().zip(arguments) {
            let target = parameter.instantiate(&element);
            cost += match &target {
                Some(ty) => conversion_cost(argument, ty, builtin.is_operator().then_some(arguments))?,
                None if *parameter == Parameter::Printed && !has_known_text(&argument.plain()) => return None,
                None => 1,
            };
            targets.push(target);
        }
        if builtin.compares().is_some_and(|comparison| is_folded(&element) || !is_comparable(&element, comparison)) {
            return None;
        }
        let returns = builtin.returns().instantiate(&element).or_else(|| arguments.first().map(Typed::plain))?;
        Some(Self { builtin, cost, targets, returns })
    }
}

/// What `T` stands for in a signature such as `array_append(T[], T)`.
fn element_type(parameters: &[Parameter<'_>], arguments: &[Typed]) -> Option<Type> {
    let mut element = None;
    for (parameter, argument) in parameters.iter().zip(arguments).filter(|(_, argument)| argument.ty.is_some()) {
        let ty = match (parameter, argument.plain()) {
            (Parameter::Element, ty) => ty,
            (Parameter::Array, Type::Array(ty)) | (Parameter::Range, Type::Range(ty)) => *ty,
            (Parameter::Array | Parameter::Range, _) => return None,
            _ => continue,
        };
        element = Some(match element {
            Some(earlier) => types::common(earlier, ty)?,
            None => ty,
        });
    }
    element.or_else(|| {
        (!parameters.contains(&Parameter::Array) && !parameters.contains(&Parameter::Range)).then_some(Type::TEXT)
    })
}

/// As in Postgres, a literal would rather be of an operator's other type, then text; and a number would rather widen
/// to a float than to a decimal.
fn conversion_cost(argument: &Typed, to: &Type, operands: Option<&[Typed]>) -> Option<usize> {
    if argument.ty.is_none() {
        let like_other =
            operands.is_some_and(|operands| operands.iter().any(|other| other.ty.is_some() && other.plain() == *to));
        return Some(if like_other { 0 } else { 2 - usize::from(*to == Type::TEXT) });
    }
    match argument.plain() {
        from if from == *to => Some(0),
        from => types::widens(&from, to).then_some(if *to == types::NUMERIC { 4 } else { 3 }),
    }
}
