//! Detection of the instruction set, and dispatch to it.

use crate::Result;
use fearless_simd::{Level, Simd};

/// An instruction set that kernels are compiled for.
pub trait Backend: Simd {
    /// Whether the processor has a fused multiply-add. Without one, several operations give the same result.
    const FUSED: bool;
    /// Whether its operations are inlined. Where it is seldom used they are called, which builds faster.
    const IS_INLINED: bool = Self::FUSED;
    /// Whether eight doubles fit one register.
    const WIDE: bool = false;
}

#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
#[cfg_attr(not(simd = "portable"), allow(dead_code))]
mod platform {
    use fearless_simd::x86::{Avx2, Avx512, Sse2};

    impl super::Backend for Avx512 {
        const FUSED: bool = true;
        const WIDE: bool = true;
    }
    impl super::Backend for Avx2 {
        const FUSED: bool = true;
    }
    impl super::Backend for Sse2 {
        const FUSED: bool = false;
    }
    pub type Portable = Sse2;
    pub fn portable(level: super::Level) -> Portable {
        level.as_sse2().expect("every supported x86 target has SSE2")
    }
}

#[cfg(target_arch = "aarch64")]
#[cfg_attr(not(simd = "portable"), allow(dead_code))]
mod platform {
    impl super::Backend for Portable {
        const FUSED: bool = true;
    }
    pub type Portable = fearless_simd::aarch64::Neon;
    pub fn portable(level: super::Level) -> Portable {
        level.as_neon().expect("every supported 64-bit Arm target has NEON")
    }
}

#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
mod platform {
    impl super::Backend for Portable {
        // A browser may leave relaxed SIMD's multiply-add unfused, so the add-in checks this build before it uses it.
        const FUSED: bool = cfg!(target_feature = "relaxed-simd");
        const IS_INLINED: bool = true;
    }
    pub type Portable = fearless_simd::wasm32::WasmSimd128;
    pub fn portable(_: super::Level) -> Portable {
        Portable::assume_supported()
    }
}

#[cfg(not(any(target_arch = "x86", target_arch = "x86_64", target_arch = "aarch64", target_feature = "simd128")))]
#[cfg_attr(not(simd = "portable"), allow(dead_code))]
mod platform {
    impl super::Backend for Portable {
        const FUSED: bool = false;
    }
    pub type Portable = fearless_simd::Fallback;
    pub fn portable(_: super::Level) -> Portable {
        Portable::new()
    }
}

/// An instruction set, with the proof that this processor has it.
#[derive(Clone, Copy, Debug)]
pub enum Isa {
    #[cfg(simd = "avx512")]
    Avx512(fearless_simd::x86::Avx512),
    #[cfg(not(simd = "avx512"))]
    Avx512(std::convert::Infallible),
    #[cfg(simd = "avx2")]
    Avx2(fearless_simd::x86::Avx2),
    #[cfg(not(simd = "avx2"))]
    Avx2(std::convert::Infallible),
    /// What every processor of the target has: SSE2, NEON, WebAssembly's vectors or scalar code.
    #[cfg(simd = "portable")]
    Portable(platform::Portable),
    #[cfg(not(simd = "portable"))]
    Portable(std::convert::Infallible),
}

impl Isa {
    /// The instruction sets of this processor by name, fastest first.
    pub fn available() -> impl Iterator<Item = (&'static str, Isa)> {
        let level = Level::new();
        let sets = [
            #[cfg(simd = "avx512")]
            level.as_avx512().map(|token| ("avx512", Isa::Avx512(token))),
            #[cfg(simd = "avx2")]
            level.as_avx2().map(|token| ("avx2", Isa::Avx2(token))),
            #[cfg(simd = "portable")]
            Some(("portable", Isa::Portable(platform::portable(level)))),
        ];
        sets.into_iter().flatten()
    }

    /// The fastest instruction set here.
    pub fn best() -> Isa {
        Self::available().next().expect("the portable set is always available").1
    }

    /// The instruction set with this name, or the fastest for `auto`.
    pub fn named(name: &str) -> Result<Isa> {
        let found = Self::available().find(|(known, _)| name == "auto" || name == *known);
        found.map(|(_, isa)| isa).ok_or_else(|| error!(Unsupported, "this processor lacks {name}; use simd=auto"))
    }
}

/// `dispatch!(isa, simd => kernel(simd, ...))` runs the expression compiled for `isa`.
#[macro_export]
macro_rules! dispatch {
    ($isa:expr, $simd:ident => $kernel:expr) => {
        match $isa {
            $crate::lanes::Isa::Avx512(token) => $crate::lanes::if_avx512!(token, $simd, $kernel),
            $crate::lanes::Isa::Avx2(token) => $crate::lanes::if_avx2!(token, $simd, $kernel),
            $crate::lanes::Isa::Portable(token) => $crate::lanes::if_portable!(token, $simd, $kernel),
        }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! run_kernel {
    ($token:ident, $simd:ident, $kernel:expr) => {{
        let $simd = $token;
        $crate::lanes::Simd::vectorize(
            $simd,
            #[inline(always)]
            || $kernel,
        )
    }};
}

/// For an instruction set that is left out of the build, whose token cannot exist.
#[doc(hidden)]
#[macro_export]
macro_rules! skip_kernel {
    ($token:ident, $simd:ident, $kernel:expr) => {
        match $token {}
    };
}

// A `cfg` inside `dispatch!` would be judged in the caller's crate, and only this one knows which sets are built.
#[cfg(simd = "avx512")]
#[doc(hidden)]
pub use crate::run_kernel as if_avx512;
#[cfg(simd = "avx2")]
#[doc(hidden)]
pub use crate::run_kernel as if_avx2;
#[cfg(simd = "portable")]
#[doc(hidden)]
pub use crate::run_kernel as if_portable;
#[cfg(not(simd = "avx512"))]
#[doc(hidden)]
pub use crate::skip_kernel as if_avx512;
#[cfg(not(simd = "avx2"))]
#[doc(hidden)]
pub use crate::skip_kernel as if_avx2;
#[cfg(not(simd = "portable"))]
#[doc(hidden)]
pub use crate::skip_kernel as if_portable;
