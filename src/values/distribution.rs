//! The normal and Zipf distributions. They use only arithmetic that IEEE 754 fixes to the bit, never the platform's
//! logarithm or exponential, so that every processor draws the same values.

use std::f64::consts::{LN_2, SQRT_2};

use super::Draw;

/// A draw from a bell curve: the sum of twelve uniform draws, whose variance is 1.
pub fn normal(mean: i128, deviation: i128, draw: &mut Draw) -> i128 {
    const ONE: i128 = 1 << 32;
    let sum: u64 = (0..6).map(|_| draw.word()).map(|word| (word >> 32) + (word & 0xffff_ffff)).sum();
    let score = i128::from(sum) - 6 * ONE;
    let (whole, part) = (deviation / ONE, deviation % ONE);
    mean.saturating_add(whole.saturating_mul(score)).saturating_add((part * score + ONE / 2) >> 32)
}

/// Ranks from 0, where rank *k* has the weight 1/(*k* + 1)<sup>exponent</sup>. It draws by rejection-inversion
/// (Hörmann and Derflinger, 1996), which needs no table however many ranks there are.
#[derive(Clone, Copy, Debug)]
pub struct Zipf {
    exponent: f64,
    ranks: u64,
    /// The area under the weight curve that draws fall in.
    area: (f64, f64),
}

impl Zipf {
    pub fn new(exponent: f64, ranks: u64) -> Self {
        let exponent = if exponent.is_nan() { 1.0 } else { exponent.clamp(0.0, 20.0) };
        let zipf = Self { exponent, ranks: ranks.max(1), area: (0.0, 0.0) };
        Self { area: (zipf.area_to(1.5) - 1.0, zipf.area_to(zipf.ranks as f64 + 0.5)), ..zipf }
    }

    pub fn rank(&self, draw: &mut Draw) -> u64 {
        let attempt = |_| {
            let area = self.area.0 + (self.area.1 - self.area.0) * ((draw.word() >> 11) as f64 / (1_u64 << 53) as f64);
            let rank = ((self.end_of(area) + 0.5) as u64).clamp(1, self.ranks);
            let weight = exp(-self.exponent * ln(rank as f64));
            // Far out, a rank's share of the area is lost in rounding, and next to nothing would be rejected.
            (rank > 1 << 20 || area >= self.area_to(rank as f64 + 0.5) - weight).then_some(rank - 1)
        };
        (0..32).find_map(attempt).unwrap_or(0)
    }

    /// `None` for an exponent of 1, where the area is a logarithm.
    fn rise(&self) -> Option<f64> {
        Some(1.0 - self.exponent).filter(|rise| rise.abs() > 1e-6)
    }

    fn area_to(&self, end: f64) -> f64 {
        self.rise().map_or_else(|| ln(end), |rise| (exp(rise * ln(end)) - 1.0) / rise)
    }

    fn end_of(&self, area: f64) -> f64 {
        exp(self.rise().map_or(area, |rise| ln((1.0 + rise * area).max(f64::MIN_POSITIVE)) / rise))
    }
}

/// For a positive, normal number.
fn ln(x: f64) -> f64 {
    let exponent = (x.to_bits() >> 52) as i32 - 1023;
    let mantissa = f64::from_bits(x.to_bits() & ((1 << 52) - 1) | 1023 << 52);
    let (mantissa, exponent) = if mantissa > SQRT_2 { (mantissa / 2.0, exponent + 1) } else { (mantissa, exponent) };
    let ratio = (mantissa - 1.0) / (mantissa + 1.0);
    let series = (0..11).rev().fold(0.0, |sum, term| sum * ratio * ratio + 1.0 / f64::from(2 * term + 1));
    2.0 * ratio * series + f64::from(exponent) * LN_2
}

fn exp(x: f64) -> f64 {
    let x = x.clamp(-700.0, 700.0);
    let doublings = (x / LN_2) as i64;
    let rest = x - doublings as f64 * LN_2;
    let series = (1..18).rev().fold(1.0, |sum, term| 1.0 + sum * rest / f64::from(term));
    series * f64::from_bits(((doublings + 1023) as u64) << 52)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::values::StreamKey;

    #[test]
    fn zipf_ranks_come_as_often_as_their_weights() {
        let mut draw = StreamKey::root("zipf").draw();
        for exponent in [0.0, 0.5, 1.0, 2.0] {
            let zipf = Zipf::new(exponent, 5);
            let mut seen = [0.0; 5];
            (0..20_000).for_each(|_| seen[zipf.rank(&mut draw) as usize] += 1.0 / 20_000.0);
            let weights = [1.0_f64, 2.0, 3.0, 4.0, 5.0].map(|rank| rank.powf(-exponent));
            let total: f64 = weights.iter().sum();
            assert!(seen.iter().zip(weights).all(|(seen, weight)| (seen - weight / total).abs() < 0.015), "{seen:?}");
        }
    }

    #[test]
    fn the_bell_curve_has_its_mean_and_deviation() {
        let mut draw = StreamKey::root("normal").draw();
        let offsets: Vec<i128> = (0..20_000).map(|_| normal(1700, 100, &mut draw) - 1700).collect();
        assert!(offsets.iter().sum::<i128>().abs() / 20_000 < 3);
        assert!((9_600..10_400).contains(&(offsets.iter().map(|offset| offset * offset).sum::<i128>() / 20_000)));
    }
}
