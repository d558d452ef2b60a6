//! Comparisons, of single values, of rows and against lists.

use super::typed::common_type;
use super::{Binder, Bound, Typed, calls, casts, unsupported};
use crate::expr::{Comparison, Expr, Value, functions, types};
use crate::schema::Type;

impl Binder<'_> {
    /// A row is NULL when all its fields are, and not NULL when none is.
    pub(super) fn is_null(&mut self, value: Typed, negated: bool) -> Bound {
        let fields = match value.into_row().map_err(|value| (value.plain(), *value)) {
            Ok(fields) => fields,
            Err((Type::Composite { fields, .. }, value)) => {
                fields.iter().map(|field| self.copy(&value)?.field(&field.name)).collect::<Bound<_>>()?
            }
            Err((_, value)) => vec![value],
        };
        let test = |field: Typed| Typed::new(Expr::IsNull(Box::new(field.expr)), Type::Bool)?.not_if(negated);
        Typed::all(fields.into_iter().map(test).collect::<Bound<_>>()?)
    }

    pub(super) fn compare(&mut self, comparison: Comparison, left: Typed, right: Typed) -> Bound {
        let mut pairs = pairs(left, right)?;
        if matches!(comparison, Comparison::Eq | Comparison::Ne) {
            let parts = pairs.into_iter().map(|(a, b)| compare(comparison, a, b)).collect::<Bound<_>>()?;
            return Typed::junction(parts, comparison == Comparison::Ne);
        }
        let strict =
            if matches!(comparison, Comparison::Lt | Comparison::Le) { Comparison::Lt } else { Comparison::Gt };
        let Some((a, b)) = pairs.pop() else { return unsupported("a row needs a field") };
        pairs.into_iter().try_rfold(compare(comparison, a, b)?, |later, (a, b)| {
            let tied = Typed::all(vec![compare(Comparison::Eq, self.copy(&a)?, self.copy(&b)?)?, self.copy(&later)?])?;
            Typed::any(vec![compare(strict, a, b)?, tied])
        })
    }

    /// `subject operator ANY (array)`, or `ALL`.
    pub(super) fn quantified(&mut self, subject: Typed, operator: &str, all: bool, array: Typed) -> Bound {
        let array = if array.ty.is_none() { array.cast(&Type::Array(Box::new(subject.plain())))? } else { array };
        let Type::Array(element) = array.plain() else { return unsupported("ANY and ALL need an array") };
        let item = |expr| Typed { expr, ty: Some((*element).clone()) };
        let items = match array.expr {
            Expr::Array(items) => items.into_iter().map(item).collect(),
            Expr::Const(ref list @ Value::Array(_)) => {
                list.elements().into_iter().cloned().map(Expr::Const).map(item).collect()
            }
            _ => {
                let ty = common_type([&subject, &item(Expr::Const(Value::Null))])?;
                match Comparison::from_operator(operator) {
                    Some(comparison) if is_comparable(&ty, comparison) && !is_folded(&ty) => {}
                    _ => return unsupported(format!("`{operator}` over this array is not supported")),
                }
                let arguments = vec![subject.coerce(&ty)?, array, Typed::unknown(operator.to_owned().into())];
                return Typed::call(if all { &functions::ALL } else { &functions::ANY }, arguments, Type::Bool);
            }
        };
        self.each(subject, operator, all, items)
    }

    /// Whether the operator holds between the subject and all of the items, or any.
    pub(super) fn each(&mut self, subject: Typed, operator: &str, all: bool, items: Vec<Typed>) -> Bound {
        let membership = Comparison::from_operator(operator) == Some(if all { Comparison::Ne } else { Comparison::Eq });
        let constant = !items.is_empty() && items.iter().all(|item| item.value().is_some());
        if membership && constant && !matches!(subject.plain(), Type::Composite { .. }) {
            let mut values = comparable(std::iter::once(subject).chain(items).collect(), Comparison::Eq)?;
            let subject = Box::new(values.remove(0));
            let list = values.into_iter().map(|item| if let Expr::Const(value) = item { Some(value) } else { None });
            let Some(list) = list.collect() else { return unsupported("an item of the list does not fit its type") };
            return Typed::new(Expr::In(subject, list), Type::Bool)?.not_if(all);
        }
        let mut parts = Vec::new();
        for item in items {
            let subject = self.copy(&subject)?;
            parts.push(self.infix(operator, subject, item)?);
        }
        Typed::junction(parts, !all)
    }
}

pub fn distinct(left: Typed, right: Typed) -> Bound {
    let part = |(a, b)| {
        let mut sides = comparable(vec![a, b], Comparison::Eq)?;
        Typed::new(Expr::Distinct(Box::new(sides.remove(0)), Box::new(sides.remove(0))), Type::Bool)
    };
    Typed::any(pairs(left, right)?.into_iter().map(part).collect::<Bound<_>>()?)
}

fn compare(comparison: Comparison, left: Typed, right: Typed) -> Bound {
    let mut sides = comparable(vec![left, right], comparison)?;
    Typed::new(Expr::Compare(comparison, Box::new(sides.remove(0)), Box::new(sides.remove(0))), Type::Bool)
}

/// The fields of two rows side by side, or else the two values.
fn pairs(left: Typed, right: Typed) -> Bound<Vec<(Typed, Typed)>> {
    match (left.into_row(), right.into_row()) {
        (Ok(a), Ok(b)) if a.len() == b.len() => Ok(a.into_iter().zip(b).collect()),
        (Err(a), Err(b)) => Ok(vec![(*a, *b)]),
        _ => unsupported("a row can be compared only with a row of the same length"),
    }
}

/// Brings values into forms that [`Value::compare`] orders as Postgres does.
fn comparable(values: Vec<Typed>, comparison: Comparison) -> Bound<Vec<Expr>> {
    let ty = common_type(&values)?;
    if !is_comparable(&ty, comparison) {
        return unsupported(format!("this comparison of {} is not supported", types::describe(&ty)));
    }
    let prepare = |value: Typed| {
        // Numbers of all kinds compare as they are, as do dates with timestamps.
        let value = if value.ty.is_none() { value.cast(&ty)? } else { value.without_widening() };
        Ok(if is_folded(&ty) { calls::built_in("lower", vec![value])? } else { value }.expr)
    };
    values.into_iter().map(prepare).collect()
}

pub fn is_folded(ty: &Type) -> bool {
    matches!(ty.base(), Type::Text { folded: true, .. })
}

pub fn is_comparable(ty: &Type, comparison: Comparison) -> bool {
    let inner = |ty: &Type| !is_folded(ty) && is_comparable(ty, comparison);
    match ty.base() {
        Type::Json { binary: true } | Type::Ltree | Type::Hstore | Type::Time { zoned: true, .. } => {
            matches!(comparison, Comparison::Eq | Comparison::Ne)
        }
        Type::Array(element) => inner(element),
        Type::Composite { fields, .. } => fields.iter().all(|field| inner(&field.ty)),
        ty => casts::has_known_text(ty),
    }
}
