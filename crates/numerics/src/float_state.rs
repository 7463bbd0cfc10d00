//! The processor's floating-point state: which exceptions trap, how results are rounded, and whether tiny ones become zero.
//!
//! Rust assumes the default state, and so does the promise that a seed gives the same bits everywhere. A host may have
//! chosen another, as Delphi, Fortran debuggers and code built with `-ffast-math` do. So the library sets the default
//! wherever a host enters it, and gives the host its own back, flags included, wherever control returns to the host.

#![allow(unsafe_code)]

use registers::State;
use std::cell::Cell;

thread_local! {
    /// The host's state, while this thread runs in the default one.
    static HOST_STATE: Cell<Option<State>> = const { Cell::new(None) };
}

fn enter() {
    let host_state = State::read();
    host_state.with_default_controls().write();
    HOST_STATE.set(Some(host_state));
}

fn leave() {
    HOST_STATE.take().into_iter().for_each(State::write);
}

/// Runs `work` and then `after`, even if the work panics.
fn followed_by<T>(work: impl FnOnce() -> T, after: fn()) -> T {
    struct After(fn());
    impl Drop for After {
        fn drop(&mut self) {
            self.0();
        }
    }
    /// The compiler knows nothing of the state, so only a call keeps it from moving arithmetic across a change.
    #[inline(never)]
    fn never_inlined<T>(work: impl FnOnce() -> T) -> T {
        work()
    }
    let _after = After(after);
    never_inlined(work)
}

/// Runs the library's own code in the default state, and then restores the state that it found.
pub fn in_default<T>(work: impl FnOnce() -> T) -> T {
    if HOST_STATE.get().is_some() {
        return followed_by(work, || {});
    }
    enter();
    followed_by(work, leave)
}

/// Calls back into the host, in the host's own state. Any change that the host makes to that state stays its own.
pub fn in_hosts<T>(callback: impl FnOnce() -> T) -> T {
    if HOST_STATE.get().is_none() {
        return callback();
    }
    leave();
    followed_by(callback, enter)
}

/// Rust calculates with SSE, but the platform's maths library may use the x87, which has a state of its own.
#[cfg(any(target_arch = "x86_64", all(target_arch = "x86", target_feature = "sse2")))]
mod registers {
    use std::arch::asm;

    /// Every exception masked, rounding to nearest, and subnormal numbers kept.
    const SSE_DEFAULT: u32 = 0x1f80;
    /// The bits that only record which exceptions have occurred.
    const SSE_FLAGS: u32 = 0x3f;
    /// Every exception masked, rounding to nearest, and the precision that the platform's maths library expects.
    const X87_DEFAULT: u16 = if cfg!(target_env = "msvc") { 0x027f } else { 0x037f };
    /// The bits of the status word that record exceptions.
    const X87_FLAGS: u16 = 0x80ff;

    #[derive(Clone, Copy)]
    pub struct State {
        sse: u32,
        x87_control: u16,
        x87_flags: u16,
    }

    impl State {
        pub fn read() -> Self {
            let mut sse = 0u32;
            let mut x87_control = 0u16;
            let mut x87_status = 0u16;
            // SAFETY: each instruction only stores a register in a variable of its size.
            unsafe {
                asm!("stmxcsr [{}]", in(reg) &raw mut sse, options(nostack));
                asm!("fnstcw [{}]", in(reg) &raw mut x87_control, options(nostack));
                asm!("fnstsw [{}]", in(reg) &raw mut x87_status, options(nostack));
            }
            Self { sse, x87_control, x87_flags: x87_status & X87_FLAGS }
        }

        pub fn with_default_controls(self) -> Self {
            Self { sse: SSE_DEFAULT | self.sse & SSE_FLAGS, x87_control: X87_DEFAULT, ..self }
        }

        /// Loading a register is slow, so one that is already right is left alone.
        pub fn write(self) {
            let now = Self::read();
            if now.sse != self.sse {
                // SAFETY: the value is the default or was read from this register, so no reserved bit is set.
                unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const self.sse, options(nostack)) };
            }
            if now.x87_control != self.x87_control || now.x87_flags != self.x87_flags {
                // Both words are loaded at once, since a flag of ours would trap as soon as the host's control word unmasked it.
                let mut environment = [0u16; 14];
                // SAFETY: the array has the 28 bytes of the environment, of which only these two words change.
                unsafe {
                    asm!("fnstenv [{}]", in(reg) environment.as_mut_ptr(), options(nostack));
                    environment[0] = self.x87_control;
                    environment[2] = environment[2] & !X87_FLAGS | self.x87_flags;
                    asm!("fldenv [{}]", in(reg) environment.as_ptr(), options(nostack));
                }
            }
        }
    }
}

#[cfg(target_arch = "aarch64")]
mod registers {
    use std::arch::asm;

    #[derive(Clone, Copy)]
    pub struct State {
        control: u64,
        flags: u64,
    }

    impl State {
        pub fn read() -> Self {
            let mut state = Self { control: 0, flags: 0 };
            // SAFETY: any program may read these registers.
            unsafe {
                asm!("mrs {}, fpcr", "mrs {}, fpsr", out(reg) state.control, out(reg) state.flags, options(nostack))
            };
            state
        }

        pub fn with_default_controls(self) -> Self {
            Self { control: 0, ..self }
        }

        /// Loading a register is slow, so one that is already right is left alone.
        pub fn write(self) {
            let now = Self::read();
            if now.control != self.control {
                // SAFETY: the value is the default or was read from this register.
                unsafe { asm!("msr fpcr, {}", in(reg) self.control, options(nostack)) };
            }
            if now.flags != self.flags {
                // SAFETY: the value was read from this register.
                unsafe { asm!("msr fpsr, {}", in(reg) self.flags, options(nostack)) };
            }
        }
    }
}

/// On any other processor, the host must itself call in the default state.
#[cfg(not(any(target_arch = "x86_64", all(target_arch = "x86", target_feature = "sse2"), target_arch = "aarch64")))]
mod registers {
    #[derive(Clone, Copy)]
    pub struct State;

    impl State {
        pub fn read() -> Self {
            Self
        }

        pub fn with_default_controls(self) -> Self {
            self
        }

        pub fn write(self) {}
    }
}
