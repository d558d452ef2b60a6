//! Functions on networks and on label trees, which are both paths that contain longer ones.

use super::{Arguments, Builtin, count, strict, string, truth};
use crate::expr::{Fault, Network, Value};

pub const FUNCTIONS: &[Builtin] = &[
    strict("family(inet) int4", |a| count(if a.network()?.address.is_ipv4() { 4 } else { 6 })),
    strict("masklen(inet) int4", |a| count(a.network()?.prefix as usize)),
    strict("host(inet) text", |a| string(a.network()?.address.to_string())),
    strict("network(inet) cidr", |a| Ok(Value::Network(a.network()?.network()))),
    strict("<<(inet, inet) bool", |a| a.relates("<<")),
    strict("<<=(inet, inet) bool", |a| a.relates("<<=")),
    strict(">>(inet, inet) bool", |a| a.relates(">>")),
    strict(">>=(inet, inet) bool", |a| a.relates(">>=")),
    strict("&&(inet, inet) bool", |a| a.relates("&&")),
    strict("nlevel(ltree) int4", |a| count(a.labels(0)?.len())),
    strict("ltree2text(ltree) text", |mut a| Ok(a.take(0))),
    strict("text2ltree(text) ltree", |mut a| a.take(0).convert(&a.signature.returns)),
    strict("@>(ltree, ltree) bool", |a| truth(a.labels(1)?.starts_with(&a.labels(0)?))),
    strict("<@(ltree, ltree) bool", |a| truth(a.labels(0)?.starts_with(&a.labels(1)?))),
    strict("||(ltree, ltree) ltree", |a| string([a.labels(0)?, a.labels(1)?].concat().join("."))),
    strict("subpath(ltree, int4, int4?) ltree", |a| {
        let labels = a.labels(0)?;
        let from_end = |place: i64| place + labels.len() as i64;
        let start = a.int(1).map(|start| if start < 0 { from_end(start) } else { start })?;
        let end = a.int(2).map_or(from_end(0), |length| if length < 0 { from_end(length) } else { start + length });
        if start < 0 || start >= from_end(0) || end < start {
            return Err(Fault::BAD_PARAMETER);
        }
        string(labels[start as usize..end.min(from_end(0)) as usize].join("."))
    }),
];

impl Arguments<'_, '_> {
    fn network(&self) -> Result<Network, Fault> {
        self.get(0, |value| if let Value::Network(network) = value { Some(*network) } else { None })
    }

    fn labels(&self, place: usize) -> Result<Vec<&str>, Fault> {
        Ok(self.text(place)?.split_terminator('.').collect())
    }
}
