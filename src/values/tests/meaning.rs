//! Values fit their columns' names, and agree with each other.

use super::*;

fn named(name: &str, locale: Locale) -> Vec<String> {
    let ty = Generator::known(name).natural_type();
    values(
        &Maker::new(&ty, &Style::named(name, &ty).unwrap(), &Limits::default(), World { locale, ..world() }).unwrap(),
        60,
    )
}

fn column(table: &str, name: &str, ty: &Type, default: Option<&str>) -> Vec<String> {
    let column = Column { name: name.into(), ty: ty.clone(), default: default.map(Into::into), ..Column::default() };
    values(&Maker::new(ty, &Style::guess(table, &column), &Limits::default(), world()).unwrap(), 200)
}

fn share(texts: &[String], wanted: &str) -> f64 {
    texts.iter().filter(|text| *text == wanted).count() as f64 / texts.len() as f64
}

#[test]
fn names_suggest_their_generators() {
    let text = [
        ("users", "name", "name"),
        ("public.companies", "name", "company"),
        ("Product", "Name", "product"),
        ("product_categories", "name", "category"),
        ("blog_posts", "title", "title"),
        ("contacts", "title", "job_title"),
        ("orders", "company_name", "company"),
        ("orders", "shippingAddressLine2", "secondary_address"),
        ("invoice", "billingcity", "city"),
        ("invoice", "billing_state", "region"),
        ("orders", "status", "order_status"),
        ("jobs", "state", "job_status"),
        ("users", "AvatarURL", "avatar_url"),
        ("users", "FIRST_NAME", "first_name"),
        ("users", "ip_address", "ipv4"),
        ("comments", "body", "message"),
        ("products", "description_en", "product_description"),
        ("users", "email_frequency", "frequency"),
    ];
    let others = [
        ("items", "unit_price_usd", MONEY, "price"),
        ("items", "price_cents", Type::INT, "cents"),
        ("users", "date_of_birth", Type::Date, "birth_date"),
        ("users", "deletedAt", Type::TIMESTAMPTZ, "deleted_at"),
        ("events", "created_at", Type::BIGINT, "created_at"),
        ("users", "billing_address", Type::JSONB, "json_address"),
    ];
    for (table, column, ty, expected) in text.map(|case| (case.0, case.1, Type::TEXT, case.2)).into_iter().chain(others)
    {
        assert_eq!(guess(table, column, &ty).generator().map(|found| found.name), Some(expected), "{table}.{column}");
    }
}

#[test]
fn every_generator_writes_harmless_text_in_every_locale() {
    assert!(Generator::all().count() >= 100 && Locale::all().count() >= 10);
    for generator in Generator::all() {
        assert!(std::ptr::eq(Generator::known(generator.name), generator), "two are named {}", generator.name);
        let is_text = generator.template().is_some();
        let locales = Locale::all().take(if Style::of(generator).reads_persona() { usize::MAX } else { 1 });
        for text in locales.flat_map(|locale| named(generator.name, locale)) {
            let is_formula = is_text && text.starts_with(['=', '+', '-', '@']) && generator.name != "phone_e164";
            assert!(!text.is_empty() && text.trim() == text && !is_formula, "{} gave {text:?}", generator.name);
            assert!(text.chars().count() <= 100 || !matches!(generator.kind, generator::Kind::Code(_)), "{text}");
            if let generator::Tagging::Within { length, .. } = generator.tagging {
                assert!(text.len() <= length as usize, "{} gave {text:?}", generator.name);
            }
        }
        if let Some(generator::Template::Roster(names)) = generator.template() {
            assert!(names.iter().all(|name| name.is_ascii() && name.len() < 60 && !name.ends_with(char::is_numeric)));
        }
    }
}

#[test]
fn a_person_and_a_place_agree_with_themselves() {
    let email_shape = Pattern::new(r"^[a-z.]+@example\.(com|org|net)$").unwrap();
    for locale in Locale::all() {
        let [first, last, name, email, username, city, postcode, address, phone] =
            ["first_name", "last_name", "name", "email", "username", "city", "postcode", "address", "phone"]
                .map(|generator| named(generator, locale));
        for row in 0..first.len() {
            assert!(name[row].contains(&first[row]) && name[row].contains(&last[row]));
            assert!(email_shape.matches(&email[row]), "{}", email[row]);
            assert!(email[row].starts_with(&username[row].replace('_', ".")));
            assert!(address[row].contains(&city[row]) && address[row].contains(&postcode[row]));
            let neighbour = city.iter().position(|other| *other == city[row]).unwrap();
            assert_eq!(phone[row][..7], phone[neighbour][..7]);
        }
    }
    let [billing, shipping] = ["billing_city", "shipping_city"].map(|name| column("orders", name, &Type::TEXT, None));
    let addresses = column("orders", "billing_full_address", &Type::TEXT, None);
    assert!(addresses.iter().zip(&billing).all(|(address, city)| address.contains(city)));
    assert_ne!(billing, shipping);
}

#[test]
fn an_end_follows_its_start() {
    for names in [["starts_at", "ends_at"], ["order_date", "shipped_date"]] {
        for ty in [Type::Date, Type::TIMESTAMPTZ] {
            let [starts, ends] = names.map(|name| column("things", name, &ty, None));
            assert!(starts.iter().zip(&ends).all(|(start, end)| start < end), "{names:?}");
        }
    }
}

#[test]
fn a_slug_follows_its_name_and_the_first_names_differ() {
    for (table, name) in [("posts", "title"), ("organizations", "name"), ("categories", "name"), ("gizmos", "name")] {
        let [names, slugs] = [name, "slug"].map(|name| column(table, name, &Type::TEXT, None));
        assert!(names.iter().zip(&slugs).all(|(name, slug)| name.to_lowercase().replace(' ', "-") == *slug), "{table}");
        assert!((1..20).all(|row| !names[..row].contains(&names[row])), "{table}");
    }
}

#[test]
fn defaults_and_names_set_the_odds() {
    let statuses = column("things", "status", &Type::TEXT, Some("'draft'::text"));
    assert!(share(&statuses, "draft") > 0.4 && share(&statuses, "published") > 0.1);
    assert_eq!(share(&column("things", "status", &Type::TEXT, Some("'it''s new'::text")), "it's new"), 1.0);
    assert_eq!(share(&column("posts", "title", &Type::TEXT, Some("'Untitled'::text")), "Untitled"), 0.0);
    assert!(share(&column("things", "is_deleted", &Type::Bool, None), "t") < 0.12);
    assert!(share(&column("things", "is_active", &Type::Bool, None), "t") > 0.8);
    assert!(guess("things", "deleted_at", &Type::TIMESTAMPTZ).null_rate() > 0.8);
    assert_eq!(guess("things", "created_at", &Type::TIMESTAMPTZ).null_rate(), 0.0);
    assert!(
        column("things", "id", &Type::Uuid, Some("uuidv7()"))
            .iter()
            .all(|uuid| uuid.starts_with("01") && &uuid[14..15] == "7")
    );
}

#[test]
fn an_enum_agrees_with_the_row_where_it_can() {
    let labelled = |name: &str, labels: &[&str]| {
        let labels = labels.iter().map(|label| label.to_string()).collect();
        column("people", name, &Type::Enum { name: name.into(), labels }, None)
    };
    assert_eq!(labelled("gender", &["M", "F", "X"]), column("people", "gender", &varchar(1), None));
    assert_eq!(share(&labelled("currency", &["aud", "eur", "usd"]), "usd"), 1.0);
    assert!(share(&labelled("status", &["BANNED", "ACTIVE", "NEW", "GONE"]), "ACTIVE") > 0.4);
}

#[test]
fn json_follows_a_default_or_a_shape() {
    let default = r#"'{"theme": "dark", "alerts": {"email": true}, "city": "", "ids": []}'::jsonb"#;
    let like_default =
        Pattern::new(r#"^\{"theme":"dark","alerts":\{"email":(true|false)\},"city":"[\w ]+","ids":\[.*\]\}$"#).unwrap();
    for text in column("users", "settings", &Type::JSONB, Some(default)) {
        assert!(like_default.matches(&text), "{text}");
    }
    let shape =
        serde_json::json!({"to": "\"{{first_name}}\" <{{ email }}>", "n": "{{quantity}}", "fixed": [1.5, null, true]});
    let like_shape = Pattern::new(r#"^\{"to":"\\"\w+\\" <\S+@\S+>","n":\d+,"fixed":\[1.5,null,true\]\}$"#).unwrap();
    let makers = [Type::JSONB, Type::TEXT]
        .map(|ty| Maker::new(&ty, &Style::json(&shape).unwrap(), &Limits::default(), world()).unwrap());
    for text in makers.iter().flat_map(|maker| values(maker, 20)) {
        assert!(like_shape.matches(&text), "{text}");
    }
}

#[test]
fn unknown_and_unfitting_names_are_refused_with_a_hint() {
    assert!(Style::named("emial", &Type::TEXT).unwrap_err().to_string().contains("did you mean `email`"));
    assert!(Style::named("email", &Type::INT).unwrap_err().to_string().contains("an email address"));
    assert!(Style::json(&serde_json::json!(["{{citty}}"])).unwrap_err().to_string().contains("did you mean `city`"));
    assert!(Locale::named("ja_JJ").unwrap_err().to_string().contains("ja_JP"));
    assert_eq!(Locale::named("pt-br").unwrap().name(), "pt_BR");
}

#[test]
fn check_digits_are_right() {
    fn digits(text: &str) -> impl DoubleEndedIterator<Item = u32> {
        text.chars().map(|c| c.to_digit(10).unwrap_or(10))
    }
    let luhn = |text: &str| {
        let doubled = [0, 2, 4, 6, 8, 1, 3, 5, 7, 9];
        digits(text)
            .rev()
            .enumerate()
            .map(|(at, digit)| if at % 2 == 1 { doubled[digit as usize] } else { digit })
            .sum::<u32>()
            % 10
            == 0
    };
    let ean = |text: &str| digits(text).enumerate().map(|(at, digit)| digit * [1, 3][at % 2]).sum::<u32>() % 10 == 0;
    let isbn10 = |text: &str| digits(text).rev().zip(1..).map(|(digit, weight)| digit * weight).sum::<u32>() % 11 == 0;
    let iban = |text: &str| {
        let numbers = text[4..].chars().chain(text[..4].chars()).map(|c| c.to_digit(36).unwrap());
        numbers.fold(0, |rest, number| (rest * if number > 9 { 100 } else { 10 } + number) % 97) == 1
    };
    // Each check is first tried on a published example.
    let checks = [
        ("card_number", "4242424242424242", &luhn as &dyn Fn(&str) -> bool),
        ("isbn", "9780306406157", &ean),
        ("ean", "4006381333931", &ean),
        ("isbn10", "0306406152", &isbn10),
        ("iban", "DE89370400440532013000", &iban),
    ];
    for (generator, example, is_right) in checks {
        assert!(is_right(example));
        for text in named(generator, Locale::default()) {
            assert!(text.len() == example.len() && is_right(&text), "{generator} gave {text}");
        }
    }
}

#[test]
fn a_maker_that_says_it_draws_nothing_gives_the_same_for_any_draw() {
    let mut checked = 0;
    for generator in Generator::all() {
        let maker = Maker::new(&Type::TEXT, &Style::of(generator), &Limits::default(), world()).unwrap();
        for row in (0..200).filter(|_| !maker.draws()) {
            let cue = Cue { tag: (row % 2 == 0).then_some(row), ..cue(row) };
            let undrawn = written(|out| maker.write(Cue { draw: Draw::default(), ..cue }, out));
            assert_eq!(undrawn, written(|out| maker.write(cue, out)), "{}", generator.name);
            checked += 1;
        }
    }
    assert!(checked > 0);
}
