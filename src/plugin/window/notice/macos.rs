//! Every Mac has OpenGL, so there is no notice.

use nice_plug::prelude::ParentWindowHandle;

pub enum Label {}

impl Label {
    pub fn new(_: ParentWindowHandle, _: &str) -> Option<Self> {
        None
    }
}
