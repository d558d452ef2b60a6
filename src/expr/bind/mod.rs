//! Gives the syntax tree its names and types, and brings it into the normal form of [`Expr`](super::Expr).

mod calls;
mod casts;
mod comparisons;
mod inline;
mod operators;
mod typed;

use super::syntax::{Kind, Node};
use super::{CompileError, Compiled, Context, MAX_DEPTH, MAX_NODES, Scope, Value, functions, types};
use crate::schema::{Field, Type};
use typed::Typed;

type Bound<T = Typed> = Result<T, CompileError>;

fn unsupported<T>(message: impl Into<String>) -> Bound<T> {
    Err(CompileError::Unsupported(message.into()))
}

pub fn bind(node: &Node, scope: &mut dyn Scope, context: Context<'_>) -> Bound<Compiled> {
    let mut binder = Binder { scope, context, frame: None, depth: 0, nodes: 0, reads_clock: false };
    let Typed { expr, ty } = binder.bind(node)?;
    Ok(Compiled { expr, ty: ty.unwrap_or_default(), reads_clock: binder.reads_clock })
}

struct Binder<'b> {
    scope: &'b mut dyn Scope,
    context: Context<'b>,
    /// Inside a function or a domain's CHECK, its variables stand in for the scope.
    frame: Option<inline::Frame>,
    depth: usize,
    nodes: usize,
    reads_clock: bool,
}

impl Binder<'_> {
    fn bind(&mut self, node: &Node) -> Bound {
        self.nested(|binder| {
            let operands = binder.bind_all(&node.operands)?;
            match &*node.kind {
                Kind::Call { schema, name } => binder.call(schema.as_deref(), name, &node.operands, operands),
                Kind::Cast(name) => binder.cast_to_named(operands, name),
                kind => binder.combine(kind, operands),
            }
        })
    }

    fn bind_all(&mut self, nodes: &[Node]) -> Bound<Vec<Typed>> {
        let mut bound = Vec::with_capacity(nodes.len());
        for node in nodes {
            bound.push(self.bind(node)?);
        }
        Ok(bound)
    }

    /// Runs a step that may recurse, within the limits on depth and size.
    fn nested<T>(&mut self, step: impl FnOnce(&mut Self) -> Bound<T>) -> Bound<T> {
        self.spend(1)?;
        if self.depth > MAX_DEPTH {
            return Err(CompileError::too_deep());
        }
        self.depth += 1;
        let result = step(self);
        self.depth -= 1;
        result
    }

    fn spend(&mut self, nodes: usize) -> Bound<()> {
        self.nodes += nodes;
        if self.nodes > MAX_NODES {
            unsupported(format!("the expression has more than {MAX_NODES} parts"))
        } else {
            Ok(())
        }
    }

    /// Every repeat of a subtree is paid for, so that nested repeats cannot grow without limit.
    fn copy(&mut self, value: &Typed) -> Bound {
        let (nodes, height) = value.expr.measure();
        self.spend(nodes)?;
        if self.depth + height > 2 * MAX_DEPTH { Err(CompileError::too_deep()) } else { Ok(value.clone()) }
    }

    fn combine(&mut self, kind: &Kind, mut operands: Vec<Typed>) -> Bound {
        match kind {
            Kind::Null => Ok(Typed::unknown(Value::Null)),
            Kind::String(text) => Ok(Typed::unknown(text.clone().into())),
            Kind::Bool(truth) => Ok(Typed::constant(Value::Bool(*truth), Type::Bool)),
            Kind::Number(digits) => number(digits),
            Kind::Name { folded, written } => self.name(folded, written),
            Kind::Parameter(number) => self.parameter(*number),
            Kind::Aggregate { function, argument } => self.aggregate(function, argument),
            Kind::And => Typed::all(operands),
            Kind::Or => Typed::any(operands),
            Kind::Not => operands.remove(0).not(),
            Kind::IsNull { negated } => self.is_null(operands.remove(0), *negated),
            Kind::Distinct => comparisons::distinct(operands.remove(0), operands.remove(0)),
            Kind::Operator(operator) if operands.len() == 1 => operators::prefix(operator, operands.remove(0)),
            Kind::Operator(operator) => self.infix(operator, operands.remove(0), operands.remove(0)),
            Kind::Quantified { operator, all } => {
                self.quantified(operands.remove(0), operator, *all, operands.remove(0))
            }
            Kind::In => self.each(operands.remove(0), "=", false, operands),
            Kind::Case => Typed::case(operands),
            Kind::Array => Typed::array(operands),
            Kind::Row => row(operands),
            Kind::Field(name) => operands.remove(0).field(name),
            // These two mean something only to the call around them.
            Kind::Named(_) | Kind::Variadic => Ok(operands.remove(0)),
            Kind::Call { .. } | Kind::Cast(_) => unreachable!("`bind` handles the kinds that recurse"),
        }
    }

    /// A name that is unknown in lower case is tried as written, since people leave the quotes off `firstName`.
    fn name(&mut self, folded: &[String], written: &[String]) -> Bound {
        if self.frame.is_some() {
            return self.variable(folded);
        }
        match self.scope.input(folded).or_else(|| (written != folded).then(|| self.scope.input(written)).flatten()) {
            Some((slot, ty)) => Ok(Typed::input(slot, ty)),
            None => Err(CompileError::UnknownName(written.join("."))),
        }
    }

    fn aggregate(&mut self, function: &str, argument: &str) -> Bound {
        match self.frame.is_none().then(|| self.scope.aggregate(function, argument)).flatten() {
            Some((slot, ty)) => Ok(Typed::input(slot, ty)),
            None => unsupported(format!("`{function}({argument})` does not name the rows of a child table")),
        }
    }
}

fn number(digits: &str) -> Bound {
    match digits.parse::<i64>() {
        Ok(number) => Ok(Typed::constant(
            Value::Int(number),
            if i32::try_from(number).is_ok() { Type::INT } else { Type::BIGINT },
        )),
        Err(_) => Typed::unknown(digits.to_owned().into()).coerce(&types::NUMERIC),
    }
}

fn row(values: Vec<Typed>) -> Bound {
    let field = |(place, value): (usize, &Typed)| Field { name: format!("f{}", place + 1), ty: value.declared() };
    let ty = Type::Composite { name: "record".into(), fields: values.iter().enumerate().map(field).collect() };
    Typed::call(&functions::ROW, values, ty)
}
