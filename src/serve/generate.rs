//! The generate API: the bytes of `seed generate`, sent as they are made.

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::time::Duration;

use axum::body::{Body, Bytes};
use axum::extract::State;
use axum::http::{HeaderMap, header};
use axum::response::IntoResponse;
use futures_util::{StreamExt, stream};
use tokio::sync::mpsc;

use super::parameters::{Parameters, SeedName};
use super::tags::{is_held, tag, unchanged};
use super::{Answer, App, Refusal, Shared};
use crate::format::Format;
use crate::output::{Output, Settings, find_table};
use crate::project::Project;
use crate::rows::Blueprint;

/// A client that reads nothing for this long loses its worker.
const LONGEST_STALL: Duration = Duration::from_secs(30);
const THREADS: NonZeroUsize = NonZeroUsize::new(4).unwrap();

/// What a worker tells the connection.
enum Message {
    Chunk(Bytes),
    /// Without it the connection is broken off, so that a part is never taken for the whole.
    End,
    Refused(Refusal),
}

pub async fn answer(State(app): Shared, SeedName(name): SeedName, query: Parameters, headers: HeaderMap) -> Answer {
    query.allow_only(&["count", "mode", "format", "seed", "table", "dialect"])?;
    let choose = move |app: &App| {
        let chosen = app.projects.choose(&name, &query.overrides("")?)?;
        Ok((settings(&chosen.project, &query)?, chosen))
    };
    let (settings, chosen) = app.work(choose).await?;
    let tag = tag(&(&chosen.identity, settings.format, &settings.tables, settings.sql));
    if is_held(&tag, &headers) {
        return Ok(unchanged(tag));
    }
    let headers = [(header::ETAG, tag), (header::CONTENT_TYPE, media_type(settings.format).into())];
    let blueprint = app.blueprints.get(&chosen, settings.target()).await?;
    let (sender, mut receiver) = mpsc::channel(2);
    let job = move |app: &App| {
        let mut pipe = Pipe(sender);
        let last = generate(app, &blueprint, &settings, &mut pipe).map_or_else(Message::Refused, |()| Message::End);
        // Nobody is left to hear of a failure here.
        let _ = pipe.send(last);
    };
    drop(app.start(job).await?);
    // Whatever fails before the first bytes can still be a refusal.
    match receiver.recv().await.ok_or_else(Refusal::internal)? {
        Message::Chunk(first) => Ok((headers, body(first, receiver)).into_response()),
        Message::End => Ok(headers.into_response()),
        Message::Refused(refusal) => Err(refusal),
    }
}

fn generate(app: &App, blueprint: &Blueprint, settings: &Settings, pipe: &mut Pipe) -> Answer<()> {
    let output = Output::new(blueprint, settings)?;
    app.projects.check_rows(output.total_rows())?;
    if !matches!(settings.format, Format::Sql | Format::Json | Format::Ndjson) && output.tables().len() != 1 {
        return Err(Refusal::input(format!("{} holds one table; name it with `table`", settings.format.name())));
    }
    Ok(output.write(pipe)?)
}

fn settings(project: &Project, query: &Parameters) -> Answer<Settings> {
    let dialect = query.choice("dialect")?.or(project.dialect);
    let format = query.choice("format")?.or(project.format).map_or_else(|| project.usual_format(dialect), Ok)?;
    let mut settings = Settings { mode: project.mode, ..Settings::new(format) };
    (settings.sql.dialect, settings.threads) = (dialect, settings.threads.min(THREADS));
    for table in query.all("table") {
        find_table(&*project.schema()?, table).map_err(Refusal::not_found)?;
        settings.tables.push(table.into());
    }
    settings.validate()?;
    Ok(settings)
}

pub fn media_type(format: Format) -> &'static str {
    match format {
        Format::Sql => "text/plain; charset=utf-8",
        Format::Json => "application/json",
        Format::Ndjson => "application/x-ndjson",
        Format::Csv => "text/csv; charset=utf-8",
        Format::Parquet => "application/vnd.apache.parquet",
        Format::Arrow => "application/vnd.apache.arrow.stream",
    }
}

fn body(first: Bytes, receiver: mpsc::Receiver<Message>) -> Body {
    let chunks = stream::unfold(receiver, |mut receiver| async move {
        match receiver.recv().await {
            Some(Message::Chunk(bytes)) => Some((Ok(bytes), receiver)),
            Some(Message::End) => None,
            _ => Some((Err(io::Error::other("the rows were cut short")), receiver)),
        }
    });
    Body::from_stream(stream::iter([Ok(first)]).chain(chunks.fuse()))
}

/// The worker's end of a response. It waits for a slow client, which keeps memory flat.
struct Pipe(mpsc::Sender<Message>);

impl Pipe {
    fn send(&self, message: Message) -> io::Result<()> {
        let sending = self.0.send_timeout(message, LONGEST_STALL);
        tokio::runtime::Handle::current().block_on(sending).map_err(|_| io::ErrorKind::BrokenPipe.into())
    }
}

impl Write for Pipe {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.send(Message::Chunk(Bytes::copy_from_slice(bytes))).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
