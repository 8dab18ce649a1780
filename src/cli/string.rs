//! `sliver string`.

use anyhow::{Context, Error, Result, ensure};
use clap::{Arg, ArgGroup, ArgMatches, Command};

use super::automation::Lane;
use super::ensemble::Ensemble;
use super::flags::{self, BITS, DITHER, TAIL};
use super::score::Score;
use super::sidechain::Sidechain;
use crate::audio::{BLOCK, Depth, Format, Metadata, Output, Plan, Speakers};
use crate::dsp::Strings;
use crate::product::event::Event;
use crate::product::param::{Id, Quantity, Spec, Values};
use crate::product::string::STRING;
use crate::product::string::params::{EQUAL_STEPS, EXCITE, ROOT};
use crate::product::string::scales::{NamedScale, SCALES};
use crate::product::string::tuning::{self, Tuning};
use crate::report::{report, warn};

/// A score is refused if it passes both of these, as its times are then surely damaged.
const LONGEST_HOURS: f64 = 12.0;
const MOST_BYTES: f64 = 4.3e9;

const STEP: Spec = Spec::number("step", "Step", Quantity::Seconds, 0.0..=60.0, 0.25)
    .help("The time between --notes; 0 plays a chord");
const HOLD: Spec = Spec::number("hold", "Hold", Quantity::Seconds, 0.0..=600.0, 3.0)
    .help("How long --notes are held after the last is plucked");
const VELOCITY: Spec = Spec::whole("velocity", "Velocity", Quantity::Count, 1..=127, 100)
    .help("How hard --notes are plucked");

pub fn command() -> Command {
    let command = Command::new("string")
        .about("Play notes or a MIDI file on Sliver String")
        .args([
            flags::path("out", "The stereo .wav, .flac or .aiff file to write")
                .value_name("OUT")
                .required(true),
            Arg::new("notes")
                .long("notes")
                .value_name("NOTES")
                .help("Notes to pluck in turn, as in \"E2 A2 D3\"; C4 is key 60"),
            flags::path("midi", "A MIDI file; each channel is its own player").long("midi"),
        ])
        .args(Score::part_flags().map(|flag| flag.conflicts_with("notes")))
        .args([
            Arg::new("scale")
                .long("scale")
                .value_name("NAME")
                .conflicts_with("scl")
                .help(format!("A scale, which starts on --root [{}]", scale_ids())),
            flags::path("scl", "A Scala scale").long("scl"),
            flags::path("kbm", "A Scala keyboard mapping").long("kbm"),
            flags::path("sidechain", "An audio file that drives the held strings; see --excite")
                .long("sidechain"),
            Lane::flag(&STRING),
        ])
        .group(ArgGroup::new("score").args(["notes", "midi"]).required(true))
        .args([STEP, HOLD, VELOCITY].iter().map(|spec| flags::flag(spec).conflicts_with("midi")))
        .args([flags::RATE, BITS, DITHER, TAIL].iter().map(flags::flag));
    flags::with_parameters(command, &STRING)
}

fn scale_ids() -> String {
    SCALES.each_ref().map(|scale| scale.id).join(", ")
}

fn tuning(matches: &ArgMatches) -> Result<Tuning> {
    let mut tuning = Tuning::default();
    if let Some(name) = matches.get_one::<String>("scale") {
        let scale = NamedScale::find(name).with_context(|| {
            format!("--scale takes {}, not {name:?}; --scl takes a file", scale_ids())
        })?;
        tuning = Tuning::named(scale);
    }
    for (id, format) in [("scl", tuning::Format::Scale), ("kbm", tuning::Format::Mapping)] {
        if let Some(path) = flags::get_path(matches, id) {
            tuning = tuning.with_file(path, format).map_err(Error::msg)?;
        }
    }
    tuning.doubts.iter().for_each(|doubt| warn(doubt));
    Ok(tuning)
}

/// `bytes` holds the MIDI file.
fn score<'a>(matches: &ArgMatches, bytes: &'a mut Vec<u8>) -> Result<Score<'a>> {
    if let Some(score) = Score::from_flags(matches, bytes)? {
        return Ok(score);
    }
    let value = |spec| flags::value(matches, spec);
    let names = matches.get_one::<String>("notes").expect("one of the two is required");
    let velocity = value(&VELOCITY)? as f32 / 127.0;
    Score::from_names(names, value(&STEP)?, value(&HOLD)?, velocity).context("--notes")
}

/// The rate is the sidechain's, unless `--rate` is given.
fn rate_and_sidechain(matches: &ArgMatches) -> Result<(f64, Option<Sidechain>)> {
    let sidechain = flags::get_path(matches, "sidechain").map(Sidechain::open).transpose()?;
    let own_hz = sidechain.as_ref().map_or(flags::RATE.default, |it| it.rate_hz().into());
    let rate_hz = flags::given(matches, &flags::RATE)?
        .unwrap_or(own_hz.clamp(flags::RATE.min, flags::RATE.max));
    Ok((rate_hz, sidechain.map(|it| it.at_rate(rate_hz as u32, "the output")).transpose()?))
}

/// Which of the flags do nothing.
fn hints(
    matches: &ArgMatches,
    values: &Values,
    lanes: &[Lane],
    tuning: &Tuning,
) -> Vec<&'static str> {
    let is_named =
        |id: Id| matches.contains_id(STRING.spec(id).id) || lanes.iter().any(|lane| lane.id == id);
    let is_excited = Lane::range_of(EXCITE, lanes, values)[1] > 0.0;
    let has_sidechain = matches.contains_id("sidechain");
    let hints = [
        (has_sidechain && !is_excited, "the sidechain did nothing; it needs --excite above 0"),
        (
            !has_sidechain && is_excited && is_named(EXCITE),
            "Excite did nothing; --sidechain names a file to drive the strings",
        ),
        (
            is_named(EQUAL_STEPS) && tuning.is_loaded(),
            "Equal Steps did nothing, as a scale sets the tuning",
        ),
        (
            is_named(ROOT) && tuning.has_mapping(),
            "Root did nothing, as the mapping says where the scale starts",
        ),
    ];
    hints.into_iter().filter_map(|(applies, hint)| applies.then_some(hint)).collect()
}

pub fn run(matches: &ArgMatches) -> Result<()> {
    let value = |spec| flags::value(matches, spec);
    let (values, fit) = flags::values_and_fit(matches, &STRING)?;
    let lanes = Lane::from_flags(matches, &STRING)?;
    let (rate_hz, mut sidechain) = rate_and_sidechain(matches)?;
    let depth = flags::depth(matches)?.unwrap_or(Depth::Int(3));
    let mut bytes = Vec::new();
    let tuning = tuning(matches)?;
    let score = score(matches, &mut bytes)?;
    ensure!(
        score.end <= LONGEST_HOURS * 3600.0
            || score.end * rate_hz * 2.0 * depth.bytes() as f64 <= MOST_BYTES,
        "the notes last {:.0} hours, and the limit is {LONGEST_HOURS}",
        score.end / 3600.0
    );
    let hints = hints(matches, &values, &lanes, &tuning);
    let frame_at = |seconds: f64| (seconds * rate_hz).round() as u64;
    let last_key = frame_at(score.last_key);
    let end = frame_at(score.end);
    let tail_frames = frame_at(value(&TAIL)?);
    let mut ensemble = Ensemble::new(score.ports(), rate_hz, values, &lanes, || {
        let is_midi = matches.contains_id("midi");
        let mut strings = if is_midi { Strings::ensemble(rate_hz) } else { Strings::new(rate_hz) };
        strings.set_tuning(&tuning.keys);
        strings.set_fit(fit.as_deref());
        strings
    });
    let mut output = Output::create(Plan {
        path: flags::get_path(matches, "out").expect("required"),
        format: Format {
            rate_hz: rate_hz as u32,
            channels: 2,
            depth: Some(depth),
            speakers: Speakers::Unnamed,
        },
        dither: value(&DITHER)? == 1.0,
        sources: &flags::sources(matches, &["midi", "scl", "kbm", "sidechain"]),
        frames: Some(end),
        tail_frames,
        metadata: Metadata::default(),
    })?;

    let mut channels = [(); 2].map(|()| vec![0.0; BLOCK]);
    let mut render = |ensemble: &mut Ensemble, until: u64| {
        let until = until.min(end + tail_frames);
        while ensemble.frame() < until && !(ensemble.frame() > last_key && ensemble.is_silent()) {
            if ensemble.frame() >= last_key {
                output.begin_tail();
            }
            let len = (until - ensemble.frame()).min(BLOCK as u64) as usize;
            let driving = sidechain.as_mut().map(|it| it.read_sides(len)).transpose()?;
            ensemble.process(&mut channels, driving.unwrap_or_default(), len);
            output.write(&channels, 0..len)?;
        }
        anyhow::Ok(())
    };
    let mut is_strummed = false;
    let mut unmapped = 0;
    let mut unplayable = 0;
    let playable = Strings::playable_hz(rate_hz);
    score.perform(|seconds, port, event| {
        render(&mut ensemble, frame_at(seconds))?;
        let settings = ensemble.automate();
        let strings = ensemble.on_port(port);
        is_strummed |= matches!(event, Event::NoteOn(note, _) if strings.is_strum_key(note.key));
        if let Some(hz) = event.play(strings, |_, _| None).map(|note| strings.key_hz(note)) {
            unmapped += usize::from(hz == 0.0);
            unplayable += usize::from(hz != 0.0 && !playable.contains(&settings.transposed(hz)));
        }
        Ok(())
    })?;
    render(&mut ensemble, u64::MAX)?;
    if !ensemble.is_silent() && output.hears(&channels, 0..BLOCK) {
        output.keep_silence()?;
    }
    output.finish(Metadata::default())?;
    hints.into_iter().for_each(report);
    if ensemble.automate().strum_keys && !is_strummed {
        report("with Strum Keys, a chord is silent until one of the keys C1 to D#1 strums it");
    }
    if unmapped > 0 {
        warn(&format!("{unmapped} of the notes are on keys that the mapping leaves silent"));
    }
    if unplayable > 0 {
        warn(&format!(
            "{unplayable} of the notes are silent, as a string plays only from {} to {} Hz",
            playable.start(),
            playable.end()
        ));
    }
    Ok(())
}
