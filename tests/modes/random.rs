//! Random schemas, on which Postgres must agree with us in all four modes.
//!
//! `SEED_RANDOM_SCHEMAS=100` tries more of them. A failure prints the schema.

use super::Subject;

const PRELUDE: &str = "
create type mood as enum ('sad', 'calm', 'glad');
create domain percent as numeric(5, 2) check (value between 0 and 100);
create domain handle as varchar(12) not null check (value ~ '^[a-z]+$') check (length(value) > 2);";

/// Types with the CHECKs that suit them. In a CHECK, `@` is the column, and `#` and `%%` a low and a high number.
const COLUMNS: &[(&str, &[&str])] = &[
    ("smallint", &["@ > #", "@ between # and %%", "@ <> 0", "@ in (1, 2, #)", "@ % # = 0"]),
    ("integer", &["@ >= 0", "@ < # or @ > %%", "abs(@) <= %%", "@ * 2 < %%"]),
    ("bigint", &["@ > -#", "@ is null or (@ >= # and @ <= %%)"]),
    ("numeric(8, 2)", &["@ > 0", "@ between 0.# and %%.5", "@ <= %%"]),
    ("numeric", &["@ >= #", "@ > 0 and @ < 1"]),
    ("real", &["@ >= 0", "@ < %%.1"]),
    ("double precision", &["@ between -# and %%", "@ > 0"]),
    (
        "text",
        &["length(@) between # and %%", "@ <> ''", "@ in ('new', 'old', 'it''s')", "@ like 'ref-%'", "@ = lower(@)"],
    ),
    ("varchar(40)", &["@ ~ '^[A-Z]{2}[0-9]{2,5}$'", "length(btrim(@)) >= #", "@ !~ '\\s'", "@ ~* '^[a-z]+\\.[a-z]+$'"]),
    ("char(3)", &["@ = upper(@)", "@ in ('EUR', 'USD')"]),
    ("boolean", &["@ is not null"]),
    ("uuid", &[]),
    ("date", &["@ >= '2020-01-0#'", "@ <= current_date", "@ between '2001-02-03' and '2004-05-06'"]),
    ("timestamptz", &["@ > '2000-01-01'", "@ < now()"]),
    ("timestamp(0)", &["@ < '2030-01-0#'"]),
    ("time", &["@ between '0#:00' and '18:00'"]),
    ("interval", &["@ > '0'", "@ <= '%% days'"]),
    ("bytea", &["octet_length(@) = #", "length(@) <= %%"]),
    ("bit varying(5)", &[]),
    ("inet", &[]),
    ("jsonb", &["jsonb_typeof(@) = 'object'", "@ ? 'kind'", "jsonb_typeof(@) = 'array'"]),
    ("text[]", &["cardinality(@) <= #", "cardinality(@) > 0", "@ <@ array['a', 'b']"]),
    ("integer[]", &["array_length(@, 1) = #"]),
    ("mood", &["@ <> 'sad'", "@ > 'sad'"]),
    ("mood[]", &[]),
    ("percent", &["@ <> 50"]),
    ("percent[]", &[]),
    ("handle", &[]),
    ("daterange", &["not isempty(@)"]),
];

/// Columns that a rule ties together, each name starting with `@`.
const GROUPS: &[&str] = &[
    "@a date not null, @b date, check (@b > @a)",
    "@a timestamptz, @b timestamptz not null, check (@b between @a and @a + interval '# hours')",
    "@a int not null check (@a >= 0), @b int not null, check (@a <= @b), check (@b < %%)",
    "@a mood not null, @b text, check ((@a = 'glad') = (@b is not null))",
    "@a int, @b text, @c boolean, check (num_nonnulls(@a, @b, @c) = 1)",
    "@a smallint not null, @b smallint not null, @c int not null, check (@c = @a::int + @b)",
    "@a int not null, @b int not null, @_computed int generated always as (@a * @b) stored check (@_computed >= 0)",
    "@a varchar(20) not null, @_computed text generated always as (lower(@a)) stored unique",
    "@a boolean not null, @b numeric(6, 1), check (case when @a then @b > # else @b is null end)",
    "@a text not null unique",
    "@a varchar(8) unique, @b int unique",
    "@a smallint not null, @b text not null, unique (@a, @b)",
    "@a daterange not null, exclude using gist (@a with &&)",
];

/// SplitMix64.
struct Dice(u64);

impl Dice {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ mixed >> 31) % bound as u64) as usize
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    fn fill(&mut self, template: &str, name: &str) -> String {
        let (low, high) = ((2 + self.below(7)).to_string(), (20 + self.below(200)).to_string());
        template.replace('@', name).replace(&format!("<{name} "), "<@ ").replace('#', &low).replace("%%", &high)
    }

    fn column(&mut self, name: &str) -> String {
        let (ty, checks) = self.pick(COLUMNS);
        let check = if checks.is_empty() || self.below(4) == 0 {
            String::new()
        } else {
            format!(" check ({})", self.pick(checks))
        };
        let definition = format!("@ {ty}{}{check}", self.pick(&["", " not null"]));
        self.fill(&definition, name)
    }

    fn table(&mut self, number: usize) -> String {
        let mut parts = vec!["id serial primary key".to_owned()];
        for place in 0..if number == 0 { 0 } else { self.below(3) } {
            let required = self.pick(&["", " not null"]);
            parts.push(format!("parent{place} int{required} references t{}", self.below(number)));
        }
        for place in 0..2 + self.below(5) {
            parts.push(self.column(&format!("c{place}")));
        }
        for place in 0..self.below(3) {
            let group = self.pick(GROUPS);
            parts.push(self.fill(group, &format!("g{place}")));
        }
        format!("\ncreate table t{number} (\n  {}\n);", parts.join(",\n  "))
    }
}

#[test]
fn postgres_agrees_in_all_four_modes() {
    let schemas = std::env::var("SEED_RANDOM_SCHEMAS").map_or(3, |count| count.parse().unwrap());
    for seed in 0..schemas {
        let mut dice = Dice(seed);
        let schema: String = [PRELUDE.to_owned()].into_iter().chain((0..8).map(|number| dice.table(number))).collect();
        let outcome = std::panic::catch_unwind(|| agree_on(&schema, seed));
        assert!(outcome.is_ok(), "with seed {seed}, on this schema:\n{schema}");
    }
}

fn agree_on(schema: &str, seed: u64) {
    let subject = Subject::with(schema, &format!("seed: {seed}\ncount: 40"));
    let valid = subject.seeded("--strict").contents();
    subject.validates_as_planted("csv", "");

    let boundary = subject.seeded("--mode boundary").contents();
    assert!(boundary != valid, "no row is on a limit");
    for format in ["json", "csv"] {
        assert!(subject.filled_from(format, "--mode boundary").contents() == boundary, "{format} differs from SQL");
        subject.validates_as_planted(format, "--mode boundary");
        subject.validates_as_planted(format, "--mode invalid");
    }

    assert!(subject.keeps_its_promises("--mode invalid").len() > 200);
    assert_eq!(subject.seeded("--mode invalid").contents(), "");
    let with_keys = "--mode mixed --invalid-rate 0.3 --break check,not_null,unique,exclusion,foreign_key";
    assert!(subject.seeded(with_keys).contents() == valid, "mixed leaves other rows than valid");
    subject.validates_as_planted("json", with_keys);
}
