//! Turns the keywords of one schema into rules and notes.

use serde_json::Value;

use super::compile::Anchors;
use super::resources::Location;
use super::{
    Bound, Compiler, Draft, GENERATOR_KEYWORD, Id, Kinds, Members, Node, Notes, Number, Problem, REFERENCE_KEYWORD,
    Rule, Size,
};

const HONOURED: &str = "$dynamicRef $recursiveRef $ref additionalItems additionalProperties allOf anyOf const contains \
    dependencies dependentRequired dependentSchemas else enum exclusiveMaximum exclusiveMinimum if items maxContains \
    maxItems maxLength maxProperties maximum minContains minItems minLength minProperties minimum multipleOf not oneOf \
    pattern patternProperties prefixItems properties propertyNames required then type unevaluatedItems \
    unevaluatedProperties uniqueItems";

/// These reject no value.
const DESCRIPTIVE: &str = "$anchor $comment $defs $dynamicAnchor $id $recursiveAnchor $schema $vocabulary \
    contentEncoding default definitions deprecated description discriminator example examples externalDocs format id \
    markdownDescription nullable readOnly summary title writeOnly xml";

/// In Swagger, these stand among a parameter's rules, and say where and how it is sent.
const OF_PARAMETERS: [&str; 4] = ["allowEmptyValue", "in", "name", "required"];

pub fn is_keyword(keyword: &str) -> bool {
    HONOURED.split(' ').chain(DESCRIPTIVE.split(' ')).any(|known| known == keyword)
}

pub(super) struct Keywords<'a, 'b> {
    pub compiler: &'a mut Compiler<'b>,
    pub schema: &'a Value,
    pub at: &'a Location,
    pub anchors: &'a Anchors,
    draft: Draft,
    rules: Vec<Rule>,
}

type Read<T = ()> = Result<T, Problem>;

impl<'a, 'b> Keywords<'a, 'b> {
    pub fn read(
        compiler: &'a mut Compiler<'b>,
        schema: &'a Value,
        at: &'a Location,
        anchors: &'a Anchors,
    ) -> Read<Node> {
        let (pointer, draft) = (compiler.resources.pointer(at), compiler.resources.around(at).draft);
        match schema {
            Value::Object(_) => {}
            Value::Bool(true) => return Ok(Node { pointer, ..Node::default() }),
            Value::Bool(false) => return Ok(Node { pointer, rules: vec![Rule::Type(Kinds::NONE)], ..Node::default() }),
            _ => return Err(compiler.problem(at, "a schema must be an object, `true` or `false`")),
        }
        let mut keywords = Self { compiler, schema, at, anchors, draft, rules: Vec::new() };
        let is_only_reference = draft < Draft::Modern && schema.get("$ref").is_some();
        keywords.remark_on_the_rest(is_only_reference);
        if is_only_reference {
            keywords.references()?;
        } else {
            let groups = [Self::values, Self::sizes, Self::references, Self::arrays, Self::objects, Self::combinations];
            groups.into_iter().try_for_each(|group| group(&mut keywords))?;
        }
        let notes = keywords.notes()?;
        Ok(Node { pointer, rules: keywords.rules, notes })
    }

    fn remark_on_the_rest(&mut self, is_only_reference: bool) {
        for (keyword, value) in self.schema.as_object().into_iter().flatten() {
            let is_rule = || keyword != "$ref" && HONOURED.split(' ').any(|known| known == keyword);
            let remark = match keyword.as_str() {
                extension if extension.starts_with("x-") => continue,
                "collectionFormat" => continue,
                own if self.schema["in"].is_string() && OF_PARAMETERS.contains(&own) => continue,
                "contentMediaType" | "contentSchema" if self.holds_json() => continue,
                "$schema" if value.as_str().and_then(Draft::named).is_none() => {
                    "this `$schema` is not a known draft, and is read as 2020-12".into()
                }
                "nullable" if self.draft != Draft::OpenApi && *value == true => {
                    "`nullable` belongs to OpenAPI 3.0 and is not honoured here; add \"null\" to `type`".into()
                }
                "contentMediaType" if ["text/plain", "application/octet-stream"].iter().any(|any| value == any) => {
                    continue;
                }
                "required" if value.is_boolean() => "`required` is not honoured unless it is a list of names".into(),
                _ if is_only_reference && is_rule() => {
                    format!("`{keyword}` is not honoured: this draft ignores whatever stands beside `$ref`")
                }
                _ if is_keyword(keyword) => continue,
                directive if directive.starts_with('@') => format!("the directive `{directive}` is not honoured"),
                _ => match HONOURED.split(' ').find(|known| strsim::jaro_winkler(known, keyword) > 0.92) {
                    Some(nearest) => format!("the keyword `{keyword}` is not honoured; did you mean `{nearest}`?"),
                    None => format!("the keyword `{keyword}` is not honoured"),
                },
            };
            let problem = self.compiler.problem(&self.at.child(keyword), remark);
            self.compiler.remarks.push(problem);
        }
    }

    fn values(&mut self) -> Read {
        if let Some(types) = self.schema.get("type") {
            let listed = types.as_array().map_or(std::slice::from_ref(types), Vec::as_slice);
            let kinds: Kinds = listed.iter().map(|name| self.kind(name)).collect::<Read<_>>()?;
            let is_nullable = self.draft == Draft::OpenApi && (self.is_set("nullable") || self.is_set("x-nullable"));
            self.rules.push(Rule::Type(if is_nullable { kinds | Kinds::NULL } else { kinds }));
        }
        let choices = self.get("enum", "a list", Value::as_array)?;
        self.rules.extend(choices.cloned().map(Rule::Enum));
        self.rules.extend(self.schema.get("const").map(|only| Rule::Enum(vec![only.clone()])));
        self.bounds("minimum", "exclusiveMinimum", Rule::Minimum)?;
        self.bounds("maximum", "exclusiveMaximum", Rule::Maximum)?;
        let step = self.get("multipleOf", "a number above 0", |step| Number::of(step).filter(|&n| n > Number::ZERO))?;
        self.rules.extend(step.map(Rule::MultipleOf));
        if let Some(source) = self.get("pattern", "a string", Value::as_str)? {
            self.rules.push(Rule::Pattern(self.compiler.pattern(source, &self.at.child("pattern"))?));
        }
        Ok(())
    }

    fn kind(&self, name: &Value) -> Read<Kinds> {
        // YAML reads an unquoted `null` as no value at all, and Swagger has files.
        let name = if name.is_null() { "null" } else { name.as_str().unwrap_or_default() };
        let name = if name == "file" && self.draft == Draft::OpenApi { "string" } else { name };
        let found = Kinds::NAMED.into_iter().find(|(known, _)| *known == name);
        let expected = || self.wrong("type", &format!("one of {}", Kinds::NAMED.map(|(name, _)| name).join(", ")));
        found.map(|(_, kinds)| kinds).ok_or_else(expected)
    }

    /// Up to draft 4 the exclusive keyword is a flag on the other one.
    fn bounds(&mut self, inclusive: &str, exclusive: &str, rule: fn(Bound) -> Rule) -> Read {
        if let Some(value) = self.get(inclusive, "a number", Number::of)? {
            self.rules.push(rule(Bound { value, exclusive: self.is_set(exclusive) }));
        }
        if !self.schema[exclusive].is_boolean()
            && let Some(value) = self.get(exclusive, "a number", Number::of)?
        {
            self.rules.push(rule(Bound { value, exclusive: true }));
        }
        Ok(())
    }

    fn sizes(&mut self) -> Read {
        for size in Size::ALL {
            let (least, most) = (self.count(size.keywords().0)?, self.count(size.keywords().1)?);
            self.rules.extend(least.map(|least| Rule::AtLeast(size, least)));
            self.rules.extend(most.map(|most| Rule::AtMost(size, most)));
        }
        Ok(())
    }

    fn references(&mut self) -> Read {
        for keyword in ["$ref", "$dynamicRef", "$recursiveRef"] {
            let Some(reference) = self.get(keyword, "a string", Value::as_str)? else { continue };
            let mut target = self.compiler.resolve(self.at, keyword, reference)?;
            let anchor = reference.split_once('#').map_or("", |(_, fragment)| fragment);
            if keyword != "$ref" && self.compiler.resources.around(&target).dynamic_anchors.contains_key(anchor) {
                target = self.anchors.get(anchor).cloned().unwrap_or(target);
            }
            self.rules.push(Rule::Ref(self.compiler.reserve(target, self.anchors)));
        }
        Ok(())
    }

    fn arrays(&mut self) -> Read {
        let (first, rest) = match self.schema["items"].is_array() {
            true => (self.list("items")?, self.one("additionalItems")),
            false => (self.list("prefixItems")?, self.one("items")),
        };
        if first.is_some() || rest.is_some() {
            self.rules.push(Rule::Items { first: first.unwrap_or_default(), rest });
        }
        if self.get("uniqueItems", "true or false", Value::as_bool)? == Some(true) {
            self.rules.push(Rule::UniqueItems);
        }
        if let Some(schema) = self.one("contains") {
            let (min, max) = (self.count("minContains")?.unwrap_or(1), self.count("maxContains")?);
            self.rules.push(Rule::Contains { schema, min, max });
        }
        Ok(())
    }

    fn objects(&mut self) -> Read {
        let mut members = Members { rest: self.one("additionalProperties"), ..Members::default() };
        for (name, at) in self.entries("properties")? {
            members.named.insert(name.clone(), self.compiler.reserve(at, self.anchors));
        }
        for (source, at) in self.entries("patternProperties")? {
            members.patterns.push((self.compiler.pattern(source, &at)?, self.compiler.reserve(at, self.anchors)));
        }
        if members != Members::default() {
            self.rules.push(Rule::Properties(Box::new(members)));
        }
        if !self.schema["required"].is_boolean() {
            let required = self.get("required", "a list of names", names)?;
            self.rules.extend(required.filter(|names| !names.is_empty()).map(Rule::Required));
        }
        let property_names = self.one("propertyNames");
        self.rules.extend(property_names.map(Rule::PropertyNames));
        for keyword in ["dependencies", "dependentRequired", "dependentSchemas"] {
            for (name, at) in self.entries(keyword)? {
                let schema = match names(&self.schema[keyword][name]) {
                    Some(others) => self.implied(&at, vec![Rule::Required(others)]),
                    None => self.compiler.reserve(at, self.anchors),
                };
                self.rules.push(Rule::Dependent(name.clone(), schema));
            }
        }
        Ok(())
    }

    fn combinations(&mut self) -> Read {
        let parts = self.list("allOf")?;
        self.rules.extend(parts.map(Rule::AllOf));
        for (keyword, rule) in [("anyOf", Rule::AnyOf as fn(_) -> _), ("oneOf", Rule::OneOf)] {
            if let Some(branches) = self.list(keyword)? {
                let branches = self.tag_branches(keyword, branches)?;
                self.rules.push(rule(branches));
            }
        }
        if let Some(condition) = self.one("if") {
            let (then, otherwise) = (self.one("then"), self.one("else"));
            self.rules.push(Rule::If { condition, then, otherwise });
        }
        for (keyword, rule) in [
            ("not", Rule::Not as fn(_) -> _),
            ("unevaluatedItems", Rule::UnevaluatedItems),
            ("unevaluatedProperties", Rule::UnevaluatedProperties),
        ] {
            let schema = self.one(keyword);
            self.rules.extend(schema.map(rule));
        }
        Ok(())
    }

    fn notes(&mut self) -> Read<Notes> {
        let listed = self.schema["examples"].as_array().into_iter().flatten();
        let examples = listed.chain(self.schema.get("example"));
        let format = self.get("format", "a string", Value::as_str)?;
        Ok(Notes {
            format: format.or(self.schema["contentEncoding"].as_str()).map(Into::into),
            generator: self.get(GENERATOR_KEYWORD, "a generator's name", Value::as_str)?.map(Into::into),
            references: self.get(REFERENCE_KEYWORD, "a table's name", Value::as_str)?.map(Into::into),
            content: self.content(),
            examples: examples.filter(|value| value.is_string() || value.is_number()).cloned().collect(),
            tag: self.inherited_tag()?.map(Box::new),
            read_only: self.is_set("readOnly"),
            write_only: self.is_set("writeOnly"),
        })
    }

    fn holds_json(&self) -> bool {
        self.schema["contentMediaType"].as_str().is_some_and(|media_type| media_type.ends_with("json"))
    }

    fn content(&mut self) -> Option<Id> {
        self.holds_json().then(|| {
            self.one("contentSchema").unwrap_or_else(|| self.implied(&self.at.child("contentMediaType"), Vec::new()))
        })
    }

    /// A schema that the keyword at `at` stands for without spelling it out.
    pub fn implied(&mut self, at: &Location, rules: Vec<Rule>) -> Id {
        self.compiler.push(Node { pointer: self.compiler.resources.pointer(at), rules, notes: Notes::default() })
    }

    fn one(&mut self, keyword: &str) -> Option<Id> {
        self.schema.get(keyword).map(|_| self.compiler.reserve(self.at.child(keyword), self.anchors))
    }

    fn list(&mut self, keyword: &str) -> Read<Option<Vec<Id>>> {
        let Some(schemas) = self.get(keyword, "a list of schemas", Value::as_array)? else { return Ok(None) };
        let list = self.at.child(keyword);
        let reserve = |index: usize| self.compiler.reserve(list.child(&index.to_string()), self.anchors);
        Ok(Some((0..schemas.len()).map(reserve).collect()))
    }

    fn entries(&self, keyword: &str) -> Read<Vec<(&'a String, Location)>> {
        let Some(entries) = self.get(keyword, "an object", Value::as_object)? else { return Ok(Vec::new()) };
        let parent = self.at.child(keyword);
        Ok(entries.keys().map(|name| (name, parent.child(name))).collect())
    }

    fn count(&self, keyword: &str) -> Read<Option<u64>> {
        self.get(keyword, "a whole number of 0 or more", |value| {
            let count = Number::of(value).filter(|&count| count.is_whole() && count >= Number::ZERO)?;
            Some(u64::try_from(count.ticks_around(0).0).unwrap_or(u64::MAX))
        })
    }

    fn is_set(&self, keyword: &str) -> bool {
        self.schema[keyword] == true
    }

    fn get<T>(&self, keyword: &str, expected: &str, read: impl FnOnce(&'a Value) -> Option<T>) -> Read<Option<T>> {
        let value = self.schema.get(keyword).filter(|value| !value.is_null());
        value.map(|value| read(value).ok_or_else(|| self.wrong(keyword, expected))).transpose()
    }

    fn wrong(&self, keyword: &str, expected: &str) -> Problem {
        self.compiler.problem(&self.at.child(keyword), format!("`{keyword}` must be {expected}"))
    }
}

fn names(list: &Value) -> Option<Vec<String>> {
    list.as_array()?.iter().map(|name| name.as_str().map(Into::into)).collect()
}
