//! `seed generators`.

use std::fmt::Write;

use clap::Args;

use super::console;
use crate::recipe::Recipe;
use crate::values::{Cue, Generator, Limits, Locale, Maker, StreamKey, Style, World};
use crate::{Error, Result};

const WIDEST_SAMPLE: usize = 60;

#[derive(Args)]
pub struct Generators {
    /// List only the generators whose name or description holds this text
    #[arg(value_name = "TEXT")]
    filter: Option<String>,

    /// The language and country of the samples, such as de_DE
    #[arg(long, default_value = "en_US")]
    locale: String,
}

impl Generators {
    pub fn run(self) -> Result<()> {
        let recipe = Recipe::default();
        let key = StreamKey::root(&recipe.seed);
        let world = World { locale: Locale::named(&self.locale)?, now: recipe.now, seed: key.draw() };
        let filter = self.filter.unwrap_or_default().to_lowercase();
        let is_wanted = |generator: &&Generator| {
            generator.name.contains(&filter) || generator.about.to_lowercase().contains(&filter)
        };
        let width = Generator::all().map(|generator| generator.name.len()).max().unwrap_or(0);
        let mut listing = String::new();
        for (topic, generators) in
            Generator::topics().filter(|(_, generators)| generators.iter().any(|generator| is_wanted(&generator)))
        {
            _ = writeln!(listing, "{topic}");
            for generator in generators.iter().filter(is_wanted) {
                _ = writeln!(
                    listing,
                    "  {:width$}  {}: {}",
                    generator.name,
                    generator.about,
                    sample(generator, key, world)?
                );
            }
            listing.push('\n');
        }
        if listing.is_empty() {
            return Err(Error::unknown("generator", &filter, Generator::all().map(|generator| generator.name)));
        }
        let locales: Vec<&str> = Locale::all().map(Locale::name).collect();
        console::print(format!("{listing}Locales: {}\n", locales.join(" ")))
    }
}

/// All samples share a persona, so they show how the columns of a row agree.
fn sample(generator: &Generator, key: StreamKey, world: World) -> Result<String> {
    let ty = generator.natural_type();
    let draw = key.child(generator.name).draw();
    let cue = Cue { draw, persona: key.child("persona").draw(), column: draw, turn: Some(0), tag: None };
    let mut bytes = Vec::new();
    if let Some(maker) = Maker::new(&ty, &Style::named(generator.name, &ty)?, &Limits::default(), world) {
        maker.write(cue, &mut bytes);
    }
    let text = String::from_utf8_lossy(&bytes).replace('\n', " ");
    Ok(match text.char_indices().nth(WIDEST_SAMPLE) {
        Some((end, _)) => format!("{}...", text[..end].trim_end()),
        None => text,
    })
}
