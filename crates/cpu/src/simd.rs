//! The instruction set in use, and its vectors as lanes of the cell code.

use fearless_simd::Level;
use fearless_simd::prelude::*;
use osteon_core::element::Lane;

pub use fearless_simd::Simd as Isa;

/// The lanes of the widest vector. Planes are padded for it on every processor.
pub const WIDEST: usize = 16;

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug)]
pub struct Simd {
    pub(crate) level: Level,
    name: &'static str,
}

impl Simd {
    /// The best one.
    pub fn detect() -> Self {
        Self::available()[0]
    }

    /// All of them, best first.
    pub fn available() -> Vec<Self> {
        let best = Level::new();
        let levels = [
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            best.as_avx512().map(|isa| (Level::Avx512(isa), "AVX-512")),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            best.as_avx2().map(|isa| (Level::Avx2(isa), "AVX2")),
            #[cfg(target_arch = "aarch64")]
            best.as_neon().map(|isa| (Level::Neon(isa), "NEON")),
            #[cfg(target_arch = "x86_64")]
            best.as_sse2().map(|isa| (Level::Sse2(isa), "portable")),
            #[cfg(not(target_arch = "x86_64"))]
            Some((if best.is_fallback() { best } else { Level::baseline() }, "portable")),
        ];
        levels.into_iter().flatten().map(|(level, name)| Self { level, name }).collect()
    }

    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The f32 numbers in a vector.
    pub fn lanes(&self) -> usize {
        with_isa!(self, isa => lanes(isa))
    }
}

#[inline(always)]
pub fn lanes<S: Isa>(_: S) -> usize {
    S::f32s::LEN
}

/// Runs code that is generic in the instruction set. What it calls must be `#[inline(always)]`
/// to be compiled for that set.
macro_rules! with_isa {
    ($simd:expr, $isa:pat => $body:expr) => {
        match $simd.level {
            // `dispatch!` would compile every kernel for SSE4.2 too, which is never chosen.
            #[cfg(target_arch = "x86_64")]
            level => $crate::simd::with_isa!(@one_of level, $isa => $body; Avx512 Avx2 Sse2),
            #[cfg(not(target_arch = "x86_64"))]
            level => fearless_simd::dispatch!(level, $isa => $body),
        }
    };
    (@one_of $level:ident, $isa:pat => $body:expr; $($name:ident)*) => {
        match $level {
            $(fearless_simd::Level::$name(token) => {
                let $isa = token;
                $crate::simd::Isa::vectorize(token, #[inline(always)] || $body)
            })*
            _ => unreachable!("`Simd::available` offers no other level"),
        }
    };
}
pub(crate) use with_isa;

/// Like `with_isa`, with the grid's dimension as a constant too.
macro_rules! with_isa_and_dimension {
    ($simd:expr, $dimension:expr, $isa:pat, $constant:ident => $body:expr) => {
        if $dimension == 2 {
            const $constant: usize = 2;
            $crate::simd::with_isa!($simd, $isa => $body)
        } else {
            const $constant: usize = 3;
            $crate::simd::with_isa!($simd, $isa => $body)
        }
    };
}
pub(crate) use with_isa_and_dimension;

macro_rules! lane_type {
    ($name:ident, $vector:ident, $number:ty) => {
        #[derive(Clone, Copy)]
        pub struct $name<S: Isa>(pub S::$vector);

        impl<S: Isa> $name<S> {
            pub const LANES: usize = S::$vector::LEN;

            #[cfg_attr(optimised, inline(always))]
            pub fn splat(isa: S, value: $number) -> Self {
                Self(S::$vector::splat(isa, value))
            }

            #[cfg_attr(optimised, inline(always))]
            pub fn load(isa: S, values: &[$number], at: usize) -> Self {
                Self(S::$vector::from_slice(isa, &values[at..at + Self::LANES]))
            }

            #[cfg_attr(optimised, inline(always))]
            pub fn store(self, values: &mut [$number], at: usize) {
                self.0.store_slice(&mut values[at..at + Self::LANES]);
            }
        }

        impl<S: Isa> Lane for $name<S> {
            #[cfg_attr(optimised, inline(always))]
            fn constant(self, value: f64) -> Self {
                Self::splat(self.0.token(), value as $number)
            }

            #[cfg_attr(optimised, inline(always))]
            fn times_plus(self, factor: Self, term: Self) -> Self {
                Self(self.0.mul_add(factor.0, term.0))
            }
        }

        lane_type!(operator $name, Add add);
        lane_type!(operator $name, Sub sub);
        lane_type!(operator $name, Mul mul);
    };
    (operator $name:ident, $operator:ident $method:ident) => {
        impl<S: Isa> std::ops::$operator for $name<S> {
            type Output = Self;

            #[cfg_attr(optimised, inline(always))]
            fn $method(self, other: Self) -> Self {
                Self(std::ops::$operator::$method(self.0, other.0))
            }
        }
    };
}

lane_type!(Pack, f32s, f32);
lane_type!(DoublePack, f64s, f64);

impl<S: Isa> Pack<S> {
    /// Every lane moved up by one, with the last lane of `before` in front.
    #[cfg_attr(optimised, inline(always))]
    pub fn after(self, before: Self) -> Self {
        Self(match Self::LANES {
            16 => before.0.slide::<15>(self.0),
            8 => before.0.slide::<7>(self.0),
            _ => before.0.slide::<3>(self.0),
        })
    }

    /// The even and the odd ones of the numbers from `at`.
    #[cfg_attr(optimised, inline(always))]
    pub fn load_pairs(isa: S, values: &[f32], at: usize) -> (Self, Self) {
        Self::load(isa, values, at).pairs_with(Self::load(isa, values, at + Self::LANES))
    }

    /// The even and the odd lanes of two vectors.
    #[cfg_attr(optimised, inline(always))]
    pub fn pairs_with(self, next: Self) -> (Self, Self) {
        let (even, odd) = self.0.deinterleave(next.0);
        (Self(even), Self(odd))
    }

    /// The reverse of [`Self::load_pairs`].
    #[cfg_attr(optimised, inline(always))]
    pub fn store_pairs(even: Self, odd: Self, values: &mut [f32], at: usize) {
        let (first, second) = even.0.interleave(odd.0);
        Self(first).store(values, at);
        Self(second).store(values, at + Self::LANES);
    }

    #[cfg_attr(optimised, inline(always))]
    pub fn is_zero(self) -> bool {
        self.0.simd_eq(0.0).all_true()
    }

    #[cfg_attr(optimised, inline(always))]
    pub fn total(self) -> f64 {
        f64::from(self.0.reduce_sum())
    }
}
