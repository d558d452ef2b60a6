//! Decides what JSON to make, from a shape or an example, the column's name, and limits.

use serde_json::{Map, Value as Json};

use super::{Node, SERIAL_KEY};
use crate::schema::Type;
use crate::values::generator::{Generator, Kind};
use crate::values::maker::Maker;
use crate::values::maker::choice::Choice;
use crate::values::maker::nested::Elements;
use crate::values::style::{Source, placeholders};
use crate::values::{JsonKind, JsonLimits, Limits, Style, World};

const KINDS: [JsonKind; 6] =
    [JsonKind::Object, JsonKind::Array, JsonKind::String, JsonKind::Number, JsonKind::Boolean, JsonKind::Null];

/// What a value should be like.
#[derive(Clone, Copy)]
enum Model<'a> {
    /// With `{{generator}}` in its strings.
    Shape(&'a Json),
    /// Part of a default, whose blanks are filled and whose flags vary.
    Example(&'a Json),
    None,
}

impl<'a> Model<'a> {
    fn json(self) -> Option<&'a Json> {
        match self {
            Self::Shape(json) | Self::Example(json) => Some(json),
            Self::None => None,
        }
    }

    fn part(self, part: &'a Json) -> Self {
        if let Self::Shape(_) = self { Self::Shape(part) } else { Self::Example(part) }
    }

    /// The generator, where the model is nothing but its name.
    fn generator(self) -> Option<&'static Generator> {
        let Self::Shape(Json::String(text)) = self else { return None };
        Generator::find(text.strip_prefix("{{")?.strip_suffix("}}")?.trim())
    }

    fn kind(self) -> Option<JsonKind> {
        if let Some(generator) = self.generator() {
            return Some(match generator.kind {
                Kind::Number(_) => JsonKind::Number,
                Kind::Flag(_) => JsonKind::Boolean,
                _ => JsonKind::String,
            });
        }
        Some(match self.json()? {
            Json::Object(_) => JsonKind::Object,
            Json::Array(_) => JsonKind::Array,
            Json::String(_) => JsonKind::String,
            Json::Number(_) => JsonKind::Number,
            Json::Bool(_) => JsonKind::Boolean,
            Json::Null => JsonKind::Null,
        })
    }
}

pub struct Planner {
    pub world: World,
}

impl Planner {
    pub fn column(&self, style: &Style, limits: &Limits) -> Option<Node> {
        let named = |generator: &Generator| Json::String(format!("{{{{{}}}}}", generator.name));
        match &style.source {
            Source::Shape(shape) => self.value(Model::Shape(shape), style, limits),
            Source::Example(example) if !is_blank(example) => self.value(Model::Example(example), style, limits),
            Source::Example(example) => {
                let fitting = shape_for(&style.guess_part(None, &Type::JSONB));
                let fits = Model::Shape(&fitting).kind() == Model::Example(example).kind();
                self.value(if fits { Model::Shape(&fitting) } else { Model::Example(example) }, style, limits)
            }
            Source::Generator(generator) => self.value(Model::Shape(&named(generator)), style, limits),
            _ => self.value(Model::Shape(&shape_for(style)), style, limits),
        }
    }

    fn value(&self, model: Model<'_>, style: &Style, limits: &Limits) -> Option<Node> {
        if let Some(generator @ Generator { kind: Kind::Json(_), .. }) = model.generator() {
            return self.value(Model::Shape(&shape_for(&Style::of(generator))), style, limits);
        }
        let unlimited = JsonLimits::default();
        let rules = limits.json.as_deref().unwrap_or(&unlimited);
        if let Some(choices) = &limits.choices {
            return choice(choices, model, limits, rules);
        }
        let preferred =
            [implied_kind(limits, rules), model.kind(), Some(JsonKind::String).filter(|_| model.json().is_none())];
        let kind = preferred.into_iter().flatten().chain(KINDS).find(|kind| !rules.not_kinds.contains(kind))?;
        let model = if model.kind() == Some(kind) { model } else { Model::None };
        match kind {
            JsonKind::Object => self.object(model, style, rules),
            JsonKind::Array => self.array(model, style, limits),
            JsonKind::String => self.string(model, style, limits),
            JsonKind::Number => self.number(model, style, limits),
            JsonKind::Boolean => self.flag(model, style, limits),
            JsonKind::Null => Some(Node::Literal("null".into())),
        }
    }

    fn object(&self, model: Model<'_>, style: &Style, rules: &JsonLimits) -> Option<Node> {
        let none = Map::new();
        let given = model.json().and_then(Json::as_object).unwrap_or(&none);
        let limits_of =
            |key: &str| rules.required.iter().find(|required| required.0 == key).map(|required| &required.1);
        let is_free = |key: &str| !rules.closed && !rules.forbidden.iter().any(|forbidden| forbidden == key);
        let kept = given.keys().filter(|key| is_free(key) && limits_of(key).is_none());
        let mut keys: Vec<&String> = rules.required.iter().map(|required| &required.0).chain(kept).collect();
        keys.sort_by_key(|key| given.keys().position(|other| other == *key));
        keys.dedup();
        let field = |key: &&String| {
            let model = given.get(*key).map_or(Model::None, |part| model.part(part));
            let node = self.value(
                model,
                &style.guess_part(Some(key), &Type::TEXT),
                limits_of(key).unwrap_or(&Limits::default()),
            )?;
            Some((format!("{}:", Json::from(key.as_str())), node))
        };
        let open = is_free(SERIAL_KEY) && keys.iter().all(|key| *key != SERIAL_KEY);
        let is_possible = rules.required.iter().all(|required| !rules.forbidden.contains(&required.0));
        is_possible.then_some(Node::Object { fields: keys.iter().map(field).collect::<Option<_>>()?, open })
    }

    fn array(&self, model: Model<'_>, style: &Style, limits: &Limits) -> Option<Node> {
        let items = model.json().and_then(Json::as_array).map_or(&[][..], Vec::as_slice);
        let is_free = limits.element.is_none() && limits.members.is_empty() && limits.admits_length(items.len());
        if is_free && !items.is_empty() {
            let item = |item| self.value(model.part(item), style, &Limits::default());
            return items.iter().map(item).collect::<Option<_>>().map(Node::Tuple);
        }
        let words = style.guess_part(None, &Type::TEXT);
        let element_model = items.first().map_or(Model::None, |item| model.part(item));
        let element = self.value(element_model, &words, limits.element.as_deref().unwrap_or(&Limits::default()));
        // An app may count on what a list holds, so one of unknown things stays empty.
        let usual = if words.generator().is_some() || model.json().is_none() { (1, 3) } else { (0, 0) };
        let member = |text: &String| {
            serde_json::from_str(text).unwrap_or_else(|_| Json::from(text.as_str())).to_string().into_bytes()
        };
        Elements::new(limits.members.iter().map(member).collect(), element.map(Maker::of), usual, limits)
            .map(Node::Array)
    }

    fn string(&self, model: Model<'_>, style: &Style, limits: &Limits) -> Option<Node> {
        let text = |style: &Style, limits: &Limits| Maker::new(&Type::TEXT, style, limits, self.world).map(Node::Bare);
        let pieces = match (model, model.generator()) {
            (_, Some(generator)) => vec![text(&style.with(generator), limits)?],
            (Model::Shape(Json::String(shape)), _) if limits.json.is_none() => {
                let pieces = placeholders(shape).flat_map(|(before, name)| {
                    let made = name
                        .and_then(Generator::find)
                        .and_then(|generator| text(&style.with(generator), &Limits::default()));
                    [Some(Node::Literal(before.into())), made]
                });
                pieces.flatten().collect()
            }
            (Model::Example(Json::String(example)), _) if !example.is_empty() && limits.admits_text(example) => {
                vec![Node::Literal(example.clone())]
            }
            _ => vec![text(&style.guess_part(None, &Type::TEXT), limits)?],
        };
        Some(Node::String(pieces))
    }

    fn number(&self, model: Model<'_>, style: &Style, limits: &Limits) -> Option<Node> {
        let is_free = implied_kind(limits, &JsonLimits::default()).is_none() && limits.excluded.is_empty();
        let (ty, style) = match (model.generator(), model.json()) {
            (Some(generator), _) => {
                (if is_free { generator.natural_type() } else { Type::BIGINT }, style.with(generator))
            }
            (_, Some(number)) if is_free => return Some(Node::Literal(number.to_string())),
            _ => (Type::BIGINT, style.guess_part(None, &Type::BIGINT)),
        };
        Maker::new(&ty, &style, limits, self.world).map(Node::Bare)
    }

    fn flag(&self, model: Model<'_>, style: &Style, limits: &Limits) -> Option<Node> {
        let style = match (model, model.generator()) {
            (_, Some(generator)) => Style::of(generator),
            (Model::Shape(flag), _) if limits.excluded.is_empty() => return Some(Node::Literal(flag.to_string())),
            (Model::Example(flag), _) => {
                Style::of(Generator::known(if *flag == true { "mostly_true" } else { "sometimes_true" }))
            }
            _ => style.guess_part(None, &Type::Bool),
        };
        let values = ["false", "true"].map(String::from).into_iter().filter(|value| !limits.excluded.contains(value));
        Choice::among(values.collect(), &style).map(|choice| Node::Bare(Maker::of(choice)))
    }
}

fn is_blank(json: &Json) -> bool {
    json.as_object().is_some_and(Map::is_empty) || json.as_array().is_some_and(Vec::is_empty)
}

/// The shape of a style's generator, or an ordinary one.
fn shape_for(style: &Style) -> Json {
    let shape = |generator: &Generator| {
        if let Kind::Json(shape) = generator.kind { serde_json::from_str(shape).ok() } else { None }
    };
    style.generator().and_then(shape).or_else(|| shape(Generator::known("json_metadata"))).unwrap_or_default()
}

/// The kind of value that the limits speak of.
fn implied_kind(limits: &Limits, rules: &JsonLimits) -> Option<JsonKind> {
    let affixes = limits.prefix.len() + limits.suffix.len() + limits.infixes.len();
    let signs = [
        (!rules.required.is_empty(), JsonKind::Object),
        (limits.element.is_some() || !limits.members.is_empty(), JsonKind::Array),
        (limits.min.or(limits.max).is_some() || limits.step.is_some(), JsonKind::Number),
        (affixes + limits.patterns.len() > 0 || limits.case.is_some(), JsonKind::String),
    ];
    signs.into_iter().find_map(|(holds, kind)| holds.then_some(kind))
}

/// Each choice is what `->>` gives, so it is a string unless it reads as another kind that is wanted.
fn choice(choices: &[String], model: Model<'_>, limits: &Limits, rules: &JsonLimits) -> Option<Node> {
    let spell = |text: &String| {
        let is_allowed = |kind| !rules.not_kinds.contains(&kind);
        let parsed = serde_json::from_str::<Json>(text).ok().filter(|json| !json.is_string());
        let kind = parsed.as_ref().and_then(|json| Model::Example(json).kind()).filter(|&kind| is_allowed(kind));
        match parsed.filter(|_| kind.is_some() && (kind == model.kind() || !is_allowed(JsonKind::String))) {
            Some(json) => Some(json.to_string()),
            None => is_allowed(JsonKind::String).then(|| Json::from(text.as_str()).to_string()),
        }
    };
    let values = choices.iter().filter(|text| limits.admits_text(text)).filter_map(spell).collect();
    Choice::among(values, &Style::default()).map(|choice| Node::Bare(Maker::of(choice)))
}
