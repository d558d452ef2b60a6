//! The generate API: the bytes of `seed generate`, sent as they are made.

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::time::Duration;

use axum::body::{Body, Bytes};
use axum::extract::State;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::IntoResponse;
use futures_util::{StreamExt, stream};
use tokio::sync::mpsc;

use super::parameters::{Parameters, SeedName};
use super::projects::digest;
use super::{Answer, App, Refusal, Shared};
use crate::format::Format;
use crate::output::{Output, Settings, find_table};
use crate::project::Project;

/// A client that reads nothing for this long loses its worker.
const LONGEST_STALL: Duration = Duration::from_secs(30);
const THREADS: NonZeroUsize = NonZeroUsize::new(4).unwrap();

/// What a worker tells the connection.
enum Message {
    /// Comes with the first bytes, so that whatever fails before them can still be a refusal.
    Head {
        tag: String,
        format: Format,
    },
    Chunk(Bytes),
    /// Without it the connection is broken off, so that a part is never taken for the whole.
    End,
    Unchanged {
        tag: String,
    },
    Refused(Refusal),
}

pub async fn answer(State(app): Shared, SeedName(name): SeedName, query: Parameters, headers: HeaderMap) -> Answer {
    query.allow_only(&["count", "mode", "format", "seed", "table", "dialect"])?;
    let (sender, mut receiver) = mpsc::channel(2);
    let job = move |app: &App| {
        let mut pipe = Pipe { sender, head: None };
        let last = generate(app, &name, &query, &headers, &mut pipe).unwrap_or_else(Message::Refused);
        // Nobody is left to hear of a failure here.
        let _ = pipe.send(last);
    };
    drop(app.start(job).await?);
    match receiver.recv().await {
        Some(Message::Head { tag, format }) => {
            let headers = [(header::ETAG, tag), (header::CONTENT_TYPE, media_type(format).into())];
            Ok((headers, body(receiver)).into_response())
        }
        Some(Message::Unchanged { tag }) => Ok((StatusCode::NOT_MODIFIED, [(header::ETAG, tag)]).into_response()),
        Some(Message::Refused(refusal)) => Err(refusal),
        _ => Err(Refusal::internal()),
    }
}

/// Gives the last message.
fn generate(app: &App, name: &str, query: &Parameters, headers: &HeaderMap, pipe: &mut Pipe) -> Answer<Message> {
    let chosen = app.projects.choose(name, &query.overrides("")?)?;
    let settings = settings(&chosen.project, query)?;
    let tag = format!("\"{:.32}\"", digest(&(&chosen.identity, settings.format, &settings.tables, settings.sql)));
    if is_held(&tag, headers) {
        return Ok(Message::Unchanged { tag });
    }
    let blueprint = app.projects.blueprint(&chosen, settings.target())?;
    let output = Output::new(&blueprint, &settings)?;
    app.projects.check_rows(output.total_rows())?;
    if !matches!(settings.format, Format::Sql | Format::Json | Format::Ndjson) && output.tables().len() != 1 {
        return Err(Refusal::input(format!("{} holds one table; name it with `table`", settings.format.name())));
    }
    pipe.head = Some(Message::Head { tag, format: settings.format });
    output.write(pipe)?;
    pipe.begin().map_err(|_| Refusal::internal())?;
    Ok(Message::End)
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

/// Whether the client says that it has these bytes already.
pub fn is_held(tag: &str, headers: &HeaderMap) -> bool {
    let lists = headers.get_all(header::IF_NONE_MATCH).into_iter().filter_map(|value| value.to_str().ok());
    lists.flat_map(|list| list.split(',')).any(|held| held.trim().trim_start_matches("W/") == tag)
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

fn body(receiver: mpsc::Receiver<Message>) -> Body {
    let chunks = stream::unfold(receiver, |mut receiver| async move {
        match receiver.recv().await {
            Some(Message::Chunk(bytes)) => Some((Ok(bytes), receiver)),
            Some(Message::End) => None,
            _ => Some((Err(io::Error::other("the rows were cut short")), receiver)),
        }
    });
    Body::from_stream(chunks.fuse())
}

/// The worker's end of a response. It waits for a slow client, which keeps memory flat.
struct Pipe {
    sender: mpsc::Sender<Message>,
    head: Option<Message>,
}

impl Pipe {
    fn begin(&mut self) -> io::Result<()> {
        self.head.take().map_or(Ok(()), |head| self.send(head))
    }

    fn send(&self, message: Message) -> io::Result<()> {
        let sending = self.sender.send_timeout(message, LONGEST_STALL);
        tokio::runtime::Handle::current().block_on(sending).map_err(|_| io::ErrorKind::BrokenPipe.into())
    }
}

impl Write for Pipe {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.begin()?;
        self.send(Message::Chunk(Bytes::copy_from_slice(bytes))).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
