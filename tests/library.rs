//! The Rust library, used as a project's own tests would use it.

use seedbed::{ErrorKind, Mode, Seed, Transaction};
use serde::Deserialize;
use serde_json::Value;

use crate::support::{Database, case};

#[derive(Debug, Deserialize, PartialEq)]
struct Pet {
    id: i64,
    name: String,
    weight_kg: f64,
    breed_id: Option<i32>,
    breed: Option<Value>,
    #[serde(default)]
    visits: Vec<Value>,
}

fn pets() -> Seed {
    Seed::open(case("pets/seeds/default.yaml")).unwrap()
}

#[test]
fn a_factory_builds_rows_with_overrides_and_related_rows() {
    let factory = pets().factory("pets").set("name", "Bo").with_parent("breed_id").with_children("visits", 3);
    let built: Vec<Pet> = factory.build_many(20).unwrap();
    assert_eq!(built.len(), 20);
    for pet in &built {
        assert!(pet.name == "Bo" && pet.weight_kg > 0.0, "{pet:?}");
        assert_eq!(pet.breed.as_ref().unwrap()["id"], pet.breed_id.unwrap());
        assert!(pet.visits.len() == 3 && pet.visits.iter().all(|visit| visit["pet_id"] == pet.id), "{pet:?}");
    }
    assert_eq!(factory.build_many::<Pet>(20).unwrap(), built);
    assert_ne!(factory.with_seed(7).build_many::<Pet>(20).unwrap(), built);
}

#[test]
fn a_factory_takes_a_mode() {
    let factory = pets().factory("pets");
    let lengths = |mode| {
        let rows: Vec<Value> = factory.clone().with_mode(mode).build_many(60).unwrap();
        rows.iter().filter_map(|pet| Some(pet["name"].as_str()?.chars().count())).collect::<Vec<_>>()
    };
    assert_eq!(lengths(Mode::Boundary).iter().max(), Some(&40));
    assert!(lengths(Mode::Invalid).iter().any(|length| !(1..=40).contains(length)));
}

#[test]
fn a_mistake_is_an_error_that_names_it() {
    let seed = pets();
    for (factory, message) in [
        (seed.factory("pest"), "unknown table `pest`"),
        (seed.factory("pets").set("nmae", "Bo"), "`nmae`"),
        (seed.factory("pets").set("weight_kg", -1), "weight_kg"),
        (seed.factory("pets").with_trait("old"), "unknown trait `old`"),
        (seed.factory("pets").with_children("breeds", 1), "no column of breeds refers to pets"),
        (seed.factory("visits"), "a row does not fit"),
    ] {
        let error = factory.build::<Pet>().unwrap_err();
        assert!(error.message().contains(message) && error.kind() == ErrorKind::Input, "{error}");
    }
}

#[test]
fn a_transaction_loads_acts_as_users_and_leaves_nothing_behind() {
    let (database, seed) = (Database::supabase(), pets());
    let before = database.apply(case("pets/supabase/migrations")).contents();
    let mut db = Transaction::begin(&database.url).unwrap();
    db.load(&seed).unwrap();
    let visible = |db: &mut Transaction| db.query::<Pet>("select * from pets order by id", &[]).unwrap();
    assert_eq!(visible(&mut db), seed.rows::<Pet>("pets").unwrap());

    let carol = db.insert_user("carol@example.com", None).unwrap();
    db.act_as("alice").unwrap();
    assert_eq!(visible(&mut db).iter().map(|pet| pet.name.as_str()).collect::<Vec<_>>(), ["Rex", "Tom"]);
    let insert = "insert into pets (owner_id, name, weight_kg) values ($1, 'Gift', 1)";
    assert_eq!(db.execute(insert, &[&carol]).unwrap_err().sqlstate(), Some("42501"));
    db.act_as("carol@example.com").unwrap();
    assert_eq!(db.execute(insert, &[&carol]).unwrap(), 1);
    db.act_as_role("anon").unwrap();
    assert_eq!(visible(&mut db), []);
    db.stop_acting().unwrap();
    assert_eq!(visible(&mut db).len(), 4);

    drop(db);
    assert_eq!(database.contents(), before);
}

#[cfg(feature = "schemars")]
#[test]
fn a_rust_type_alone_is_enough() {
    use std::collections::BTreeMap;

    #[derive(Deserialize, schemars::JsonSchema)]
    #[serde(tag = "kind")]
    enum Shape {
        Circle { radius: f32 },
        Group { members: Vec<Shape> },
    }

    #[derive(Deserialize, schemars::JsonSchema)]
    struct Drawing {
        #[schemars(length(min = 3, max = 5))]
        title: String,
        layer: u8,
        origin: (i16, i16),
        shape: Option<Box<Shape>>,
        colours: BTreeMap<u16, char>,
    }

    fn circles(shape: &Shape) -> usize {
        match shape {
            Shape::Circle { radius } => usize::from(radius.is_finite()),
            Shape::Group { members } => members.iter().map(circles).sum(),
        }
    }

    let factory = seedbed::Factory::of::<Drawing>().unwrap().set("layer", 2).set("origin", (1, -1));
    for mode in [Mode::Valid, Mode::Boundary] {
        let drawings: Vec<Drawing> = factory.clone().with_mode(mode).build_many(50).unwrap();
        assert!(
            drawings
                .iter()
                .all(|it| (3..=5).contains(&it.title.chars().count()) && (it.layer, it.origin) == (2, (1, -1)))
        );
        assert!(drawings.iter().filter_map(|it| it.shape.as_deref()).any(|shape| circles(shape) > 0));
        assert!(drawings.iter().any(|it| !it.colours.is_empty()));
    }
}
