//! Recognises text that a trigger built from the source row: `split_part(email, '@', 1) || '''s team'`.

use super::origins::Series;
use crate::schema::{Table, Type, quote_name, quote_text};

/// An expression over the source row, and its value in each take.
struct Term {
    sql: String,
    values: Vec<String>,
}

/// An expression that gives `wanted` in every take. Its fixed parts are all found in the triggers' `code`.
pub fn find<'a>(
    source: &Table,
    series: &dyn Fn(usize) -> Series<'a>,
    wanted: &Series<'_>,
    code: &str,
) -> Option<String> {
    let wanted: Vec<&str> = wanted.iter().copied().collect::<Option<_>>()?;
    let mut terms: Vec<Term> =
        (0..source.columns.len()).flat_map(|at| terms_of(source, at, &series(at), code)).collect();
    terms.retain(|term| term.values.iter().any(|value| *value != term.values[0]));
    // The longest match explains the most: a full name rather than the first name in it.
    terms.sort_by_key(|term| std::cmp::Reverse(term.values.iter().map(String::len).sum::<usize>()));
    let parts = explain(&wanted, &terms, code, 3)?;
    terms.iter().any(|term| parts.contains(&term.sql)).then(|| parts.join(" || "))
}

/// The parts that, joined, give each of `wanted`, using at most `most_terms` terms.
fn explain(wanted: &[&str], terms: &[Term], code: &str, most_terms: u8) -> Option<Vec<String>> {
    if wanted.iter().all(|text| *text == wanted[0]) {
        let is_spelled = code.contains(&wanted[0].replace('\'', "''")) || code.contains(wanted[0]);
        return is_spelled
            .then(|| wanted.iter().take(1).filter(|text| !text.is_empty()).map(|it| quote_text(it)).collect());
    }
    terms.iter().filter(|_| most_terms > 0).find_map(|term| {
        let sides = wanted.iter().zip(&term.values).map(|(text, value)| text.split_once(value.as_str()));
        let (before, after): (Vec<&str>, Vec<&str>) = sides.collect::<Option<_>>()?;
        let (before, after) =
            (explain(&before, terms, code, most_terms - 1)?, explain(&after, terms, code, most_terms - 1)?);
        Some([before, vec![term.sql.clone()], after].concat())
    })
}

fn terms_of(source: &Table, at: usize, series: &Series<'_>, code: &str) -> Vec<Term> {
    let column = &source.columns[at];
    let Some(values) = series.iter().copied().collect::<Option<Vec<&str>>>() else { return Vec::new() };
    let (name, texts) = (quote_name(&column.name), values.iter().map(|&value| value.to_owned()).collect());
    let plain = match column.ty.base() {
        Type::Json { .. } => fields_of(&name, &values, code),
        Type::Text { .. } => vec![Term { sql: name, values: texts }],
        Type::Uuid | Type::Integer { .. } | Type::Enum { .. } => {
            vec![Term { sql: format!("{name}::text"), values: texts }]
        }
        _ => Vec::new(),
    };
    let forms: Vec<Term> = plain.iter().flat_map(forms_of).collect();
    plain.into_iter().chain(forms).collect()
}

/// The keys that the code names, and that hold text in every take.
fn fields_of(column: &str, values: &[&str], code: &str) -> Vec<Term> {
    let objects: Vec<serde_json::Value> =
        values.iter().map(|text| serde_json::from_str(text).unwrap_or_default()).collect();
    let field = |key: &String| {
        let values = objects.iter().map(|object| object[key].as_str().map(str::to_owned)).collect::<Option<_>>()?;
        Some(Term { sql: format!("({column} ->> {})", quote_text(key)), values })
    };
    objects[0]
        .as_object()
        .into_iter()
        .flat_map(|object| object.keys())
        .filter(|key| code.contains(*key))
        .filter_map(field)
        .collect()
}

/// What triggers commonly make of a value, where that changes it.
fn forms_of(term: &Term) -> Vec<Term> {
    type Form = (&'static str, fn(&str) -> String);
    const FORMS: &[Form] = &[
        ("split_part({}, '@', 1)", |text| text.split('@').next().unwrap_or_default().to_owned()),
        ("split_part({}, ' ', 1)", |text| text.split(' ').next().unwrap_or_default().to_owned()),
        ("lower({})", str::to_ascii_lowercase),
        ("upper({})", str::to_ascii_uppercase),
        ("replace({}, '-', '')", |text| text.replace('-', "")),
        ("replace(lower({}), ' ', '-')", |text| text.to_ascii_lowercase().replace(' ', "-")),
        ("left({}, 8)", |text| text.chars().take(8).collect()),
    ];
    let apply = |(sql, form): &Form| Term {
        sql: sql.replace("{}", &term.sql),
        values: term.values.iter().map(|value| form(value)).collect(),
    };
    FORMS.iter().map(apply).filter(|form| form.values != term.values).collect()
}
