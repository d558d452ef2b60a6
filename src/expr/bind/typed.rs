//! Builds typed nodes, folding those whose operands are constant.

use super::{Bound, unsupported};
use crate::expr::functions::{self, Builtin};
use crate::expr::{Callee, Expr, Fault, Input, Inputs, Value, types};
use crate::schema::Type;

#[derive(Clone, Debug)]
pub struct Typed {
    pub expr: Expr,
    /// `None` for NULL and for a quoted literal, which take the type that their place asks for.
    pub ty: Option<Type>,
}

pub struct NoInputs;

impl Inputs for NoInputs {
    fn input(&self, _: usize) -> Input<'_> {
        Input::Unset
    }
}

impl Typed {
    pub fn unknown(value: Value<'static>) -> Self {
        Self { expr: Expr::Const(value), ty: None }
    }

    pub fn constant(value: Value<'static>, ty: Type) -> Self {
        Self { expr: Expr::Const(value), ty: Some(ty) }
    }

    pub fn input(slot: usize, ty: Type) -> Self {
        Self { ty: Some(ty.clone()), expr: Expr::Input { slot, ty } }
    }

    /// A constant that raises an error stays unfolded, since a `CASE` may never reach it.
    pub fn new(expr: Expr, ty: Type) -> Bound {
        if expr.operands().iter().all(|operand| matches!(operand, Expr::Const(_))) {
            match expr.eval(&NoInputs) {
                Ok(value) => return Ok(Self::constant(value.into_owned(), ty)),
                Err(Fault::Unsupported) => return unsupported("a constant part cannot be evaluated exactly"),
                Err(_) => {}
            }
        }
        Ok(Self { expr, ty: Some(ty) })
    }

    pub fn call(builtin: &Builtin, arguments: Vec<Self>, returns: Type) -> Bound {
        let callee = Callee::new(builtin, arguments.iter().map(Self::declared).collect(), returns.clone(), None);
        Self::new(Expr::Call(callee, arguments.into_iter().map(|argument| argument.expr).collect()), returns)
    }

    pub fn raise(state: &'static str, ty: &Type) -> Self {
        let call = Expr::Call(Callee::new(&functions::raise(state), Vec::new(), ty.clone(), None), Vec::new());
        // The `false` is never reached, but shows a solver that this way does not satisfy the rule.
        let expr = if *ty == Type::Bool { Expr::And(vec![call, Expr::Const(Value::Bool(false))]) } else { call };
        Self { expr, ty: Some(ty.clone()) }
    }

    pub fn value(&self) -> Option<&Value<'static>> {
        if let Expr::Const(value) = &self.expr { Some(value) } else { None }
    }

    /// The type under any domains, with its length or precision.
    pub fn declared(&self) -> Type {
        self.ty.as_ref().map_or(Type::TEXT, |ty| ty.base().clone())
    }

    pub fn plain(&self) -> Type {
        self.ty.as_ref().map_or(Type::TEXT, types::plain)
    }

    pub fn condition(self) -> Bound<Expr> {
        Ok(self.coerce(&Type::Bool)?.expr)
    }

    pub fn not(self) -> Bound {
        match self.condition()? {
            Expr::Not(inner) => Ok(Self { expr: *inner, ty: Some(Type::Bool) }),
            condition => Self::new(Expr::Not(Box::new(condition)), Type::Bool),
        }
    }

    pub fn not_if(self, negated: bool) -> Bound {
        if negated { self.not() } else { Ok(self) }
    }

    pub fn all(parts: Vec<Self>) -> Bound {
        Self::junction(parts, false)
    }

    pub fn any(parts: Vec<Self>) -> Bound {
        Self::junction(parts, true)
    }

    /// `AND`, which `false` decides, or `OR`, which `true` does.
    pub fn junction(parts: Vec<Self>, decisive: bool) -> Bound {
        let mut kept = Vec::new();
        for part in parts {
            match part.condition()? {
                Expr::Const(Value::Bool(truth)) if truth == decisive => {
                    return Ok(Self::constant(Value::Bool(truth), Type::Bool));
                }
                Expr::Const(Value::Bool(_)) => {}
                Expr::Or(inner) if decisive => kept.extend(inner),
                Expr::And(inner) if !decisive => kept.extend(inner),
                other => kept.push(other),
            }
        }
        match kept.len() {
            1 => Ok(Self { expr: kept.remove(0), ty: Some(Type::Bool) }),
            _ => Self::new(if decisive { Expr::Or(kept) } else { Expr::And(kept) }, Type::Bool),
        }
    }

    /// Takes conditions and results in turn, then the `ELSE`.
    pub fn case(operands: Vec<Self>) -> Bound {
        let results = operands.chunks(2).filter_map(<[Self]>::last);
        let ty = common_type(results)?;
        let (mut operands, mut branches) = (operands.into_iter(), Vec::new());
        let mut otherwise = Expr::Const(Value::Null);
        while let Some(first) = operands.next() {
            let (condition, result) = match operands.next() {
                Some(result) => (first.condition()?, result.coerce(&ty)?.expr),
                None => (Expr::Const(Value::Bool(true)), first.coerce(&ty)?.expr),
            };
            match condition {
                Expr::Const(Value::Bool(true)) => {
                    otherwise = result;
                    break;
                }
                Expr::Const(_) => {}
                condition => branches.push((condition, result)),
            }
        }
        if let Expr::Case(more, last) = otherwise {
            branches.extend(more);
            otherwise = *last;
        }
        let expr = if branches.is_empty() { otherwise } else { Expr::Case(branches, Box::new(otherwise)) };
        Ok(Self { expr, ty: Some(ty) })
    }

    pub fn array(items: Vec<Self>) -> Bound {
        let (items, element) = Self::unify(items)?;
        let ty = if matches!(element, Type::Array(_)) { element } else { Type::Array(Box::new(element)) };
        Self::new(Expr::Array(items.into_iter().map(|item| item.expr).collect()), ty)
    }

    /// Brings the values to their common type.
    pub fn unify(values: Vec<Self>) -> Bound<(Vec<Self>, Type)> {
        let ty = common_type(&values)?;
        Ok((values.into_iter().map(|value| value.coerce(&ty)).collect::<Bound<_>>()?, ty))
    }

    pub fn field(self, name: &str) -> Bound {
        let fields = if let Type::Composite { fields, .. } = self.plain() { fields } else { Vec::new() };
        let Some(place) = fields.iter().position(|field| field.name == name) else {
            return unsupported(format!("{} has no field `{name}`", types::describe(&self.plain())));
        };
        let index = Self::constant(Value::Int(place as i64), Type::INT);
        Self::call(&functions::FIELD, vec![self, index], fields[place].ty.clone())
    }

    /// The fields of `ROW(...)`, as it was written; anything else comes back as it is.
    pub fn into_row(self) -> Result<Vec<Self>, Box<Self>> {
        let fields = match &self.ty {
            Some(Type::Composite { name, fields }) if name == "record" => fields.clone(),
            _ => return Err(Box::new(self)),
        };
        let exprs = match self.expr {
            Expr::Call(callee, arguments) if callee.name() == "row" => arguments,
            Expr::Const(Value::Record(values)) => values.into_iter().map(Expr::Const).collect(),
            _ => return Err(Box::new(self)),
        };
        let field = |(expr, field): (Expr, crate::schema::Field)| {
            let literal = matches!(expr, Expr::Const(_)) && field.ty == Type::TEXT;
            Self { expr, ty: (!literal).then_some(field.ty) }
        };
        Ok(exprs.into_iter().zip(fields).map(field).collect())
    }
}

/// The plain type that all the values convert to; text if none has a type.
pub fn common_type<'t>(values: impl IntoIterator<Item = &'t Typed>) -> Bound<Type> {
    let mut known = values.into_iter().filter(|value| value.ty.is_some()).map(Typed::plain);
    let first = known.next().unwrap_or_default();
    known.try_fold(first, |a, b| match types::common(a.clone(), b.clone()) {
        Some(ty) => Ok(ty),
        None => {
            unsupported(format!("{} and {} do not go together; add a cast", types::describe(&a), types::describe(&b)))
        }
    })
}
