//! The choice of vector instructions at run time.

use std::fmt;

use fearless_simd::{Level, Simd};

/// A set of vector instructions that this processor has. It changes speed, never an answer.
#[derive(Clone, Copy, Debug)]
pub struct InstructionSet(Level);

/// Work that is compiled once for each [`InstructionSet`].
pub trait Kernel {
    /// What the work returns.
    type Output;

    /// Does the work. Implementations should be `#[inline(always)]`.
    fn run<S: Simd>(self, simd: S) -> Self::Output;
}

/// The instructions that every processor of the target has.
#[inline(always)]
pub(super) fn portable() -> impl Simd {
    let level = Level::baseline();
    #[cfg(target_arch = "x86_64")]
    let token = level.as_sse2();
    #[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
    let token = level.as_neon();
    #[cfg(not(any(
        target_arch = "x86_64",
        all(target_arch = "aarch64", target_feature = "neon")
    )))]
    let token = Some(level).map(|_| fearless_simd::Fallback::new());
    token.unwrap_or_else(|| unreachable!("the target guarantees these instructions"))
}

impl InstructionSet {
    /// The fastest set on this processor.
    pub fn best() -> Self {
        Self(Level::new())
    }

    /// The set that a kernel is running with, for calls into code that is compiled apart from it.
    #[inline(always)]
    pub(crate) fn of(simd: impl Simd) -> Self {
        Self(simd.level())
    }

    /// Every set that this processor runs, fastest first. The last is `portable`.
    pub fn available() -> Vec<Self> {
        let mut sets = Vec::new();
        #[cfg(target_arch = "x86_64")]
        {
            sets.extend(Level::new().as_avx512().map(|simd| Self(simd.level())));
            sets.extend(Level::new().as_avx2().map(|simd| Self(simd.level())));
        }
        sets.push(Self(portable().level()));
        sets
    }

    /// `avx512`, `avx2` or `portable`.
    pub fn name(self) -> &'static str {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Level::Avx512(_) => "avx512",
            #[cfg(target_arch = "x86_64")]
            Level::Avx2(_) => "avx2",
            _ => "portable",
        }
    }

    /// Runs a kernel with these instructions.
    #[inline]
    pub fn run<K: Kernel>(self, kernel: K) -> K::Output {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Level::Avx512(simd) => run_with(simd, kernel),
            #[cfg(target_arch = "x86_64")]
            Level::Avx2(simd) => run_with(simd, kernel),
            _ => run_with(portable(), kernel),
        }
    }
}

// Out of line, so that one instruction set's stack frame is not charged to the others.
#[inline(never)]
fn run_with<S: Simd, K: Kernel>(simd: S, kernel: K) -> K::Output {
    simd.vectorize(
        #[inline(always)]
        move || kernel.run(simd),
    )
}

impl Default for InstructionSet {
    fn default() -> Self {
        Self::best()
    }
}

impl fmt::Display for InstructionSet {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

/// Asks the processor to fetch a value into its cache, where the target has a way to.
///
/// For Slantwise's own crates: it is outside the compatibility promise.
#[doc(hidden)]
#[inline(always)]
pub fn prefetch<T: ?Sized>(value: &T) {
    #[cfg(target_arch = "x86_64")]
    for line in 0..size_of_val(value).div_ceil(64) {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        let address = std::ptr::from_ref(value).cast::<i8>().wrapping_add(64 * line);
        #[allow(unsafe_code)]
        // SAFETY: SSE is part of x86-64, and a prefetch neither reads nor faults.
        unsafe {
            _mm_prefetch::<_MM_HINT_T0>(address);
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = value;
}
