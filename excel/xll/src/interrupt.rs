//! Stops a long call when the user presses Esc, or when it only feeds the function wizard's preview.

use crate::excel;
use crate::library::Failure;
use crate::oper::xlerr;
use esgkit::ffi::esg_set_progress_callback;
use std::ffi::c_void;
use std::time::{Duration, Instant};

/// How long a call runs between polls of Excel. A quicker call is never stopped, so the wizard still previews it.
const INTERVAL: Duration = Duration::from_millis(100);

struct Watch {
    last_poll: Instant,
    reason_to_stop: Option<&'static str>,
}

unsafe extern "C" fn should_stop(_done: f64, watch: *mut c_void) -> i32 {
    // SAFETY: `watched` passed its own Watch, and leaves it alone while the callback is set.
    let watch = unsafe { &mut *watch.cast::<Watch>() };
    if watch.reason_to_stop.is_none() && watch.last_poll.elapsed() >= INTERVAL {
        watch.last_poll = Instant::now();
        if excel::is_break_pending() {
            watch.reason_to_stop = Some("Esc stopped the calculation; press Ctrl+Alt+F9 to run it again");
        } else if is_wizard_open() {
            watch.reason_to_stop = Some("a long calculation waits until the function wizard is closed");
        }
    }
    watch.reason_to_stop.is_some().into()
}

/// Runs a call of the library, which never unwinds, under watch.
pub fn watched<T>(call: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
    let mut watch = Watch { last_poll: Instant::now(), reason_to_stop: None };
    // SAFETY: the callback is cleared before the watch goes.
    unsafe { esg_set_progress_callback(Some(should_stop), (&raw mut watch).cast()) };
    let outcome = call();
    // SAFETY: null clears it.
    unsafe { esg_set_progress_callback(None, std::ptr::null_mut()) };
    // IFNA, which trims a block, would turn #N/A into a blank, and a blank argument takes its default.
    watch.reason_to_stop.map_or(outcome, |reason| Err(Failure::new(xlerr::NULL, reason)))
}

/// Excel has no call for this, so the wizard is known as Excel-DNA knows it: a dialog of this thread with exactly five
/// edit boxes and one scroll bar. Other dialogs, such as Replace, also calculate while open, and their results are kept.
#[cfg(windows)]
fn is_wizard_open() -> bool {
    use windows_sys::Win32::Foundation::{HWND, LPARAM};
    use windows_sys::Win32::System::Threading::GetCurrentThreadId;
    use windows_sys::Win32::UI::WindowsAndMessaging::{
        EnumChildWindows, EnumThreadWindows, GetClassNameW, IsWindowVisible,
    };
    use windows_sys::core::BOOL;

    fn class_of(window: HWND) -> String {
        let mut class = [0; 32];
        // SAFETY: the buffer is as long as stated.
        let length = unsafe { GetClassNameW(window, class.as_mut_ptr(), class.len() as i32) };
        String::from_utf16_lossy(&class[..length as usize])
    }

    unsafe extern "system" fn list(child: HWND, classes: LPARAM) -> BOOL {
        // SAFETY: `classes` points to the list in `look_at`.
        unsafe { &mut *(classes as *mut Vec<String>) }.push(class_of(child));
        true.into()
    }

    unsafe extern "system" fn look_at(window: HWND, found: LPARAM) -> BOOL {
        let mut classes: Vec<String> = Vec::new();
        // SAFETY: the list outlives the enumeration, and `found` points to the flag below.
        unsafe {
            if class_of(window).starts_with("bosa_sdm_XL") && IsWindowVisible(window) != 0 {
                EnumChildWindows(window, Some(list), &raw mut classes as LPARAM);
            }
            let count = |wanted: &str| classes.iter().filter(|class| *class == wanted).count();
            let is_wizard = (count("EDTBX"), count("ScrollBar")) == (5, 1);
            *(found as *mut bool) = is_wizard;
            (!is_wizard).into()
        }
    }

    let mut found = false;
    // SAFETY: the flag outlives the enumeration.
    unsafe { EnumThreadWindows(GetCurrentThreadId(), Some(look_at), &raw mut found as LPARAM) };
    found
}

#[cfg(not(windows))]
fn is_wizard_open() -> bool {
    false
}
