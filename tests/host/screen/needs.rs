//! What the tests in a window need of the machine.

use std::path::Path;

/// A Debian package, by its name and something that it holds.
pub enum Package {
    Program(&'static str, &'static str),
    Library(&'static str, &'static str),
    File(&'static str, &'static str),
}

/// Every editor needs these to be drawn.
const DRAWING: [Package; 5] = [
    Package::Library("libgl1", "libGL.so.1"),
    Package::File("libgl1-mesa-dri", "/usr/share/drirc.d"),
    Package::Library("libx11-xcb1", "libX11-xcb.so.1"),
    Package::Library("libxcursor1", "libXcursor.so.1"),
    Package::Library("libxkbcommon-x11-0", "libxkbcommon-x11.so.0"),
];
/// `cargo xtask test` starts a screen with these.
const SCREEN: [Package; 2] =
    [Package::Program("xvfb", "xvfb-run"), Package::Program("xauth", "xauth")];

/// This moves the mouse and presses keys.
pub const HANDS: Package = Package::Program("xdotool", "xdotool");
pub const LAYOUTS: Package = Package::Program("x11-xkb-utils", "setxkbmap");
pub const DEAD_KEYS: Package = Package::File("libx11-data", "/usr/share/X11/locale/compose.dir");

impl Package {
    fn name_if_missing(&self) -> Option<&'static str> {
        let path = std::env::var_os("PATH").unwrap_or_default();
        let (name, is_there) = match *self {
            Self::Program(name, program) => {
                (name, std::env::split_paths(&path).any(|folder| folder.join(program).exists()))
            }
            // SAFETY: these are the system's own libraries, which an editor loads in the same way.
            // They stay loaded, as not all of them can be unloaded.
            Self::Library(name, library) => {
                (name, unsafe { libloading::Library::new(library) }.map(std::mem::forget).is_ok())
            }
            Self::File(name, file) => (name, Path::new(file).exists()),
        };
        (!is_there).then_some(name)
    }
}

/// Why a test that needs a window, and these packages too, cannot run here.
pub fn obstacle(more: &[Package]) -> Option<String> {
    let needed = SCREEN.iter().chain(&DRAWING).chain(more).filter(|_| cfg!(target_os = "linux"));
    let missing: Vec<_> = needed.filter_map(Package::name_if_missing).collect();
    if !missing.is_empty() {
        return Some(format!("it needs the Debian packages {}", missing.join(" ")));
    }
    let has_screen = std::env::var_os("SLIVER_TEST_SCREEN").is_some();
    let reason =
        "it needs a screen of its own, which `cargo xtask` gives it on Linux and under Wine";
    (!has_screen).then(|| reason.into())
}
