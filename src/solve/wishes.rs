//! Applies a seed file's rule to a column, and refuses one that contradicts the schema.

use super::given;
use super::settings::Setting;
use super::steps::Drafter;
use crate::expr::Value;
use crate::expr::calendar::DAY;
use crate::recipe::{ColumnRule, Literal, Source as Wish, Spelling};
use crate::rows::parts::{Counter, Fill, Label, Source};
use crate::rules::OneCell;
use crate::schema::{Cell, Type};
use crate::values::{Axis, Limits, Pattern, Style};
use crate::{Error, Result};

/// Weights become whole numbers, of which the heaviest is this.
const HEAVIEST: f64 = (1_u64 << 32) as f64;

impl Drafter<'_> {
    pub(super) fn apply(&mut self, setting: Setting<'_>, fill: &mut Fill) -> Result<()> {
        let rule = setting.rule;
        match &rule.source {
            None | Some(Wish::References(_)) if rule.range.is_none() => self.by_default(fill),
            Some(Wish::Value(value)) => fill.source = Some(self.weighted(fill, &[(value.clone(), 1.0)])?),
            Some(Wish::OneOf(choices)) => fill.source = Some(self.weighted(fill, choices)?),
            Some(Wish::Expression(source)) => {
                fill.source = Some(Source::Derived {
                    expr: self.extras.compile(self.problem, self.at, source)?,
                    generated: false,
                });
            }
            Some(Wish::Sequence { start, step, format }) => {
                fill.source = Some(self.sequence_of(fill, start.as_ref(), step.as_ref(), format.as_deref())?)
            }
            _ => self.restyle(rule, fill)?,
        }
        if let (Some(Wish::OneOf(_)), Some(Source::Weighted(choices))) = (&rule.source, &fill.source) {
            let choices = choices.iter().filter_map(|(cell, _)| cell.clone()).collect();
            fill.wish = Some(Limits { choices: Some(choices), ..Limits::default() });
        }
        match rule.nulls {
            Some(rate) if rate > 0.0 && !fill.nullable && !setting.is_broad => {
                return Err(self
                    .contradiction(fill, "`nulls`", "NOT NULL")
                    .help("remove `nulls`, or let the column hold NULL"));
            }
            Some(rate) => fill.null_rate = rate,
            None => {}
        }
        Ok(())
    }

    fn restyle(&self, rule: &ColumnRule, fill: &mut Fill) -> Result<()> {
        let ty = &fill.ty;
        let mut limits = Limits::default();
        if let Some((low, high)) = &rule.range {
            (limits.min, limits.max) = (Some(self.ticks(low, ty)?.1), Some(self.ticks(high, ty)?.0));
            if limits.min > limits.max {
                return Err(Error::input("this range holds no value").help("put its lower end first"));
            }
        }
        let style = match &rule.source {
            Some(Wish::Generator(name)) => Style::named(&name.value, ty).map_err(|error| error.at(&name.place))?,
            Some(Wish::Normal { mean, deviation }) => {
                Style::normal(self.ticks(mean, ty)?.0, self.distance(deviation, ty)?)
            }
            Some(Wish::Zipf { exponent }) => Style::zipf(*exponent),
            Some(Wish::Json(shape)) if matches!(ty.base(), Type::Json { .. } | Type::Text { .. }) => {
                Style::json(shape)?
            }
            Some(Wish::Json(_)) => return Err(self.contradiction(fill, "`json`", "its type")),
            Some(Wish::Pattern(_)) if !matches!(ty.base(), Type::Text { .. }) => {
                return Err(self.contradiction(fill, "`pattern`", "its type"));
            }
            Some(Wish::Pattern(source)) => {
                let bad_pattern = |reason| Error::input(format!("cannot use this pattern: {reason}"));
                limits.patterns.push(Pattern::new(&format!("^(?:{source})$")).map_err(bad_pattern)?);
                Style::uniform()
            }
            _ => Style::uniform(),
        };
        fill.wish = Some(limits.clone());
        let styled = self.styled(fill.column, style, limits);
        if styled.makers.is_empty() {
            let rules = self.problem.rules[self.at].conditions_on(fill.column).map(|rule| rule.name.as_str());
            let names: Vec<&str> = rules.chain([self.table.columns[fill.column].sql_type.as_str()]).collect();
            return Err(self.contradiction(fill, "this setting", &names.join(", ")).help("no value satisfies both"));
        }
        fill.styled = Some(styled);
        Ok(())
    }

    fn weighted(&self, fill: &Fill, choices: &[(Literal, f64)]) -> Result<Source> {
        let heaviest = choices.iter().map(|(_, weight)| *weight).fold(f64::MIN_POSITIVE, f64::max);
        let (mut sum, mut weighted) = (0, Vec::new());
        for (literal, weight) in choices.iter().filter(|(_, weight)| *weight > 0.0) {
            let cell = self.cell(literal, &fill.ty)?;
            let shown = cell.as_ref().map_or("NULL".into(), |text| format!("`{text}`"));
            let alone = OneCell { slot: fill.column, cell: cell.as_deref() };
            if let Some(broken) =
                self.problem.rules[self.at].conditions_on(fill.column).find(|rule| !rule.may_hold(&alone))
            {
                return Err(self.contradiction(fill, &shown, &broken.name));
            }
            if cell.is_none() && !fill.nullable {
                return Err(self.contradiction(fill, &shown, "NOT NULL"));
            }
            sum += (weight / heaviest * HEAVIEST) as u64 + 1;
            weighted.push((cell, sum));
        }
        Ok(Source::Weighted(weighted))
    }

    fn sequence_of(
        &self,
        fill: &Fill,
        start: Option<&Literal>,
        step: Option<&Literal>,
        format: Option<&str>,
    ) -> Result<Source> {
        let is_text = matches!(fill.ty.base(), Type::Text { .. });
        let ty = if is_text { &Type::BIGINT } else { &fill.ty };
        let axis = self.axis(ty)?;
        let is_time = matches!(ty.base(), Type::Date | Type::Timestamp { .. });
        let literal = |text: &str| Literal::Text(text.into());
        let start = match start {
            Some(start) => self.ticks(start, ty)?.0,
            None if is_time => axis.around(&Value::Timestamp(self.problem.world.now)).map_or(0, |(ticks, _)| ticks),
            None => self.ticks(&literal("1"), ty)?.0,
        };
        let step = self.distance(step.unwrap_or(&literal(if is_time { "1 day" } else { "1" })), ty)?;
        let label = is_text.then(|| label(format.unwrap_or("{n}"))).transpose()?;
        Ok(Source::Counter(Counter { axis, start, step, limits: axis.bounds(), label }))
    }

    fn cell(&self, literal: &Literal, ty: &Type) -> Result<Cell> {
        given::cell(self.blueprint, literal, ty, &Spelling::default())
    }

    fn axis(&self, ty: &Type) -> Result<Axis> {
        Axis::of(ty).ok_or_else(|| {
            Error::input("this setting needs a column of numbers, dates or times")
                .help("for text, use `one_of`, `pattern` or `gen`")
        })
    }

    /// The ticks at or below and at or above a value.
    fn ticks(&self, literal: &Literal, ty: &Type) -> Result<(i128, i128)> {
        let axis = self.axis(ty)?;
        // The end of a range may lie between the column's values, or beyond them.
        let wide = match ty.base() {
            Type::Integer { .. } | Type::Numeric(_) => &Type::Numeric(None),
            base => base,
        };
        let text = self.cell(literal, wide)?.unwrap_or_default();
        let around = Value::parse(&text, wide).ok().and_then(|value| axis.around(&value));
        around.ok_or_else(|| Error::input(format!("`{text}` is no finite value of this column")))
    }

    /// The ticks in a number, or in an interval for dates and times.
    fn distance(&self, literal: &Literal, ty: &Type) -> Result<i128> {
        match ty.base() {
            Type::Date => Ok(self.ticks(literal, &Type::Interval)?.0 / i128::from(DAY)),
            Type::Timestamp { .. } | Type::Time { .. } => Ok(self.ticks(literal, &Type::Interval)?.0),
            _ => Ok(self.ticks(literal, ty)?.0),
        }
    }

    fn contradiction(&self, fill: &Fill, setting: &str, rule: &str) -> Error {
        Error::input(format!(
            "{setting} for {}.{} contradicts {rule}",
            self.table.id(),
            self.table.columns[fill.column].name
        ))
    }
}

fn label(format: &str) -> Result<Label> {
    let parts = format.split_once("{n").and_then(|(before, rest)| Some((before, rest.split_once('}')?)));
    let label = parts.and_then(|(before, (width, after))| {
        let digits = if width.is_empty() { 0 } else { width.strip_prefix(':')?.parse::<u8>().ok()? };
        Some(Label { before: before.into(), digits: digits.into(), after: after.into() })
    });
    label.ok_or_else(|| {
        Error::input(format!("`{format}` has no place for the number")).help("write `{n}`, or `{n:4}` for four digits")
    })
}
