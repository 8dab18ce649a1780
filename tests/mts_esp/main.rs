//! Sliver String as a client of a stand-in for MTS-ESP. It has a process of its own, as the
//! library's place is given in the environment.

#![allow(dead_code, unused_imports, reason = "the host and the meters serve other tests too")]

#[path = "../host/clap/mod.rs"]
mod clap;
#[path = "../host/meters.rs"]
mod meters;

use clap::Plugin;
use meters::*;

const RATE: f64 = 48_000.0;

#[test]
fn a_master_wins_over_a_scala_file_retunes_smoothly_and_filters_keys() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(libloading::library_filename("stand_in"));
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/mts_esp/stand_in.rs");
    let mut rustc = std::process::Command::new("rustc");
    assert!(
        rustc
            .args(["--edition=2021", "--crate-type=cdylib", source, "-o"])
            .arg(&path)
            .status()
            .unwrap()
            .success()
    );
    // SAFETY: this is the only test here, and the library is the one just built.
    let library = unsafe {
        std::env::set_var("SLIVER_MTS_ESP", &path);
        libloading::Library::new(&path).unwrap()
    };
    let set_master = *unsafe { library.get::<extern "C" fn(f64) -> i32>(b"set_master") }.unwrap();

    // The saved tuning puts key 61 at 250 Hz.
    let (mut string, state) =
        (Plugin::string(RATE, ""), include_str!("../fixtures/string-state-1.json"));
    string.load(&[&(state.len() as u64).to_le_bytes(), state.as_bytes()].concat());
    string.set("Tuning=440; Transpose=0; Fine=0; Decay=30; Brightness=0; Hardness=0; Stiffness=0; Voices=8; MPE=Off");
    let in_tune = |string: &mut Plugin, hz: f64| {
        let sound = string.run(1.0);
        assert!(
            partial(&sound[24_000..], RATE, hz, hz).0.abs() < 0.01 && peak(&sound[24_000..]) > 1e-3,
            "{hz}"
        );
        sound
    };
    assert_eq!(set_master(0.0), 1);
    in_tune(string.midi([0x90, 61, 100]), 250.0);

    set_master(19.0);
    string.midi([0xB0, 120, 0]).run(1.0);
    assert_eq!(peak(&string.midi([0x90, 61, 100]).run(0.1)), 0.0);
    let before = in_tune(string.midi([0x90, 50, 100]), 220.0);
    set_master(38.0);
    let moved = [&before[47_000..], &in_tune(&mut string, 440.0 / 2f64.sqrt())].concat();
    assert!(click(&moved) < 0.01 * peak(&moved));
    in_tune(string.midi([0xB0, 120, 0]).midi([0x92, 61, 100]), 880.0 * (-8.0f64 / 38.0).exp2());

    // Under MPE a note's channel is an accident, whether the switch or a message set it up.
    let by_message = [[0xB0, 101, 0], [0xB0, 100, 6], [0xB0, 6, 15]];
    for (settings, messages) in [("MPE=On", &[][..]), ("", &by_message)] {
        let mut mpe = Plugin::string(RATE, settings);
        messages.iter().for_each(|&message| _ = mpe.midi(message));
        in_tune(mpe.midi([0x92, 69, 100]), 440.0);
    }

    set_master(0.0);
    in_tune(&mut string, 250.0);
    drop(string);
    assert_eq!(set_master(0.0), 0);
}
