//! Ardour activates plugins on its audio thread, which has 512 kB of stack for itself and them.

use crate::RATE;
use crate::clap::Plugin;
use crate::meters::*;

#[test]
fn both_plugins_start_and_play_on_half_of_ardour_s_stack() {
    let play = || {
        let mut delay = Plugin::delay(RATE, "Shift=3; Diffusion=30; Reverse=On");
        delay.play(&sine(440.0, RATE, 0.5));
        let echoes = delay.set("Tap 1 Level=50; Motion=Fade; Time=200").run(0.5);
        [peak(&echoes), peak(&Plugin::string(RATE, "").midi([0x90, 60, 100]).run(0.1))]
    };
    let thread = std::thread::Builder::new().stack_size(256 << 10).spawn(play).unwrap();
    assert!(thread.join().unwrap().iter().all(|&peak| peak > 0.01));
}
