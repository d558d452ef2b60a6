//! Operands: literals, names, calls, type names, and the functions that SQL gives a syntax of their own.

use super::lexer::Token;
use super::parser::{Level, Parsed, Parser};
use super::{Kind, Node, TypeName};

const AGGREGATES: [&str; 5] = ["sum", "count", "min", "max", "avg"];
/// Functions that are called without parentheses.
const BARE_FUNCTIONS: [&str; 8] = [
    "current_date",
    "current_time",
    "current_timestamp",
    "localtime",
    "localtimestamp",
    "current_user",
    "session_user",
    "current_role",
];
const RESERVED: [&str; 7] = ["and", "or", "select", "from", "when", "then", "else"];

impl Parser<'_> {
    pub fn primary(&mut self) -> Parsed {
        let kind = match self.peek(0) {
            Some(Token::Number(digits)) => Kind::Number(digits.clone()),
            Some(Token::String(text)) => Kind::String(text.clone()),
            Some(Token::Parameter(number)) => Kind::Parameter(*number),
            Some(Token::Word(word)) if word == "null" => Kind::Null,
            Some(Token::Word(word)) if word == "true" || word == "false" => Kind::Bool(word == "true"),
            Some(Token::Word(word)) if !RESERVED.contains(&word.as_str()) => return self.worded(),
            Some(Token::Quoted(_)) => return self.named(),
            Some(Token::Mark("(")) => return self.parenthesized(),
            _ => return Err(self.expected("a value")),
        };
        self.position += 1;
        Ok(Node::leaf(kind))
    }

    fn parenthesized(&mut self) -> Parsed {
        self.expect("(")?;
        let mut items = self.list(")", Self::expression)?;
        if items.len() == 1 { Ok(items.remove(0)) } else { Node::new(Kind::Row, items) }
    }

    fn worded(&mut self) -> Parsed {
        type Form<'s> = fn(&mut Parser<'s>) -> Parsed;
        let forms: [(&str, Form<'_>); 9] = [
            ("case", Self::case),
            ("array [", Self::array),
            ("row (", |parser| Node::new(Kind::Row, parser.list(")", Self::expression)?)),
            ("cast (", Self::cast),
            ("extract (", Self::extract),
            ("position (", Self::position_in),
            ("trim (", Self::trim),
            ("substring (", |parser| parser.worded_arguments("substring")),
            ("overlay (", |parser| parser.worded_arguments("overlay")),
        ];
        if let Some((_, form)) = forms.into_iter().find(|(opening, _)| self.eat(opening)) {
            return form(self);
        }
        if let Some(name) = BARE_FUNCTIONS.into_iter().find(|name| self.eat(name)) {
            return Node::call(name, if self.eat("(") { self.list(")", Self::expression)? } else { Vec::new() });
        }
        self.typed_literal().unwrap_or_else(|| self.named())
    }

    /// `interval '1 day'`.
    fn typed_literal(&mut self) -> Option<Parsed> {
        let start = self.position;
        if let Ok(name) = self.type_name()
            && matches!(self.peek(0), Some(Token::String(_)))
        {
            return Some(self.primary().and_then(|text| Node::new(Kind::Cast(name), [text])));
        }
        self.position = start;
        None
    }

    fn named(&mut self) -> Parsed {
        let (mut folded, mut written) = (Vec::new(), Vec::new());
        while folded.is_empty() || self.eat(".") {
            let quoted = matches!(self.peek(0), Some(Token::Quoted(_)));
            let name = self.name()?;
            written.push(if quoted { name.clone() } else { self.source_since(self.position - 1).into() });
            folded.push(name);
        }
        if !self.eat("(") {
            return Ok(Node::leaf(Kind::Name { folded, written }));
        }
        let (name, schema) = (folded.pop().unwrap_or_default(), folded.pop());
        if schema.is_none() && AGGREGATES.contains(&name.as_str()) {
            return Ok(Node::leaf(Kind::Aggregate { function: name, argument: self.enclosed_source()? }));
        }
        Node::new(Kind::Call { schema, name }, self.list(")", Self::argument)?)
    }

    /// The source up to the parenthesis that closes an open one.
    fn enclosed_source(&mut self) -> Parsed<String> {
        let (start, mut open) = (self.position, 0);
        while self.peek(0).is_some() && (open > 0 || !self.sees(")")) {
            open += i32::from(self.sees("(")) - i32::from(self.sees(")"));
            self.position += 1;
        }
        let source = self.source_since(start);
        self.expect(")").map(|()| source.into())
    }

    fn argument(&mut self) -> Parsed {
        if self.eat("variadic") {
            return Node::new(Kind::Variadic, [self.expression()?]);
        }
        if self.peek(1).is_some_and(|next| *next == Token::Operator("=>".into()) || *next == Token::Mark(":=")) {
            let name = self.name()?;
            self.position += 1;
            return Node::new(Kind::Named(name), [self.expression()?]);
        }
        self.expression()
    }

    fn case(&mut self) -> Parsed {
        let subject = if self.sees("when") { None } else { Some(self.expression()?) };
        let mut operands = Vec::new();
        while operands.is_empty() || self.sees("when") {
            self.expect("when")?;
            let test = self.expression()?;
            operands.push(match &subject {
                Some(subject) => Node::binary("=", subject.clone(), test)?,
                None => test,
            });
            self.expect("then")?;
            operands.push(self.expression()?);
        }
        operands.push(if self.eat("else") { self.expression()? } else { Node::leaf(Kind::Null) });
        self.expect("end")?;
        Node::new(Kind::Case, operands)
    }

    fn array(&mut self) -> Parsed {
        let items =
            self.list("]", |parser| if parser.eat("[") { parser.nested(Self::array) } else { parser.expression() })?;
        Node::new(Kind::Array, items)
    }

    fn cast(&mut self) -> Parsed {
        let value = self.expression()?;
        self.expect("as")?;
        let name = self.type_name()?;
        self.expect(")")?;
        Node::new(Kind::Cast(name), [value])
    }

    fn extract(&mut self) -> Parsed {
        let field = self.name().map(|name| Node::leaf(Kind::String(name))).or_else(|_| self.primary())?;
        self.expect("from")?;
        let value = self.expression()?;
        self.expect(")")?;
        Node::call("extract", [field, value])
    }

    fn position_in(&mut self) -> Parsed {
        let part = self.tighter_than(Level::Like)?;
        self.expect("in")?;
        let whole = self.expression()?;
        self.expect(")")?;
        Node::call("strpos", [whole, part])
    }

    fn trim(&mut self) -> Parsed {
        let side = [("leading", "ltrim"), ("trailing", "rtrim"), ("both", "btrim")]
            .into_iter()
            .find(|(word, _)| self.eat(word));
        let mut arguments = if self.sees("from") { Vec::new() } else { vec![self.expression()?] };
        let characters_first = self.eat("from");
        if !characters_first && !self.sees(")") {
            self.expect(",")?;
        }
        arguments.extend(self.list(")", Self::expression)?);
        if characters_first {
            arguments.reverse();
        }
        Node::call(side.map_or("btrim", |(_, name)| name), arguments)
    }

    /// `substring(a FROM 2 FOR 3)` and `overlay(a PLACING b FROM 2)`, or the same with commas.
    fn worded_arguments(&mut self, name: &str) -> Parsed {
        let mut arguments = vec![self.expression()?];
        if self.sees("for") {
            arguments.push(Node::leaf(Kind::Number("1".into())));
        }
        for word in ["placing", "from", "for", ",", ",", ","] {
            if self.eat(word) {
                arguments.push(self.expression()?);
            }
        }
        self.expect(")")?;
        Node::call(name, arguments)
    }

    pub fn type_name(&mut self) -> Parsed<TypeName> {
        let long_names = [("double precision", "float8"), ("character varying", "varchar"), ("bit varying", "varbit")];
        let keyword = matches!(self.peek(0), Some(Token::Word(_)));
        let mut ty = TypeName::default();
        match long_names.into_iter().find(|(long, _)| self.eat(long)) {
            Some((_, short)) => ty.name = short.into(),
            None => ty.name = self.name()?,
        }
        if self.eat(".") {
            ty.schema = Some(std::mem::replace(&mut ty.name, self.name()?));
        }
        if self.eat("(") {
            ty.modifiers = self.list(")", Self::modifier)?;
        } else if keyword && ["char", "character", "bit"].contains(&ty.name.as_str()) {
            ty.modifiers.push(1);
        }
        if self.eat("with time zone") {
            ty.name.push_str("tz");
        }
        self.eat("without time zone");
        while self.eat("[ ]") {
            ty.array = true;
        }
        Ok(ty)
    }

    fn modifier(&mut self) -> Parsed<i32> {
        let sign = if self.eat("-") { -1 } else { 1 };
        let number = if let Some(Token::Number(digits)) = self.peek(0) { digits.parse::<i32>().ok() } else { None };
        let number = number.ok_or_else(|| self.expected("a whole number"))?;
        self.position += 1;
        Ok(sign * number)
    }
}
