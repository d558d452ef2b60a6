//! Operators and their precedence.

use std::ops::Range;

use super::lexer::{Token, tokens};
use super::{Kind, Node};
use crate::expr::{Comparison, CompileError, MAX_DEPTH, MAX_SOURCE};

pub type Parsed<T = Node> = Result<T, CompileError>;

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Loosest,
    Or,
    And,
    Not,
    Is,
    Comparison,
    Like,
    Other,
    Sum,
    Product,
    Power,
    Zone,
    Sign,
    Postfix,
}

pub struct Parser<'s> {
    source: &'s str,
    tokens: Vec<(Token, Range<usize>)>,
    pub position: usize,
    depth: usize,
}

impl<'s> Parser<'s> {
    pub fn new(source: &'s str) -> Parsed<Self> {
        if source.len() > MAX_SOURCE {
            return Err(CompileError::Unsupported(format!("the expression is longer than {MAX_SOURCE} bytes")));
        }
        Ok(Self { source, tokens: tokens(source)?, position: 0, depth: 0 })
    }

    pub fn peek(&self, ahead: usize) -> Option<&Token> {
        self.tokens.get(self.position + ahead).map(|(token, _)| token)
    }

    /// The source of the tokens from `start` up to here.
    pub fn source_since(&self, start: usize) -> &'s str {
        match &self.tokens[start..self.position] {
            [] => "",
            passed => &self.source[passed[0].1.start..passed[passed.len() - 1].1.end],
        }
    }

    /// Whether these keywords, marks or operators, which spaces separate, come next.
    pub fn sees(&self, phrase: &str) -> bool {
        phrase.split(' ').enumerate().all(|(ahead, wanted)| match self.peek(ahead) {
            Some(Token::Word(text) | Token::Operator(text)) => text == wanted,
            Some(Token::Mark(mark)) => *mark == wanted,
            _ => false,
        })
    }

    pub fn eat(&mut self, phrase: &str) -> bool {
        let found = self.sees(phrase);
        if found {
            self.position += phrase.split(' ').count();
        }
        found
    }

    pub fn expect(&mut self, phrase: &str) -> Parsed<()> {
        if self.eat(phrase) { Ok(()) } else { Err(self.expected(&format!("`{phrase}`"))) }
    }

    pub fn expected(&self, what: &str) -> CompileError {
        CompileError::Unsupported(match self.tokens.get(self.position) {
            Some((_, span)) => format!("expected {what}, found `{:.40}`", &self.source[span.clone()]),
            None => format!("expected {what}, but the expression ends"),
        })
    }

    pub fn finish<T>(&self, result: T) -> Parsed<T> {
        if self.peek(0).is_none() { Ok(result) } else { Err(self.expected("an operator or the end")) }
    }

    pub fn name(&mut self) -> Parsed<String> {
        let Some(Token::Word(name) | Token::Quoted(name)) = self.peek(0).cloned() else {
            return Err(self.expected("a name"));
        };
        self.position += 1;
        Ok(name)
    }

    /// Runs a step that may recurse, within the limit on depth.
    pub fn nested<T>(&mut self, step: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth > MAX_DEPTH {
            return Err(CompileError::too_deep());
        }
        self.depth += 1;
        let result = step(self);
        self.depth -= 1;
        result
    }

    /// Items with commas between them, and then `close`.
    pub fn list<T>(&mut self, close: &str, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            if !items.is_empty() && !self.eat(",") {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    pub fn expression(&mut self) -> Parsed {
        self.tighter_than(Level::Loosest)
    }

    pub fn tighter_than(&mut self, floor: Level) -> Parsed {
        self.nested(|parser| {
            let mut left = parser.prefixed()?;
            while let Some(level) = parser.next_level().filter(|&level| level > floor) {
                left = parser.infix(left, level)?;
            }
            Ok(left)
        })
    }

    fn prefixed(&mut self) -> Parsed {
        if self.eat("not") {
            return self.tighter_than(Level::Not)?.negated_if(true);
        }
        let Some(Token::Operator(operator)) = self.peek(0).cloned() else { return self.primary() };
        self.position += 1;
        let operand = self.tighter_than(if operator == "-" || operator == "+" { Level::Sign } else { Level::Other })?;
        match &*operand.kind {
            Kind::Number(digits) if operator == "-" && !digits.starts_with('-') => {
                Ok(Node::leaf(Kind::Number(format!("-{digits}"))))
            }
            _ => Node::new(Kind::Operator(operator), [operand]),
        }
    }

    fn next_level(&self) -> Option<Level> {
        let like = |ahead| matches!(self.peek(ahead), Some(Token::Word(word)) if ["between", "in", "like", "ilike", "similar"].contains(&word.as_str()));
        Some(match self.peek(0)? {
            Token::Mark("::" | "[" | ".") => Level::Postfix,
            Token::Operator(operator) => match operator.as_str() {
                "+" | "-" => Level::Sum,
                "*" | "/" | "%" => Level::Product,
                "^" => Level::Power,
                operator if Comparison::from_operator(operator).is_some() => Level::Comparison,
                _ => Level::Other,
            },
            Token::Word(word) => match word.as_str() {
                "or" => Level::Or,
                "and" => Level::And,
                "is" | "isnull" | "notnull" => Level::Is,
                "operator" => Level::Other,
                "at" | "collate" => Level::Zone,
                word if like(usize::from(word == "not")) => Level::Like,
                _ => return None,
            },
            _ => return None,
        })
    }

    fn infix(&mut self, left: Node, level: Level) -> Parsed {
        match level {
            Level::Or => self.chain(left, "or", level, Kind::Or),
            Level::And => self.chain(left, "and", level, Kind::And),
            Level::Is => self.is(left),
            Level::Like => self.like(left),
            Level::Zone => self.zone_or_collation(left),
            Level::Postfix => self.postfix(left),
            _ => {
                let operator = self.operator()?;
                self.right_side(left, operator, level)
            }
        }
    }

    fn chain(&mut self, first: Node, word: &str, level: Level, kind: Kind) -> Parsed {
        let mut operands = vec![first];
        while self.eat(word) {
            operands.push(self.tighter_than(level)?);
        }
        Node::new(kind, operands)
    }

    /// `=` or `OPERATOR(schema.=)`.
    fn operator(&mut self) -> Parsed<String> {
        let wrapped = self.eat("operator (");
        if wrapped && self.name().is_ok() {
            self.expect(".")?;
        }
        let Some(Token::Operator(operator)) = self.peek(0).cloned() else { return Err(self.expected("an operator")) };
        self.position += 1;
        if wrapped {
            self.expect(")")?;
        }
        Ok(operator)
    }

    fn right_side(&mut self, left: Node, operator: String, level: Level) -> Parsed {
        let all = self.eat("all (");
        if all || self.eat("any (") || self.eat("some (") {
            let array = self.expression()?;
            self.expect(")")?;
            return Node::new(Kind::Quantified { operator, all }, [left, array]);
        }
        let mut right = self.tighter_than(level)?;
        if level == Level::Like && self.eat("escape") {
            right = Node::call("like_escape", [right, self.tighter_than(level)?])?;
        }
        Node::binary(&operator, left, right)
    }

    fn is(&mut self, subject: Node) -> Parsed {
        let negated = self.sees("notnull") || self.sees("is not");
        if self.eat("notnull") || self.eat("isnull") {
            return Node::new(Kind::IsNull { negated }, [subject]);
        }
        self.position += 1 + usize::from(negated);
        if self.eat("null") || self.eat("unknown") {
            Node::new(Kind::IsNull { negated }, [subject])
        } else if self.eat("distinct from") {
            Node::new(Kind::Distinct, [subject, self.tighter_than(Level::Is)?])?.negated_if(negated)
        } else if self.sees("true") || self.sees("false") {
            Node::new(Kind::Distinct, [subject, self.primary()?])?.negated_if(!negated)
        } else {
            Err(self.expected("NULL, TRUE, FALSE or DISTINCT FROM"))
        }
    }

    fn like(&mut self, subject: Node) -> Parsed {
        let negated = self.eat("not");
        if self.eat("between") {
            return self.between(subject)?.negated_if(negated);
        }
        if self.eat("in (") {
            let mut operands = self.list(")", Self::expression)?;
            operands.insert(0, subject);
            return Node::new(Kind::In, operands)?.negated_if(negated);
        }
        if self.eat("similar to") {
            let mut arguments = vec![self.tighter_than(Level::Like)?];
            if self.eat("escape") {
                arguments.push(self.tighter_than(Level::Like)?);
            }
            return Node::binary("~", subject, Node::call("similar_to_escape", arguments)?)?.negated_if(negated);
        }
        let operator = if self.eat("ilike") { "~~*" } else { self.expect("like").map(|()| "~~")? };
        self.right_side(subject, if negated { format!("!{operator}") } else { operator.into() }, Level::Like)
    }

    fn between(&mut self, subject: Node) -> Parsed {
        let symmetric = self.eat("symmetric");
        let low = self.tighter_than(Level::Like)?;
        self.expect("and")?;
        let high = self.tighter_than(Level::Like)?;
        let within = |low: &Node, high: &Node| {
            Node::new(
                Kind::And,
                [Node::binary(">=", subject.clone(), low.clone())?, Node::binary("<=", subject.clone(), high.clone())?],
            )
        };
        if symmetric { Node::new(Kind::Or, [within(&low, &high)?, within(&high, &low)?]) } else { within(&low, &high) }
    }

    fn zone_or_collation(&mut self, subject: Node) -> Parsed {
        if !self.eat("collate") {
            self.expect("at time zone")?;
            return Node::call("timezone", [self.tighter_than(Level::Zone)?, subject]);
        }
        self.eat("pg_catalog .");
        match self.name()?.as_str() {
            "C" | "POSIX" | "default" | "ucs_basic" => Ok(subject),
            other => Err(CompileError::Unsupported(format!("the collation {other} is not supported"))),
        }
    }

    fn postfix(&mut self, subject: Node) -> Parsed {
        if self.eat("::") {
            return Node::new(Kind::Cast(self.type_name()?), [subject]);
        }
        if self.eat(".") {
            return Node::new(Kind::Field(self.name()?), [subject]);
        }
        self.expect("[")?;
        let number = |number: i32| Node::leaf(Kind::Number(number.to_string()));
        let mut arguments = vec![subject, if self.sees(":") { number(1) } else { self.expression()? }];
        if self.eat(":") {
            arguments.push(if self.sees("]") { number(i32::MAX) } else { self.expression()? });
        }
        self.expect("]")?;
        Node::call("[]", arguments)
    }
}
