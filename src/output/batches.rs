//! Parquet and Arrow. The threads build typed batches, and the calling one encodes them.

use std::io::Write;

use super::Output;
use crate::Result;
use crate::format::Format;
use crate::format::columnar::{Columns, Container, RecordBatch, Writer};
use crate::rows::chunks::in_order;
use crate::rows::{Row, TableRows};

/// The rows that decide which columns fall back to text. They are the table's first, so that all shards agree.
const SAMPLE_ROWS: u64 = 2048;
const SAMPLE_BYTES: usize = 8 << 20;
const BATCH_BYTES: usize = 512 << 10;

impl<'a> Output<'a> {
    pub(super) fn write_batches(&self, rows: TableRows<'a>, out: &mut dyn Write) -> Result<()> {
        let (layout, name) = (self.layout(rows), rows.table().id());
        let (samples, sample_bytes) = sample(rows)?;
        let columns = Columns::fitting(&layout, &samples);
        let batch_rows = (BATCH_BYTES * samples.len() / sample_bytes.max(1)).clamp(1, 1 << 15) as u64;
        drop(samples);
        let container = match self.settings.format {
            Format::Parquet => Container::Parquet,
            _ if self.is_stream => Container::ArrowStream,
            _ => Container::ArrowFile,
        };
        let mut writer = Writer::new(container, &columns, out)?;
        let worker = || {
            let (mut cursor, mut batch) = (rows.cursor(), columns.batch());
            move |chunk: std::ops::Range<u64>, filled: &mut Option<RecordBatch>| {
                cursor.each(chunk, |_, row| batch.push(row))?;
                batch.finish().map(|batch| *filled = Some(batch))
            }
        };
        in_order(layout.rows, batch_rows, self.settings.threads, worker, |filled, chunk| {
            filled.take().iter().try_for_each(|batch| writer.write(batch))?;
            (self.progress)(&name, chunk.end - chunk.start)
        })?;
        writer.finish()
    }
}

fn sample(rows: TableRows<'_>) -> Result<(Vec<Row>, usize)> {
    let (mut cursor, mut samples, mut bytes) = (rows.cursor(), Vec::new(), 0);
    while (samples.len() as u64) < rows.len().min(SAMPLE_ROWS) && bytes < SAMPLE_BYTES {
        let row = cursor.row(samples.len() as u64)?;
        bytes += rows.columns().iter().map(|&place| row.bytes(place).map_or(0, <[u8]>::len) + 4).sum::<usize>();
        samples.push(row.clone());
    }
    Ok((samples, bytes))
}
