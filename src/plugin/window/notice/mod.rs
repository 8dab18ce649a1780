//! A few lines in the host's window, for when an editor cannot open.
//!
//! The system draws them, so they need no OpenGL, no thread and no events.

#[cfg_attr(target_os = "linux", path = "x11.rs")]
#[cfg_attr(windows, path = "windows.rs")]
#[cfg_attr(not(any(target_os = "linux", windows)), path = "macos.rs")]
mod system;

use nice_plug::prelude::ParentWindowHandle;

/// It is shown until it is dropped.
pub struct Notice {
    _label: system::Label,
}

impl Notice {
    pub fn show(parent: ParentWindowHandle, plugin_name: &str, cause: &str) -> Option<Self> {
        let text = format!(
            "{plugin_name} could not open its editor, which needs OpenGL.\n\
             If that is missing or old, a newer graphics driver may help.\n\n\
             The plugin still plays. Your host's own controls can set all of its parameters.\n\n\
             The system said: {cause}"
        );
        Some(Self { _label: system::Label::new(parent, &text)? })
    }
}
