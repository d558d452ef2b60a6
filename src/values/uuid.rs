//! UUIDs that look random, yet differ for certain when their tags do.

use super::Draw;
use crate::expr::calendar::DAY;

const TWO_YEARS_IN_MILLIS: u64 = 730 * DAY as u64 / 1000;

#[inline]
pub fn v4(draw: Draw, column: Draw, tag: Option<u64>) -> u128 {
    let (filler, serial) = words(draw, column, tag);
    assemble(4, filler, serial)
}

/// Its time lies in the two years before `now`, and rises with the tag.
pub fn v7(draw: Draw, column: Draw, tag: Option<u64>, now: i64) -> u128 {
    let (filler, serial) = words(draw, column, tag);
    let offset = tag.map_or(filler % TWO_YEARS_IN_MILLIS, |tag| tag.min(TWO_YEARS_IN_MILLIS));
    let millis = (now / 1000).saturating_sub_unsigned(TWO_YEARS_IN_MILLIS).max(0) as u64 + offset;
    assemble(7, millis << 16 | filler >> 48, serial)
}

/// With a tag, the second word is a bijection of it, and the draw plays no part.
#[inline]
fn words(mut draw: Draw, mut column: Draw, tag: Option<u64>) -> (u64, u64) {
    let Some(tag) = tag else { return (draw.word(), draw.word()) };
    let serial = mix(tag.wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(column.word()));
    (mix(serial ^ column.word()), serial)
}

/// The finaliser of SplitMix64, every step of which can be undone.
#[inline]
fn mix(word: u64) -> u64 {
    let word = (word ^ word >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let word = (word ^ word >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    word ^ word >> 31
}

/// The variant takes the top two bits of `serial`, which move to the bottom of the upper half.
#[inline]
fn assemble(version: u64, filler: u64, serial: u64) -> u128 {
    let high = filler & !0xf003 | version << 12 | serial >> 62;
    u128::from(high) << 64 | u128::from(1 << 63 | serial & u64::MAX >> 2)
}
