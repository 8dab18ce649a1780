//! Closing the dialog on Windows, where it is a window of the thread that opened it.

use std::time::Duration;

use windows_sys::Win32::Foundation::{HWND, LPARAM, TRUE};
use windows_sys::Win32::System::Threading::GetCurrentThreadId;
use windows_sys::Win32::UI::WindowsAndMessaging::*;

pub fn filter_name(kind: &str) -> String {
    kind.into()
}

#[derive(Clone)]
pub struct Closer {
    thread_id: u32,
}

impl Closer {
    pub fn on_this_thread(_filter: String) -> Self {
        // SAFETY: this call takes no arguments.
        Self { thread_id: unsafe { GetCurrentThreadId() } }
    }

    /// Returns how long the dialog's thread may be waited for. That is not at all, as a closing
    /// dialog waits for its owner's thread, which is this one.
    pub fn close(&self) -> Duration {
        // SAFETY: the callback is used only during this call.
        unsafe { EnumThreadWindows(self.thread_id, Some(close_window), 0) };
        Duration::ZERO
    }
}

unsafe extern "system" fn close_window(window: HWND, _: LPARAM) -> i32 {
    // SAFETY: Windows checks the handle, and the message carries no pointer.
    unsafe {
        if IsWindowVisible(window) != 0 {
            PostMessageW(window, WM_CLOSE, 0, 0);
        }
    }
    TRUE
}
