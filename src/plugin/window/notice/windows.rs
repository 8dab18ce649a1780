//! The notice on Windows.

use std::ptr::{null, null_mut};

use nice_plug::prelude::ParentWindowHandle;
use windows_sys::Win32::Foundation::HWND;
use windows_sys::Win32::UI::WindowsAndMessaging::*;

const WIDTH: i32 = 860;
const HEIGHT: i32 = 240;
/// The style `SS_CENTER`.
const CENTRED: u32 = 1;

/// One of the system's own static controls.
pub struct Label(HWND);

impl Label {
    pub fn new(parent: ParentWindowHandle, text: &str) -> Option<Self> {
        let ParentWindowHandle::Win32Hwnd(parent) = parent else { return None };
        let text: Vec<u16> = format!("\n\n{text}\0").encode_utf16().collect();
        // SAFETY: both texts end in a zero and last for the call. Windows checks the parent.
        let window = unsafe {
            CreateWindowExW(
                0,
                windows_sys::w!("STATIC"),
                text.as_ptr(),
                WS_CHILD | WS_VISIBLE | CENTRED,
                0,
                0,
                WIDTH,
                HEIGHT,
                parent.get() as HWND,
                null_mut(),
                null_mut(),
                null(),
            )
        };
        (!window.is_null()).then(|| Self(window))
    }
}

impl Drop for Label {
    fn drop(&mut self) {
        // SAFETY: Windows checks the handle, which may have gone with its parent.
        unsafe { DestroyWindow(self.0) };
    }
}
