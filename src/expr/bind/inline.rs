//! Replaces calls of user functions, and casts to domains, with the expressions that they amount to.

use super::{Binder, Bound, Typed, comparisons, unsupported};
use crate::expr::syntax::{self, Block, Node, Statement};
use crate::expr::{CompileError, Expr, Value, functions, types};
use crate::schema::{Function, Type};

/// The variables of a function, each with its declared type and the expression that it holds. Arguments come first.
#[derive(Clone)]
pub struct Frame {
    function: String,
    variables: Vec<(String, Type, Typed)>,
}

impl<'b> Binder<'b> {
    pub(super) fn user_function(&self, schema: Option<&str>, name: &str, arguments: &[Typed]) -> Option<&'b Function> {
        let mismatches = |function: &&Function| {
            let differs = |(parameter, argument): &(&crate::schema::Field, &Typed)| {
                types::plain(&parameter.ty) != argument.plain()
            };
            function.arguments.iter().zip(arguments).filter(differs).count()
        };
        let candidates = self.context.functions.iter().filter(|function| {
            function.name == name
                && schema.is_none_or(|schema| schema == function.schema)
                && function.arguments.len() >= arguments.len()
                && !function.body.starts_with("range_constructor")
        });
        // An extension's function in C may be one that we have built in.
        candidates
            .min_by_key(|function| (function.arguments.len(), mismatches(function)))
            .filter(|function| function.language != "c" || functions::named(name).next().is_none())
    }

    pub(super) fn inline(&mut self, function: &Function, arguments: Vec<Typed>) -> Bound {
        let mut variables = Vec::new();
        for (parameter, argument) in function.arguments.iter().zip(arguments) {
            let ty = if parameter.ty.domains().next().is_some() {
                parameter.ty.clone()
            } else {
                types::plain(&parameter.ty)
            };
            let value = if matches!(ty, Type::Other { .. }) { argument } else { self.cast(argument, &ty)? };
            variables.push((parameter.name.clone(), ty, value));
        }
        let frame = Frame { function: function.name.clone(), variables };
        let body = self.within(frame.clone(), |binder| binder.body(function)).map_err(|error| match error {
            CompileError::Unsupported(reason) if self.frame.is_none() => {
                CompileError::Unsupported(format!("in the function {}: {reason}", function.name))
            }
            error => error,
        })?;
        if function.strict { self.null_on_null(body, frame) } else { Ok(body) }
    }

    fn within(&mut self, frame: Frame, step: impl FnOnce(&mut Self) -> Bound) -> Bound {
        let outer = self.frame.replace(frame);
        let result = self.nested(step);
        self.frame = outer;
        result
    }

    fn body(&mut self, function: &Function) -> Bound {
        match function.language.as_str() {
            "sql" => self.converted(&syntax::parse_sql_body(&function.body)?, &function.returns),
            "plpgsql" => self.block(&syntax::parse_plpgsql(&function.body)?, &function.returns),
            language => unsupported(format!("the language {language} is not supported")),
        }
    }

    fn null_on_null(&mut self, body: Typed, arguments: Frame) -> Bound {
        let mut nulls = Vec::new();
        for (.., argument) in arguments.variables {
            if !matches!(argument.expr, Expr::Input { slot, .. } if body.expr.is_null_with(slot)) {
                nulls.push(Typed::new(Expr::IsNull(Box::new(self.copy(&argument)?.expr)), Type::Bool)?);
            }
        }
        Typed::case(vec![Typed::any(nulls)?, Typed::unknown(Value::Null), body])
    }

    pub(super) fn enforce_domains(&mut self, value: Typed, ty: &Type) -> Bound {
        let (base, mut operands) = (types::plain(ty), Vec::new());
        if ty.domains().any(|domain| domain.not_null) {
            operands.extend([
                Typed::new(Expr::IsNull(Box::new(self.copy(&value)?.expr)), Type::Bool)?,
                Typed::raise("23502", &base),
            ]);
        }
        for check in ty.domains().flat_map(|domain| &domain.checks) {
            let frame =
                Frame { function: String::new(), variables: vec![("value".into(), base.clone(), value.clone())] };
            let holds = self.within(frame, |binder| binder.bind(&syntax::parse(&check.expression)?))?;
            let fails = comparisons::distinct(holds, Typed::constant(Value::Bool(false), Type::Bool))?.not()?;
            operands.extend([fails, Typed::raise("23514", &base)]);
        }
        if operands.is_empty() {
            return Ok(value);
        }
        operands.push(value);
        Typed::case(operands)
    }

    pub(super) fn variable(&mut self, path: &[String]) -> Bound {
        let frame = self.frame.as_ref();
        let own_name = path.len() > 1 && frame.is_some_and(|frame| frame.function == path[0]);
        let path = &path[usize::from(own_name)..];
        match frame.and_then(|frame| frame.variables.iter().rfind(|(name, ..)| *name == path[0])).cloned() {
            Some((.., value)) => path[1..].iter().try_fold(self.copy(&value)?, |value, name| value.field(name)),
            None => unsupported(format!("`{}` is no variable", path.join("."))),
        }
    }

    pub(super) fn parameter(&mut self, number: usize) -> Bound {
        match self.frame.as_ref().and_then(|frame| frame.variables.get(number.checked_sub(1)?)).cloned() {
            Some((.., value)) => self.copy(&value),
            None => unsupported(format!("there is no parameter ${number}")),
        }
    }

    /// Binds a value that is assigned or returned.
    fn converted(&mut self, node: &Node, ty: &Type) -> Bound {
        let value = self.bind(node)?;
        match ty {
            // An assignment refuses long text, where a cast would cut it.
            Type::Text { max: Some(_), .. } => {
                Typed::new(Expr::Cast(Box::new(value.cast(&Type::TEXT)?.expr), ty.clone()), ty.clone())
            }
            _ => self.cast(value, ty),
        }
    }

    fn variables(&mut self) -> &mut Vec<(String, Type, Typed)> {
        &mut self.frame.as_mut().expect("statements run only inside a function").variables
    }

    fn block(&mut self, block: &Block, returns: &Type) -> Bound {
        let handler = match &block.handler {
            // A handler sees the variables as the failed statement left them, which we cannot know.
            Some((caught, statements)) => {
                let frame = Frame { function: String::new(), variables: Vec::new() };
                Some((caught, self.within(frame, |binder| binder.run(&[statements], returns))?))
            }
            None => None,
        };
        let mut first_values = Vec::new();
        for (name, ty, value) in &block.declarations {
            let ty = self.resolve(ty)?;
            let value = self.converted(value, &ty)?;
            first_values.push(value.clone());
            self.variables().push((name.clone(), ty, value));
        }
        let mut body = self.run(&[&block.statements], returns)?;
        if let Some((caught, handler)) = handler {
            let states = caught.iter().map(|&state| Typed::unknown(state.into()));
            body = Typed::call(
                &functions::CATCH,
                [body, handler].into_iter().chain(states).collect(),
                types::plain(returns),
            )?;
        }
        first_values
            .into_iter()
            .filter(|value| value.expr.may_raise())
            .try_rfold(body, |rest, value| after(value, rest))
    }

    /// The value that these lists of statements, one after the other, return.
    fn run(&mut self, lists: &[&[Statement]], returns: &Type) -> Bound {
        let Some(at) = lists.iter().position(|list| !list.is_empty()) else {
            return Ok(Typed::raise("2F005", &types::plain(returns)));
        };
        let rest: Vec<&[Statement]> = [&lists[at][1..]].into_iter().chain(lists[at + 1..].iter().copied()).collect();
        self.nested(|binder| match &lists[at][0] {
            Statement::Return(value) => binder.converted(value, returns),
            Statement::Raise(state) => Ok(Typed::raise(state, &types::plain(returns))),
            Statement::Perform(value) => after(binder.bind(value)?, binder.run(&rest, returns)?),
            Statement::Assign(name, value) => binder.assign(name, value, &rest, returns),
            Statement::If(branches, otherwise) => binder.branch(branches, otherwise, &rest, returns),
        })
    }

    fn assign(&mut self, name: &str, value: &Node, rest: &[&[Statement]], returns: &Type) -> Bound {
        let Some(place) = self.variables().iter().rposition(|(known, ..)| known == name) else {
            return unsupported(format!("`{name}` is no variable"));
        };
        let ty = self.variables()[place].1.clone();
        let value = self.converted(value, &ty)?;
        let previous = std::mem::replace(&mut self.variables()[place].2, value);
        let result = self.run(rest, returns)?;
        let value = std::mem::replace(&mut self.variables()[place].2, previous);
        if value.expr.may_raise() { after(value, result) } else { Ok(result) }
    }

    fn branch(
        &mut self,
        branches: &[(Node, Vec<Statement>)],
        otherwise: &[Statement],
        rest: &[&[Statement]],
        returns: &Type,
    ) -> Bound {
        let mut operands = Vec::new();
        for (condition, statements) in branches {
            operands.push(self.bind(condition)?);
            operands.push(self.run(&[&[statements.as_slice()], rest].concat(), returns)?);
        }
        operands.push(self.run(&[&[otherwise], rest].concat(), returns)?);
        Typed::case(operands)
    }
}

/// `rest`, once `value` has been evaluated for its errors.
fn after(value: Typed, rest: Typed) -> Bound {
    Typed::case(vec![Typed::call(&functions::EVALUATES, vec![value], Type::Bool)?, rest, Typed::unknown(Value::Null)])
}
