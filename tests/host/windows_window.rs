//! The editors in what only hosts on Windows do. Every `unsafe` is a call to the system.

use std::ptr::{null, null_mut};

use clack_host::prelude::PluginEntry;
use windows_sys::Win32::Graphics::Gdi::*;
use windows_sys::Win32::Graphics::OpenGL::*;
use windows_sys::Win32::System::LibraryLoader::GetModuleHandleW;
use windows_sys::Win32::UI::HiDpi::*;
use windows_sys::Win32::UI::Input::KeyboardAndMouse::*;
use windows_sys::Win32::UI::WindowsAndMessaging::*;
use windows_sys::w;

use crate::clap::Plugin;
use crate::screen::*;
use crate::{RATE, vst3};

#[test]
#[ignore = "needs a screen: cargo xtask windows"]
fn the_grip_resizes_a_host_that_repaints_at_once() {
    let Some(_turn) = take_turn(&[]) else { return };
    let parent = Parent::new(None);
    let mut delay = vst3::Plugin::new("sliver.delay", RATE, "");
    delay.open_editor(parent.handle(), None, true);
    parent.until(|| parent.shows(ACCENT));
    let window = parent.handle();
    let flags = RDW_INVALIDATE | RDW_UPDATENOW | RDW_ALLCHILDREN;
    let repaint = move || _ = unsafe { RedrawWindow(window, null(), null_mut(), flags) };
    delay.frame.on_resize.replace(Some(Box::new(repaint)));
    parent.drag([894, 554], -80);
    parent.until(|| delay.frame.size.get() == [900, 640]);
    assert_eq!(parent.editor_size(), [900, 640]);
}

#[test]
#[ignore = "needs a screen: cargo xtask windows"]
fn a_closing_editor_spares_the_host_s_textures() {
    let Some(_turn) = take_turn(&[]) else { return };
    let own = Parent::new(None);
    let (_parent, mut delay) = open(Plugin::delay(RATE, ""));
    let format = PIXELFORMATDESCRIPTOR {
        nSize: size_of::<PIXELFORMATDESCRIPTOR>() as u16,
        nVersion: 1,
        dwFlags: PFD_DRAW_TO_WINDOW | PFD_SUPPORT_OPENGL | PFD_DOUBLEBUFFER,
        cColorBits: 32,
        ..Default::default()
    };
    let mut textures = [0; 4];
    unsafe {
        let surface = GetDC(own.handle());
        SetPixelFormat(surface, ChoosePixelFormat(surface, &format), &format);
        let context = wglCreateContext(surface);
        wglMakeCurrent(surface, context);
        glGenTextures(4, textures.as_mut_ptr());
        textures.iter().for_each(|&texture| glBindTexture(GL_TEXTURE_2D, texture));
        delay.close_editor();
        wglMakeCurrent(surface, context);
        assert_eq!(textures.map(|texture| glIsTexture(texture)), [1; 4]);
        wglDeleteContext(context);
    }
}

#[test]
#[ignore = "needs a screen: cargo xtask windows"]
fn unused_keys_reach_the_host_with_alt_too() {
    let Some(_turn) = take_turn(&[]) else { return };
    let (parent, mut delay) = open(Plugin::delay(RATE, ""));
    parent.drag(FEEDBACK, 0);
    for keys in [&[VK_SPACE][..], &[VK_UP], &[VK_MENU, VK_F], &[VK_R]] {
        parent.press(keys);
    }
    let expected = [(WM_KEYDOWN, VK_SPACE), (WM_SYSKEYDOWN, VK_F), (WM_KEYDOWN, VK_R)];
    assert_eq!(parent.keys.take(), expected);
    delay.close_editor();
}

#[test]
#[ignore = "needs a screen: cargo xtask windows"]
fn caps_lock_types_capitals() {
    let Some(_turn) = take_turn(&[]) else { return };
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("abc.scl"), "Fifths\n2\n3/2\n2/1\n").unwrap();
    let (parent, mut string) = open(Plugin::string(RATE, ""));
    parent.click_for_scala(PATH_BUTTON);
    let before = std::env::current_dir().unwrap();
    std::env::set_current_dir(&folder).unwrap();
    for keys in [&[VK_CAPITAL][..], &[VK_A], &[VK_SHIFT, VK_B], &[VK_C], &[VK_CAPITAL]] {
        parent.press(keys);
    }
    [VK_OEM_PERIOD, VK_S, VK_C, VK_L, VK_RETURN].into_iter().for_each(|key| parent.press(&[key]));
    parent.until(|| has_saved(&mut string, "Fifths"));
    std::env::set_current_dir(before).unwrap();
    assert!(has_saved(&mut string, "AbC.scl"));
    string.close_editor();
}

#[test]
#[ignore = "needs a screen: cargo xtask windows"]
fn a_host_may_unload_the_library_while_its_dialog_is_open() {
    let is_loaded = || !unsafe { GetModuleHandleW(w!("Sliver.clap")) }.is_null();
    let shows_dialog = || !unsafe { FindWindowW(w!("#32770"), null()) }.is_null();
    let load = || unsafe { PluginEntry::load(crate::library("Sliver.clap")) }.unwrap();
    in_own_process(&[], || {
        drop(Plugin::from_entry(&load(), "sliver.string", RATE, ""));
        assert!(!is_loaded());

        let (parent, mut string) = open(Plugin::from_entry(&load(), "sliver.string", RATE, ""));
        parent.click_for_scala(LOAD_SCALA);
        parent.until(shows_dialog);
        parent.pause(1.0);
        string.close_editor();
        drop(string);
        assert!(is_loaded());
        parent.until(|| !shows_dialog());
        parent.pause(0.5);
    });
}

/// `cargo xtask windows` runs these on a desktop of 144 dots to the inch.
mod scaled {
    use super::*;

    fn is_scaled_in_a_host(awareness: DPI_AWARENESS_CONTEXT) {
        in_own_process(&[], || {
            assert_ne!(unsafe { SetProcessDpiAwarenessContext(awareness) }, 0);
            assert_eq!(unsafe { GetDpiForSystem() }, 144);
            let parent = Parent::new(None);
            let mut delay = Plugin::delay(RATE, "");
            let told = delay.open_editor(parent.handle(), None);
            parent.until(|| parent.shows(ACCENT));
            assert_eq!([told, parent.editor_size()], [[1350, 840]; 2]);
            for place in [PRECISION_TAB, LOOKAHEAD] {
                parent.drag(place.map(|side| side * 3 / 2), 0);
            }
            parent.until(|| has_saved(&mut delay, r#""lookahead":{"bool":true}"#));
            delay.close_editor();
        });
    }

    #[test]
    #[ignore = "needs a screen: cargo xtask windows"]
    fn an_editor_is_scaled_in_a_host_that_knows_the_system_s_resolution() {
        is_scaled_in_a_host(DPI_AWARENESS_CONTEXT_SYSTEM_AWARE);
    }

    #[test]
    #[ignore = "needs a screen: cargo xtask windows"]
    fn an_editor_is_scaled_in_a_host_that_knows_each_monitor_s_resolution() {
        is_scaled_in_a_host(DPI_AWARENESS_CONTEXT_PER_MONITOR_AWARE);
    }
}
