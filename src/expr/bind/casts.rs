//! Conversions, written and implied.

use super::{Binder, Bound, Typed, unsupported};
use crate::expr::syntax::TypeName;
use crate::expr::types::{self, describe};
use crate::expr::{Expr, Value, functions};
use crate::schema::Type;

impl Binder<'_> {
    pub(super) fn cast_to_named(&mut self, mut operands: Vec<Typed>, name: &TypeName) -> Bound {
        if name.name == "unknown" && name.schema.is_none() {
            return Ok(operands.remove(0));
        }
        let ty = self.resolve(name)?;
        self.cast(operands.remove(0), &ty)
    }

    pub(super) fn resolve(&self, name: &TypeName) -> Bound<Type> {
        types::resolve(name, self.context.types)
            .map_or_else(|| unsupported(format!("the type {} is not supported", name.name)), Ok)
    }

    /// A written cast, which also enforces the rules of a domain.
    pub(super) fn cast(&mut self, value: Typed, ty: &Type) -> Bound {
        if value.ty.as_ref() == Some(ty) {
            return Ok(value);
        }
        let value = value.cast(ty.base())?;
        self.enforce_domains(value, ty)
    }
}

impl Typed {
    /// An implied conversion to a plain type.
    pub fn coerce(self, ty: &Type) -> Bound {
        if self.ty.is_some() && !types::widens(&self.plain(), ty) {
            return unsupported(format!("expected {}, found {}", describe(ty), describe(&self.plain())));
        }
        self.cast(ty)
    }

    /// `to` is no domain.
    pub fn cast(self, to: &Type) -> Bound {
        let retyped = |expr| Ok(Self { expr, ty: Some(to.clone()) });
        let from = self.plain();
        match (&self.expr, &from, to) {
            (Expr::Const(Value::Null), ..) => retyped(self.expr),
            (.., Type::Text { max: Some(max), .. }) if self.declared() != *to => {
                let length = Self::constant(Value::Int((*max).into()), Type::INT);
                let cut = super::calls::built_in("left", vec![self.cast(&Type::TEXT)?, length])?;
                retyped(cut.cast(&types::plain(to))?.expr)
            }
            (Expr::Const(Value::Text(text)), ..) if self.ty.is_none() => match Value::parse(text, to) {
                Ok(value) => retyped(Expr::Const(value.into_owned())),
                Err(_) => unsupported(format!("cannot read '{text:.40}' as {}", describe(to))),
            },
            _ if self.declared() == *to || changes_nothing(&from, to) => retyped(self.expr),
            (Expr::Array(items), Type::Array(from), Type::Array(element)) if !items.iter().any(Expr::is_array) => {
                let cast = |item: &Expr| {
                    Ok(Self { expr: item.clone(), ty: Some((**from).clone()) }.cast(element.base())?.expr)
                };
                Self::new(Expr::Array(items.iter().map(cast).collect::<Bound<_>>()?), to.clone())
            }
            (_, Type::Json { binary: true }, _) if types::is_number(&types::plain(to)) || *to == Type::Bool => {
                let scalar = if *to == Type::Bool { Type::Bool } else { types::NUMERIC };
                Self::call(&functions::JSON_SCALAR, vec![self], scalar)?.cast(to)
            }
            (_, Type::Real, Type::Numeric(_)) => {
                Self::call(&functions::REAL_TO_NUMERIC, vec![self], types::NUMERIC)?.cast(to)
            }
            (_, _, Type::Text { .. }) if text_needs_type(&from) && has_known_text(&from) => {
                Self::call(&functions::TEXT, vec![self], Type::TEXT)?.cast(to)
            }
            _ if converts(&from, to) => Self::new(Expr::Cast(Box::new(self.expr), to.clone()), to.clone()),
            _ => unsupported(format!("the cast from {} to {} is not supported", describe(&from), describe(to))),
        }
    }

    /// Without a cast from an integer to a wider kind of number, which comparing and mixed arithmetic do not need.
    pub fn without_widening(self) -> Self {
        match self.expr {
            Expr::Cast(inner, Type::Numeric(None)) if inner.is_integer() => {
                Self { expr: *inner, ty: Some(Type::BIGINT) }
            }
            Expr::Cast(inner, Type::Double) if inner.is_integer() && inner.integer_bits() <= 32 => {
                Self { expr: *inner, ty: Some(Type::INT) }
            }
            expr => Self { expr, ..self },
        }
    }
}

fn changes_nothing(from: &Type, to: &Type) -> bool {
    match (from, to) {
        (Type::Text { .. }, Type::Text { max: None, padded: false, .. })
        | (Type::Real, Type::Double)
        | (Type::Cidr, Type::Inet)
        | (Type::Timestamp { .. }, Type::Timestamp { precision: 6, .. }) => true,
        (Type::Integer { .. }, Type::Integer { unsigned: false, .. }) => types::widens(from, to),
        (Type::Array(from), Type::Array(to)) => changes_nothing(from, to),
        _ => from == to,
    }
}

/// Whether a value alone does not tell how its type prints it.
fn text_needs_type(ty: &Type) -> bool {
    matches!(
        ty,
        Type::Real
            | Type::Money
            | Type::Inet
            | Type::Cidr
            | Type::Timestamp { zoned: false, .. }
            | Type::Array(_)
            | Type::Range(_)
            | Type::Multirange(_)
            | Type::Composite { .. }
    )
}

/// Whether the text that we hold or print is sure to be Postgres's.
pub fn has_known_text(ty: &Type) -> bool {
    match ty.base() {
        Type::Array(element) => has_known_text(element),
        Type::Composite { fields, .. } => fields.iter().all(|field| has_known_text(&field.ty)),
        Type::Json { binary: false }
        | Type::Xml
        | Type::TsVector
        | Type::TsQuery
        | Type::Geometric(_)
        | Type::Postgis { .. }
        | Type::Vector { .. }
        | Type::Other { .. } => false,
        _ => true,
    }
}

/// Whether [`Value::convert`] does what Postgres's cast does.
fn converts(from: &Type, to: &Type) -> bool {
    let to = &types::plain(to);
    match (from, to) {
        (Type::Text { .. }, _) => true,
        (_, Type::Text { .. }) => has_known_text(from) && !text_needs_type(from),
        (Type::Array(from), Type::Array(to)) => converts(from, to),
        (Type::Composite { .. }, Type::Composite { .. })
        | (Type::Bool, Type::Integer { .. })
        | (Type::Integer { .. }, Type::Bool | Type::Money)
        | (Type::Numeric(_), Type::Money)
        | (Type::Money, Type::Numeric(_))
        | (Type::Timestamp { .. } | Type::Interval, Type::Time { zoned: false, .. })
        | (Type::Time { zoned: false, .. }, Type::Interval) => true,
        _ => types::widens(from, to) || types::widens(to, from),
    }
}
