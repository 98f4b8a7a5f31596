//! Exponentials and powers that compilers vectorise, as they do not the library's.

use num_traits::Float;

pub trait Elementary: Float {
    fn exponential(self) -> Self;
    /// Of a base that is not negative.
    fn raised(self, exponent: Self) -> Self;
}

impl Elementary for f64 {
    #[inline(always)]
    fn exponential(self) -> Self {
        self.exp()
    }

    #[inline(always)]
    fn raised(self, exponent: Self) -> Self {
        self.powf(exponent)
    }
}

/// The logarithm of 2 in two parts, of which the first has few digits (Cody and Waite 1980).
const LN_2: [f32; 2] = [355.0 / 512.0, -2.121_944_4e-4];
/// Adding this rounds a number to a whole one, which is then in the last bits.
const ROUNDER: f32 = 12_582_912.0;
/// Beyond these, a result is 0 or infinite.
const EXPONENTS: [f32; 2] = [-87.0, 88.0];

impl Elementary for f32 {
    #[inline(always)]
    fn exponential(self) -> Self {
        let shifted = self * std::f32::consts::LOG2_E + ROUNDER;
        let twos = shifted - ROUNDER;
        let rest = self - twos * LN_2[0] - twos * LN_2[1];
        let terms = [1.0 / 720.0, 1.0 / 120.0, 1.0 / 24.0, 1.0 / 6.0, 0.5, 1.0, 1.0];
        let series = terms.iter().fold(1.0 / 5040.0, |sum, term| sum * rest + term);
        let value = series * f32::from_bits(shifted.to_bits().wrapping_add(127) << 23);
        let value = if self < EXPONENTS[0] { 0.0 } else { value };
        if self > EXPONENTS[1] { f32::INFINITY } else { value }
    }

    #[inline(always)]
    fn raised(self, exponent: Self) -> Self {
        let twos =
            (self.to_bits().wrapping_sub(std::f32::consts::FRAC_1_SQRT_2.to_bits()) as i32) >> 23;
        let mantissa = f32::from_bits(self.to_bits().wrapping_sub((twos << 23) as u32));
        let ratio = (mantissa - 1.0) / (mantissa + 1.0);
        let terms = [2.0 / 7.0, 2.0 / 5.0, 2.0 / 3.0, 2.0];
        let series = terms.iter().fold(2.0 / 9.0, |sum, term| sum * (ratio * ratio) + term);
        let logarithm = twos as f32 * LN_2[0] + (twos as f32 * LN_2[1] + ratio * series);
        (exponent * if self < f32::MIN_POSITIVE { f32::NEG_INFINITY } else { logarithm })
            .exponential()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn they_agree_with_the_library_in_double_precision() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..10_000 {
            let (power, exponent) = (160.0 * rng.f32() - 80.0, 8.0 * rng.f32() - 3.0);
            assert!((f64::from(power.exponential()) / f64::from(power).exp() - 1.0).abs() < 3e-7);
            let base = (0.2 * power).exp();
            let expected = f64::from(base).powf(exponent.into());
            let error = (f64::from(base.raised(exponent)) / expected - 1.0).abs();
            assert!(error < 4e-7 * (2.0 + expected.ln().abs()), "{base} {exponent}");
        }
        assert_eq!([0f32.raised(2.5), 1f32.raised(2.5), (-200f32).exponential()], [0.0, 1.0, 0.0]);
        assert_eq!([0f32.raised(-1.0), 200f32.exponential()], [f32::INFINITY; 2]);
    }
}
