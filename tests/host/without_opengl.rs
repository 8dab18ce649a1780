//! The editors on a machine whose OpenGL is too old. Mesa plays that part.

use std::sync::atomic::Ordering::SeqCst;

use crate::screen::{Parent, in_own_process};
use crate::{RATE, clap, vst3};

/// Wine hands no new variable on to Mesa, so `cargo xtask windows` sets this one too.
#[test]
#[ignore = "needs a screen: cargo xtask test"]
fn a_notice_stands_in_the_window_and_the_host_is_not_told_to_destroy_it() {
    in_own_process(&[], &[("MESA_GL_VERSION_OVERRIDE", "1.4".as_ref())], || {
        let parent = Parent::new(None);
        let mut clap = clap::Plugin::delay(RATE, "Time=0");
        let mut vst3 = vst3::Plugin::new("sliver.string", RATE, "");
        for _ in 0..2 {
            clap.open_editor(parent.handle(), Some(1.0));
            parent.until(|| parent.shows_notice());
            clap.idle();
            assert!(!clap.calls.closed.load(SeqCst));
            assert_eq!(clap.impulse(2), [1.0, 0.0]);
            clap.close_editor();
            assert!(!parent.shows_notice());

            vst3.open_editor(parent.handle(), None, true);
            parent.until(|| parent.shows_notice());
            vst3.close_editor();
            assert!(!parent.shows_notice());
        }
    });
}
