//! Arithmetic on eight costs at once, with the instructions chosen at run time.

use super::field::{Block, Cost, LANES};

pub trait Vector: Copy {
    fn splat(cost: Cost) -> Self;
    fn load(block: &Block) -> Self;
    fn block(self) -> Block;
    fn min(self, other: Self) -> Self;
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    /// The upper sixteen bits, as a number.
    fn high_half(self) -> Self;
    /// `value` where `self` is less than `limit`, and 0 elsewhere. Both must be under 2³¹.
    fn where_below(self, limit: Self, value: Self) -> Self;
    /// Sets in `self` the bits in which `a` and `b` differ.
    fn or_difference(self, a: Self, b: Self) -> Self;
    fn transpose(rows: [Self; LANES]) -> [Self; LANES];
}

/// A loop that is compiled once for each kind of [`Vector`]. `run` must be `#[inline(always)]`.
pub trait Kernel {
    type Output;
    fn run<V: Vector>(self) -> Self::Output;
}

pub fn dispatch<K: Kernel>(kernel: K) -> K::Output {
    #[cfg(target_arch = "x86_64")]
    if std::arch::is_x86_feature_detected!("avx512vl") {
        // SAFETY: the processor has AVX-512, and with it AVX2.
        return unsafe { avx2::run_with_avx512(kernel) };
    }
    #[cfg(target_arch = "x86_64")]
    if std::arch::is_x86_feature_detected!("avx2") {
        // SAFETY: the processor has AVX2.
        return unsafe { avx2::run(kernel) };
    }
    kernel.run::<Block>()
}

impl Vector for Block {
    #[inline(always)]
    fn splat(cost: Cost) -> Self {
        Self([cost; LANES])
    }
    #[inline(always)]
    fn load(block: &Block) -> Self {
        *block
    }
    #[inline(always)]
    fn block(self) -> Block {
        self
    }
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self(std::array::from_fn(|i| self.0[i].min(other.0[i])))
    }
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        Self(std::array::from_fn(|i| self.0[i].wrapping_add(other.0[i])))
    }
    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        Self(std::array::from_fn(|i| self.0[i].wrapping_sub(other.0[i])))
    }
    #[inline(always)]
    fn high_half(self) -> Self {
        Self(self.0.map(|cost| cost >> 16))
    }
    #[inline(always)]
    fn where_below(self, limit: Self, value: Self) -> Self {
        Self(std::array::from_fn(|i| if self.0[i] < limit.0[i] { value.0[i] } else { 0 }))
    }
    #[inline(always)]
    fn or_difference(self, a: Self, b: Self) -> Self {
        Self(std::array::from_fn(|i| self.0[i] | (a.0[i] ^ b.0[i])))
    }
    #[inline(always)]
    fn transpose(rows: [Self; LANES]) -> [Self; LANES] {
        std::array::from_fn(|column| Self(std::array::from_fn(|row| rows[row].0[column])))
    }
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    use super::{Block, Cost, Kernel, LANES, Vector};

    /// Private, so it is used only under `run`. That makes each intrinsic below safe to call.
    #[derive(Clone, Copy)]
    struct Avx2(__m256i);

    #[target_feature(enable = "avx2")]
    pub fn run<K: Kernel>(kernel: K) -> K::Output {
        kernel.run::<Avx2>()
    }

    /// The same vectors, with twice the registers and with masks.
    #[target_feature(enable = "avx2,avx512f,avx512vl")]
    pub fn run_with_avx512<K: Kernel>(kernel: K) -> K::Output {
        kernel.run::<Avx2>()
    }

    impl Vector for Avx2 {
        #[inline(always)]
        fn splat(cost: Cost) -> Self {
            Self(unsafe { _mm256_set1_epi32(cost as i32) })
        }
        #[inline(always)]
        fn load(block: &Block) -> Self {
            // SAFETY: both are 32 plain bytes.
            Self(unsafe { std::mem::transmute::<Block, __m256i>(*block) })
        }
        #[inline(always)]
        fn block(self) -> Block {
            // SAFETY: both are 32 plain bytes.
            unsafe { std::mem::transmute::<__m256i, Block>(self.0) }
        }
        #[inline(always)]
        fn min(self, other: Self) -> Self {
            Self(unsafe { _mm256_min_epu32(self.0, other.0) })
        }
        #[inline(always)]
        fn plus(self, other: Self) -> Self {
            Self(unsafe { _mm256_add_epi32(self.0, other.0) })
        }
        #[inline(always)]
        fn minus(self, other: Self) -> Self {
            Self(unsafe { _mm256_sub_epi32(self.0, other.0) })
        }
        #[inline(always)]
        fn high_half(self) -> Self {
            Self(unsafe { _mm256_srli_epi32::<16>(self.0) })
        }
        #[inline(always)]
        fn where_below(self, limit: Self, value: Self) -> Self {
            Self(unsafe { _mm256_and_si256(_mm256_cmpgt_epi32(limit.0, self.0), value.0) })
        }
        #[inline(always)]
        fn or_difference(self, a: Self, b: Self) -> Self {
            Self(unsafe { _mm256_or_si256(self.0, _mm256_xor_si256(a.0, b.0)) })
        }
        #[inline(always)]
        fn transpose(rows: [Self; LANES]) -> [Self; LANES] {
            let mut quads = rows;
            let mut columns = rows;
            unsafe {
                for half in [0, 4] {
                    let low = _mm256_unpacklo_epi32(rows[half].0, rows[half + 1].0);
                    let high = _mm256_unpackhi_epi32(rows[half].0, rows[half + 1].0);
                    let next_low = _mm256_unpacklo_epi32(rows[half + 2].0, rows[half + 3].0);
                    let next_high = _mm256_unpackhi_epi32(rows[half + 2].0, rows[half + 3].0);
                    quads[half].0 = _mm256_unpacklo_epi64(low, next_low);
                    quads[half + 1].0 = _mm256_unpackhi_epi64(low, next_low);
                    quads[half + 2].0 = _mm256_unpacklo_epi64(high, next_high);
                    quads[half + 3].0 = _mm256_unpackhi_epi64(high, next_high);
                }
                for i in 0..4 {
                    columns[i].0 = _mm256_permute2x128_si256::<0x20>(quads[i].0, quads[i + 4].0);
                    columns[i + 4].0 = _mm256_permute2x128_si256::<0x31>(quads[i].0, quads[i + 4].0);
                }
            }
            columns
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct EveryOperation([Block; LANES]);

    impl Kernel for EveryOperation {
        type Output = Vec<Block>;

        #[inline(always)]
        fn run<V: Vector>(self) -> Vec<Block> {
            let rows = V::transpose(self.0.each_ref().map(V::load));
            let mixed = [rows[0].min(rows[5]), rows[1].plus(V::splat(7)), rows[2].or_difference(rows[3], rows[4])];
            let compared = rows[5].high_half().where_below(rows[6].high_half(), rows[7].minus(rows[0]));
            rows.into_iter().chain(mixed).chain([compared]).map(V::block).collect()
        }
    }

    #[test]
    fn the_fast_instructions_agree_with_the_portable_ones() {
        let rows = std::array::from_fn(|row| {
            Block(std::array::from_fn(|i| ((row * 8 + i) as u32).wrapping_mul(2_654_435_761)))
        });
        let portable = EveryOperation(rows).run::<Block>();
        assert_eq!(portable[2].0[5], rows[5].0[2]);
        assert_eq!(dispatch(EveryOperation(rows)), portable);
    }
}
