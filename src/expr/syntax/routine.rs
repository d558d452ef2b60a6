//! The bodies of user functions: one SQL expression, or plpgsql without loops or queries.

use super::lexer::Token;
use super::parser::{Parsed, Parser};
use super::{Kind, Node, TypeName};

/// The SQLSTATEs of the conditions that a function may name. One that ends in `000` covers its class.
const CONDITIONS: [(&str, &str); 11] = [
    ("check_violation", "23514"),
    ("data_exception", "22000"),
    ("datetime_field_overflow", "22008"),
    ("division_by_zero", "22012"),
    ("invalid_datetime_format", "22007"),
    ("invalid_parameter_value", "22023"),
    ("invalid_regular_expression", "2201B"),
    ("invalid_text_representation", "22P02"),
    ("not_null_violation", "23502"),
    ("numeric_value_out_of_range", "22003"),
    ("raise_exception", "P0001"),
];

pub struct Block {
    /// Each variable with its type and first value.
    pub declarations: Vec<(String, TypeName, Node)>,
    pub statements: Vec<Statement>,
    /// The start of each SQLSTATE that is caught, and what is done then.
    pub handler: Option<(Vec<&'static str>, Vec<Statement>)>,
}

pub enum Statement {
    Assign(String, Node),
    /// Conditions with their statements, then the `ELSE`.
    If(Vec<(Node, Vec<Statement>)>, Vec<Statement>),
    Perform(Node),
    Raise(&'static str),
    Return(Node),
}

/// `SELECT x`, `RETURN x`, or either inside `BEGIN ATOMIC`.
pub fn parse_sql_body(source: &str) -> Parsed {
    let mut parser = Parser::new(source)?;
    let atomic = parser.eat("begin atomic");
    if !parser.eat("return") {
        parser.expect("select")?;
    }
    let node = parser.expression()?;
    if parser.eat("as") {
        parser.name()?;
    }
    parser.eat(";");
    if atomic {
        parser.expect("end")?;
        parser.eat(";");
    }
    parser.finish(node)
}

pub fn parse_plpgsql(source: &str) -> Parsed<Block> {
    let mut parser = Parser::new(source)?;
    let mut declarations = Vec::new();
    while !parser.eat("begin") {
        if !parser.eat("declare") {
            declarations.push(parser.declaration()?);
        }
    }
    let statements = parser.statements()?;
    let handler = if parser.eat("exception when") { Some(parser.handler()?) } else { None };
    parser.expect("end")?;
    parser.eat(";");
    parser.finish(Block { declarations, statements, handler })
}

impl Parser<'_> {
    fn declaration(&mut self) -> Parsed<(String, TypeName, Node)> {
        let name = self.name()?;
        self.eat("constant");
        let ty = self.type_name()?;
        let has_value = self.eat(":=") || self.eat("=") || self.eat("default");
        let value = if has_value { self.expression()? } else { Node::leaf(Kind::Null) };
        self.expect(";")?;
        Ok((name, ty, value))
    }

    fn handler(&mut self) -> Parsed<(Vec<&'static str>, Vec<Statement>)> {
        let mut caught = Vec::new();
        while caught.is_empty() || self.eat("or") {
            self.eat("sqlstate");
            let state = if self.eat("others") { "" } else { self.condition()? };
            caught.push(state.strip_suffix("000").unwrap_or(state));
        }
        self.expect("then")?;
        Ok((caught, self.statements()?))
    }

    fn condition(&mut self) -> Parsed<&'static str> {
        let known = match self.peek(0) {
            Some(Token::Word(text) | Token::String(text)) => {
                CONDITIONS.iter().find(|(name, state)| name == text || state == text)
            }
            _ => None,
        };
        let (_, state) = known.ok_or_else(|| self.expected("a common error condition"))?;
        self.position += 1;
        Ok(state)
    }

    fn statements(&mut self) -> Parsed<Vec<Statement>> {
        let mut statements = Vec::new();
        while !["end", "else", "elsif", "elseif", "exception"].iter().any(|word| self.sees(word)) {
            statements.extend(self.nested(Self::statement)?);
            self.expect(";")?;
        }
        Ok(statements)
    }

    /// `None` for a statement that has no effect.
    fn statement(&mut self) -> Parsed<Option<Statement>> {
        Ok(Some(if self.eat("null") {
            return Ok(None);
        } else if self.eat("raise") {
            return self.raise();
        } else if self.eat("if") {
            self.branches()?
        } else if self.eat("return") {
            Statement::Return(self.expression()?)
        } else if self.eat("perform") {
            Statement::Perform(self.expression()?)
        } else if self.eat("select") {
            let value = self.expression()?;
            self.expect("into")?;
            Statement::Assign(self.name()?, value)
        } else {
            let name = self.name()?;
            if !self.eat("=") {
                self.expect(":=")?;
            }
            Statement::Assign(name, self.expression()?)
        }))
    }

    fn branches(&mut self) -> Parsed<Statement> {
        let mut branches = Vec::new();
        while branches.is_empty() || self.eat("elsif") || self.eat("elseif") {
            let condition = self.expression()?;
            self.expect("then")?;
            branches.push((condition, self.statements()?));
        }
        let otherwise = if self.eat("else") { self.statements()? } else { Vec::new() };
        self.expect("end if")?;
        Ok(Statement::If(branches, otherwise))
    }

    fn raise(&mut self) -> Parsed<Option<Statement>> {
        let harmless = ["debug", "log", "info", "notice", "warning"].iter().any(|level| self.eat(level));
        self.eat("exception");
        let has_condition =
            self.eat("sqlstate") || !self.sees("using") && !matches!(self.peek(0), Some(Token::String(_)));
        let mut state = if has_condition { self.condition()? } else { "P0001" };
        while self.peek(0).is_some() && !self.sees(";") {
            if self.eat("errcode =") || self.eat("errcode :=") {
                state = self.condition()?;
            } else {
                self.position += 1;
            }
        }
        Ok((!harmless).then_some(Statement::Raise(state)))
    }
}
