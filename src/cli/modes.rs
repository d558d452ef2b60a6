//! The flags that adjust a mode, and what is said about it.

use clap::Args;

use super::console::{self, counted};
use crate::modes::{Layer, Tuning};
use crate::rows::Blueprint;

#[derive(Args, Clone, Default)]
pub struct TuningArgs {
    /// Break only these: type, not_null, length, range, enum, format, check, partition, unique, exclusion, foreign_key, or constraints by name [default: all but the keys]
    #[arg(long = "break", value_name = "RULE,...", value_delimiter = ',', help_heading = HEADING)]
    breaks: Vec<String>,

    /// Put a marker such as __invalid:range__ in place of wrong values of every type, not only of text
    #[arg(long, help_heading = HEADING)]
    markers: bool,

    /// In the mixed mode, also break this share of the later rows, as in 0.1 or 10%
    #[arg(long, value_name = "SHARE", value_parser = parse_share, help_heading = HEADING)]
    invalid_rate: Option<f64>,

    /// Give each record an _expected field with the error that it must raise
    #[arg(long, help_heading = HEADING)]
    annotate: bool,

    /// Make as few rows as reach every limit and choice or, with --mode invalid, every rule; mixed does both
    #[arg(long, help_heading = HEADING)]
    cover: bool,

    /// In the boundary mode, also write text that a spreadsheet would run as a formula
    #[arg(long, help_heading = HEADING)]
    formulas: bool,
}

const HEADING: &str = "Modes";

impl TuningArgs {
    pub fn get(&self) -> Tuning {
        let Self { markers, annotate, cover, formulas, .. } = *self;
        let (breaks, invalid_rate) = (self.breaks.clone(), self.invalid_rate.unwrap_or(0.0));
        Tuning { breaks, markers, invalid_rate, annotate, cover, formulas }
    }
}

fn parse_share(text: &str) -> Result<f64, &'static str> {
    let (number, whole) = text.strip_suffix('%').map_or((text, 1.0), |number| (number, 100.0));
    let share = number.trim().parse::<f64>().ok().map(|number| number / whole);
    share.filter(|share| (0.0..=1.0).contains(share)).ok_or("expected a share from 0 to 1, as in 0.1 or 10%")
}

pub fn report_coverage(blueprint: &Blueprint) {
    let Some(layer) = Layer::of(blueprint).filter(|layer| layer.tuning.cover) else { return };
    let (reached, missed): (Vec<_>, Vec<_>) = layer.coverage(blueprint).into_iter().partition(|it| it.is_reached);
    let all = counted((reached.len() + missed.len()) as u64, "target");
    console::status(format!("Reached {} of {all}", reached.len()));
    missed.iter().for_each(|target| console::status(format!("  not reached: {target}")));
}
