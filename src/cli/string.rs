//! `sliver string`.

use anyhow::{Context, Error, Result};
use clap::{Arg, ArgGroup, ArgMatches, Command};
use hound::{SampleFormat, WavSpec};

use super::flags::{self, TAIL};
use super::output::Output;
use super::{BLOCK, score, warn};
use crate::dsp::Strings;
use crate::product::param::{Quantity, Spec};
use crate::product::string::tuning::{Format, Tuning};
use crate::product::string::{self, STRING};

const STEP: Spec = Spec::number("step", "Step", Quantity::Seconds, 0.0..=60.0, 0.25)
    .help("The time between --notes; 0 plays a chord");
const HOLD: Spec = Spec::number("hold", "Hold", Quantity::Seconds, 0.0..=600.0, 3.0)
    .help("How long --notes are held after the last is plucked");
const VELOCITY: Spec = Spec::whole("velocity", "Velocity", Quantity::Count, 1..=127, 100)
    .help("How hard --notes are plucked");
const BITS: Spec =
    Spec::choice("bits", "Bits", &["16", "24", "float"], 1).help("The format of the samples");

pub fn command() -> Command {
    let command = Command::new("string")
        .about("Play notes or a MIDI file on Sliver String")
        .args([
            flags::path("out", "The stereo WAV file to write").value_name("OUT").required(true),
            Arg::new("notes")
                .long("notes")
                .value_name("NOTES")
                .help("Notes to pluck in turn, as in \"E2 A2 D3\"; C4 is key 60"),
            flags::path("midi", "A MIDI file of type 0 or 1; every track plays").long("midi"),
            flags::path("scl", "A Scala scale").long("scl"),
            flags::path("kbm", "A Scala keyboard mapping").long("kbm"),
        ])
        .group(ArgGroup::new("score").args(["notes", "midi"]).required(true))
        .args([STEP, HOLD, VELOCITY].iter().map(|spec| flags::flag(spec).conflicts_with("midi")))
        .args([flags::RATE, BITS, TAIL].iter().map(flags::flag));
    flags::with_parameters(command, &STRING)
}

pub fn run(matches: &ArgMatches) -> Result<()> {
    let (value, settings) =
        (|spec| flags::value(matches, spec), string::settings(&flags::values(matches, &STRING)?));
    let mut tuning = Tuning::default();
    for (id, format) in [("scl", Format::Scale), ("kbm", Format::Mapping)] {
        if let Some(path) = flags::get_path(matches, id) {
            tuning = tuning.with_file(path, format).map_err(Error::msg)?;
        }
    }
    let score = match flags::get_path(matches, "midi") {
        Some(path) => score::from_midi(path).with_context(|| path.display().to_string())?,
        None => {
            let names = matches.get_one::<String>("notes").expect("one of the two is required");
            score::from_names(names, value(&STEP)?, value(&HOLD)?, value(&VELOCITY)? as f32 / 127.0)
                .context("--notes")?
        }
    };
    let (rate_hz, tail_seconds) = (value(&flags::RATE)?, value(&TAIL)?);
    let (bits_per_sample, sample_format) =
        [(16, SampleFormat::Int), (24, SampleFormat::Int), (32, SampleFormat::Float)]
            [value(&BITS)? as usize];
    let spec = WavSpec { channels: 2, sample_rate: rate_hz as u32, bits_per_sample, sample_format };
    let frame_at = |seconds: f64| (seconds * rate_hz).round() as u64;
    let end = score.last().map_or(0, |event| frame_at(event.0));
    let path = flags::get_path(matches, "out").expect("required");
    let mut output =
        Output::create(path, spec, &flags::sources(matches, &["midi", "scl", "kbm"]), Some(end))?;

    let mut strings = Strings::new(rate_hz);
    strings.set(&settings);
    strings.set_keys(&tuning.key_hz);
    let (mut channels, mut frame, mut unmapped) = ([(); 2].map(|()| vec![0.0; BLOCK]), 0, 0);
    let mut render = |strings: &mut Strings, until: u64, ends_in_silence: bool| {
        while frame < until && !(ends_in_silence && strings.is_silent()) {
            let (len, [left, right]) = ((until - frame).min(BLOCK as u64) as usize, &mut channels);
            strings.process(&mut left[..len], &mut right[..len]);
            output.write(&channels, 0..len)?;
            frame += len as u64;
        }
        anyhow::Ok(())
    };
    for (seconds, event) in score {
        render(&mut strings, frame_at(seconds), false)?;
        let started = event.play(&mut strings, |_| None);
        unmapped +=
            usize::from(started.is_some_and(|note| tuning.key_hz[usize::from(note.key)] == 0.0));
    }
    render(&mut strings, end + frame_at(tail_seconds), true)?;
    output.finish()?;
    if unmapped > 0 {
        warn(&format!("{unmapped} of the notes are on keys that the mapping leaves silent"));
    }
    Ok(())
}
