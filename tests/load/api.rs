//! `--url`. No package holds Supabase Auth, so its admin route is a mock; sign-in and Storage run on `@supabase/lite`.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::SeqCst};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::App;
use crate::support::{Database, Lite, Sandbox};

/// `POST /auth/v1/admin/users`, which stores users as Auth does, so that sign-up triggers fire.
struct Admin<'a> {
    db: &'a Database,
    /// Answers the request with this number in place of the route, with a status line and any headers.
    fault: fn(u32) -> Option<&'static str>,
    requests: AtomicU32,
    open: AtomicU32,
    most_open: AtomicU32,
}

impl<'a> Admin<'a> {
    fn new(db: &'a Database, fault: fn(u32) -> Option<&'static str>) -> Self {
        Self { db, fault, requests: 0.into(), open: 0.into(), most_open: 0.into() }
    }

    fn serve<T: Send>(&self, client: impl FnOnce(&str) -> T + Send) -> T {
        let (listener, is_done) = (TcpListener::bind("127.0.0.1:0").unwrap(), AtomicBool::new(false));
        let address = listener.local_addr().unwrap();
        std::thread::scope(|scope| {
            scope.spawn(|| {
                for stream in listener.incoming().take_while(|_| !is_done.load(SeqCst)) {
                    scope.spawn(|| self.answer(stream.unwrap()));
                }
            });
            let outcome = scope.spawn(|| client(&format!("http://{address}"))).join();
            is_done.store(true, SeqCst);
            TcpStream::connect(address).unwrap();
            outcome.unwrap()
        })
    }

    fn answer(&self, mut stream: TcpStream) {
        self.most_open.fetch_max(self.open.fetch_add(1, SeqCst) + 1, SeqCst);
        let mut reader = BufReader::new(&stream);
        let head: Vec<String> =
            reader.by_ref().lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
        let header = |name: &str| head.iter().find_map(|line| line.strip_prefix(name)?.strip_prefix(": "));
        let user: Value =
            serde_json::from_reader(reader.take(header("content-length").unwrap().parse().unwrap())).unwrap();
        let (status, body) = match (self.fault)(self.requests.fetch_add(1, SeqCst)) {
            _ if head[0] != "POST /auth/v1/admin/users HTTP/1.1" => ("404 Not Found", json!({})),
            _ if header("apikey") != Some(Lite::SECRET_KEY) => {
                ("401 Unauthorized", json!({"message": "Invalid API key"}))
            }
            Some(status) => (status, json!({"msg": "not now"})),
            None => self.create(&user),
        };
        self.open.fetch_sub(1, SeqCst);
        write!(stream, "HTTP/1.1 {status}\r\nconnection: close\r\n\r\n{body}").unwrap();
    }

    fn create(&self, user: &Value) -> (&'static str, Value) {
        assert!(user["email_confirm"] == true && user["password"].is_string() != user["password_hash"].is_string());
        let id = self.db.sql(&format!(
            "insert into auth.users (id, email, encrypted_password, raw_user_meta_data, created_at)
             select (u ->> 'id')::uuid, u ->> 'email', u ->> 'password_hash', u -> 'user_metadata', now()
             from to_jsonb($json${user}$json$::jsonb) u on conflict do nothing returning id"
        ));
        match id.as_str() {
            "" => ("422 Unprocessable Entity", json!({"code": 422, "error_code": "email_exists"})),
            id => ("200 OK", json!({"id": id})),
        }
    }
}

fn with_key(app: App, key: &str) -> App {
    App { folder: app.folder.env("SUPABASE_SECRET_KEY", key), db: app.db }
}

#[test]
fn users_go_through_the_api_a_few_at_a_time_and_wait_when_told() {
    let app = with_key(App::of_case("schemas/signup.sql"), Lite::SECRET_KEY);
    app.folder.seed(&["generate"]).succeeds();
    let (admin, started) =
        (Admin::new(&app.db, |n| (n == 2).then_some("429 Too Many Requests\r\nretry-after: 3")), Instant::now());
    admin.serve(|url| app.run(&format!("load --count 12 --url {url}")).succeeds().says("Created 12 users"));
    assert!(started.elapsed() >= Duration::from_secs(3));
    assert_eq!(admin.requests.load(SeqCst), 13);
    assert!((2..=4).contains(&admin.most_open.load(SeqCst)));
    assert_eq!(
        (app.db.count("profiles"), app.db.count("workspaces where personal"), app.db.count("notes")),
        (12, 12, 12)
    );
    assert_eq!(app.db.count("auth.users where encrypted_password = crypt('password123', encrypted_password)"), 12);
    assert!(app.db.count("profiles where username is not null") > 0);
}

#[test]
fn users_that_cannot_be_taken_back_are_reported_and_resumed_after() {
    let app = with_key(App::pets(), Lite::SECRET_KEY);
    let failing = Admin::new(&app.db, |n| (n >= 3).then_some("500 Internal Server Error"));
    failing
        .serve(|url| app.run(&format!("load --url {url}")).exits(3).says("not now").says("already created (3) stay"));
    assert_eq!((app.db.count("auth.users"), app.db.count("pets")), (3, 0));
    let admin = Admin::new(&app.db, |_| None);
    admin.serve(|url| {
        app.run(&format!("load --dry-run --url {url}")).succeeds().says("Would create 3 users");
        app.run(&format!("load --url {url}")).succeeds().says("Created 3 users");
        app.run(&format!("load --reset --url {url}")).succeeds().says("Created 0 users");
    });
    assert_eq!((admin.requests.load(SeqCst), app.db.count("auth.users"), app.db.count("pets")), (3, 6, 3));
}

#[test]
fn one_user_is_added_once_and_the_key_stays_secret() {
    let db = Database::supabase();
    Admin::new(&db, |_| None).serve(|url| {
        let add = |folder: Sandbox| folder.seed(&["user", "add", "ann@example.com", "--url", url]);
        let with_key = |key| Sandbox::new().env("SUPABASE_SECRET_KEY", key);
        add(Sandbox::new()).exits(2).says("SUPABASE_SECRET_KEY");
        add(with_key("sb_secret_wrong")).exits(3).says("Invalid API key").never_shows("sb_secret_wrong");
        let id = add(with_key(Lite::SECRET_KEY)).succeeds().stdout;
        add(with_key(Lite::SECRET_KEY)).succeeds().says("already exists");
        assert_eq!(db.sql("select id from auth.users"), id.trim());
    });
}

fn sign_in(lite: &Lite, email: &str, password: &str) -> u16 {
    let agent = ureq::Agent::config_builder().http_status_as_error(false).proxy(None).build().new_agent();
    let request =
        agent.post(format!("{}/auth/v1/token?grant_type=password", lite.url)).header("apikey", Lite::PUBLISHABLE_KEY);
    let credentials = json!({"email": email, "password": password}).to_string();
    request.content_type("application/json").send(credentials).unwrap().status().as_u16()
}

#[test]
#[ignore = "needs @supabase/lite; run scripts/test"]
fn users_sign_in_and_files_are_stored() {
    const SCHEMA: &str = "create table notes (id serial primary key, author uuid not null references auth.users);";
    let cluster = crate::support::Cluster::start();
    let lite = Lite::start(cluster.database(), SCHEMA);
    let folder = Sandbox::new().env("SUPABASE_SECRET_KEY", Lite::SECRET_KEY).env("DATABASE_URL", &lite.db.url);
    folder.write("schema.sql", SCHEMA).write("seeds/face.png", "not really a picture").write(
        "seeds/default.yaml",
        "schema: ../schema.sql\nusers: {named: {alice: {email: alice@example.com}}}\n\
         storage: {avatars: {public: true, files: {'{{users.alice.id}}/my face.png': face.png}}}\n",
    );
    folder.seed(&["load"]).succeeds().says("add --url");
    folder.seed(&["user", "add", "ann@example.com", "--password", "her-own"]).succeeds();
    assert_eq!(sign_in(&lite, "alice@example.com", "password123"), 200);
    assert_eq!(sign_in(&lite, "ann@example.com", "her-own"), 200);
    assert_eq!(sign_in(&lite, "ann@example.com", "password123"), 400);

    folder.seed(&["load", "--url", &lite.url]).succeeds().says("Created 1 file");
    folder.seed(&["load", "--url", &lite.url]).succeeds().says("1 already there");
    let stored = "select u.email, about ->> 'mimetype', about ->> 'size', public from storage.objects o
        cross join cast(metadata #>> '{}' as jsonb) about
        join storage.buckets b on b.id = bucket_id join auth.users u on o.name = u.id || '/my face.png'";
    assert_eq!(lite.db.sql(stored), "alice@example.com|image/png|20|t");
    folder.seed(&["load", "--reset"]).succeeds();
}
