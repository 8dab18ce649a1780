//! The window on Windows. Every `unsafe` is a call to the system, on a window of this thread.

use std::cell::{Cell, RefCell};
use std::ffi::c_void;
use std::mem::zeroed;
use std::ptr::{null, null_mut};

use windows_sys::Win32::Graphics::Gdi::{GetDC, GetPixel, ReleaseDC};
use windows_sys::Win32::UI::Input::KeyboardAndMouse::*;
use windows_sys::Win32::UI::WindowsAndMessaging::*;

pub struct Parent {
    window: *mut c_void,
    down: Cell<bool>,
    /// The keys that have gone down in the host's window, each with its message.
    pub keys: RefCell<Vec<(u32, VIRTUAL_KEY)>>,
}

impl Parent {
    /// The resolution is the desktop's, whatever is asked for.
    pub fn new(_dpi: Option<u32>) -> Self {
        let class = windows_sys::w!("STATIC");
        let style = WS_POPUP | WS_VISIBLE | WS_CLIPCHILDREN;
        let window = unsafe {
            CreateWindowExW(
                0,
                class,
                null(),
                style,
                0,
                0,
                1400,
                900,
                null_mut(),
                null_mut(),
                null_mut(),
                null(),
            )
        };
        unsafe { SetForegroundWindow(window) };
        Self { window, down: false.into(), keys: RefCell::default() }
    }

    pub fn handle(&self) -> *mut c_void {
        self.window
    }

    pub fn pump(&self) {
        let mut message: MSG = unsafe { zeroed() };
        // An editor that paints without pause would never let the queue run dry.
        for _ in 0..100 {
            if unsafe { PeekMessageW(&mut message, null_mut(), 0, 0, PM_REMOVE) } != 0 {
                if message.hwnd == self.window
                    && [WM_KEYDOWN, WM_SYSKEYDOWN].contains(&message.message)
                {
                    self.keys.borrow_mut().push((message.message, message.wParam as u16));
                }
                unsafe { TranslateMessage(&message) };
                unsafe { DispatchMessageW(&message) };
            }
        }
    }

    fn editor(&self) -> *mut c_void {
        unsafe { GetWindow(self.window, GW_CHILD) }
    }

    pub fn editor_size(&self) -> [u32; 2] {
        let mut rect = unsafe { zeroed() };
        unsafe { GetClientRect(self.editor(), &mut rect) };
        [rect.right as u32, rect.bottom as u32]
    }

    /// Whether the top left of the screen has this colour in it.
    pub fn shows(&self, [red, green, blue]: [u8; 3]) -> bool {
        let screen = unsafe { GetDC(null_mut()) };
        let colour = u32::from_le_bytes([red, green, blue, 0]);
        let found = (60..210)
            .any(|x| [24, 36].iter().any(|&y| unsafe { GetPixel(screen, x, y) } == colour));
        unsafe { ReleaseDC(null_mut(), screen) };
        found
    }

    pub fn shows_notice(&self) -> bool {
        let mut text = [0; 200];
        unsafe { GetWindowTextW(self.editor(), text.as_mut_ptr(), 200) };
        let is_visible = unsafe { IsWindowVisible(self.editor()) } != 0;
        is_visible && String::from_utf16_lossy(&text).contains("needs OpenGL")
    }

    /// Presses these keys in order, and lets them go.
    pub fn press(&self, keys: &[VIRTUAL_KEY]) {
        let ups = keys.iter().rev().map(|&key| (key, KEYEVENTF_KEYUP));
        for (key, flags) in keys.iter().map(|&key| (key, 0)).chain(ups) {
            let scan_code = unsafe { MapVirtualKeyW(key.into(), MAPVK_VK_TO_VSC) };
            unsafe { keybd_event(key as u8, scan_code as u8, flags, 0) };
            self.pause(0.1);
        }
    }

    pub fn mouse(&self, [x, y]: [i32; 2], down: bool) {
        let post = |message| unsafe {
            PostMessageW(self.editor(), message, down.into(), (y << 16 | x) as isize)
        };
        unsafe { SetCursorPos(x, y) };
        post(WM_MOUSEMOVE);
        if self.down.replace(down) != down {
            post(if down { WM_LBUTTONDOWN } else { WM_LBUTTONUP });
        }
    }
}

impl Drop for Parent {
    fn drop(&mut self) {
        unsafe { DestroyWindow(self.window) };
    }
}
