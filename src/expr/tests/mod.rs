//! What the tests of expressions share: one table's columns as a scope, and its rows as inputs.

mod limits;
mod postgres;
mod reasoning;

use super::{CompileError, Compiled, Context, Input, Inputs, Scope, compile, syntax, types};
use crate::schema::{Cell, Domain, Field, Function, Type};

const EXPRESSIONS: &str = include_str!("expressions.txt");

/// The entries of each line that is no comment.
fn entries(file: &str) -> impl Iterator<Item = Vec<&str>> {
    file.lines().filter(|line| !line.is_empty() && !line.starts_with('#')).map(|line| line.split(" ;; ").collect())
}

#[derive(Default)]
struct Table {
    columns: Vec<Field>,
    functions: Vec<Function>,
}

impl Table {
    /// Takes `name type` pairs with semicolons between them.
    fn new(columns: &str) -> Self {
        Self { columns: fields(columns), functions: Vec::new() }
    }

    fn compile(&self, source: &str) -> Result<Compiled, CompileError> {
        compile(source, &mut &*self, Context { functions: &self.functions, types: &own_types(), now: 0 })
    }
}

impl Scope for &Table {
    fn input(&mut self, path: &[String]) -> Option<(usize, Type)> {
        let slot = self.columns.iter().position(|column| column.name == path.join("."))?;
        Some((slot, self.columns[slot].ty.clone()))
    }

    fn aggregate(&mut self, function: &str, argument: &str) -> Option<(usize, Type)> {
        self.input(&[format!("{function}({})", argument.replace(' ', ""))])
    }
}

/// Slots past the last cell are unset.
impl Inputs for Vec<Cell> {
    fn input(&self, slot: usize) -> Input<'_> {
        self.get(slot).map_or(Input::Unset, |cell| cell.as_deref().map_or(Input::Null, Input::Text))
    }
}

fn fields(list: &str) -> Vec<Field> {
    let field = |(name, ty): (&str, &str)| Field { name: name.into(), ty: type_named(ty) };
    list.split_terminator(';').map(|pair| field(pair.split_once(' ').unwrap())).collect()
}

fn type_named(name: &str) -> Type {
    let node = syntax::parse(&format!("null::{name}")).unwrap();
    let syntax::Kind::Cast(name) = &*node.kind else { panic!("{name} is no type") };
    types::resolve(name, &own_types()).unwrap()
}

/// The types that `schema.sql` makes.
fn own_types() -> [Type; 2] {
    let check = crate::schema::Check { expression: "(VALUE > 0)".into(), ..Default::default() };
    [
        Type::Enum { name: "public.mood".into(), labels: ["sad", "ok", "happy"].map(String::from).into() },
        Type::Domain(
            Domain { name: "public.positive".into(), base: Type::INT, not_null: false, checks: vec![check] }.into(),
        ),
    ]
}
