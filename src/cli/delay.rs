//! `sliver delay`.

use anyhow::{Context, Result, ensure};
use clap::{Arg, ArgAction, ArgMatches, Command};

use super::audio::{BLOCK, Format, Input, Output, Plan, Speakers};
use super::automation::Lane;
use super::flags::{self, DITHER, TAIL};
use super::multichannel::MultichannelEcho;
use super::warn;
use crate::product::delay::DELAY;
use crate::product::delay::params::{LENGTHS, UNIT};
use crate::product::param::{Quantity, Spec, Values};
use crate::product::readings::DEFAULT_TEMPO_BPM;

const TEMPO: Spec =
    Spec::number("tempo", "Tempo", Quantity::Count, 1.0..=1000.0, DEFAULT_TEMPO_BPM)
        .help("Beats a minute, for --unit sync");

pub fn command() -> Command {
    let automate =
        Arg::new("automate").long("automate").value_name("LANE").action(ArgAction::Append);
    let command = Command::new("delay").about("Play an audio file through Sliver Delay").args([
        flags::path("in", "WAV, FLAC, AIFF, CAF, MP3, Ogg Vorbis or M4A, or - for standard input")
            .value_name("IN")
            .required(true),
        flags::path("out", "The .wav, .flac or .aiff file to write")
            .value_name("OUT")
            .required(true),
        automate.help("Move a parameter in time, as in \"time 0s:10ms 2s:20ms\"; repeatable"),
        Arg::new("stereo")
            .long("stereo")
            .action(ArgAction::SetTrue)
            .help("Make a mono file stereo"),
        flags::flag(&TEMPO),
        flags::flag(&TAIL),
        flags::flag(&flags::BITS)
            .help("The format of the samples [16, 24, float; default the input's]"),
        flags::flag(&DITHER),
    ]);
    flags::with_parameters(command, &DELAY)
}

fn values_and_lanes(matches: &ArgMatches) -> Result<(Values, Vec<Lane>)> {
    let mut values = flags::values(matches, &DELAY)?;
    let lanes = matches
        .get_many::<String>("automate")
        .into_iter()
        .flatten()
        .map(|text| Lane::parse(&DELAY, text));
    let lanes: Vec<Lane> = lanes.collect::<Result<_>>().context("--automate")?;
    let named =
        |id| matches.contains_id(DELAY.spec(id).id) || lanes.iter().any(|lane| lane.id == id);
    let units: Vec<usize> = (0..LENGTHS.len()).filter(|&unit| named(LENGTHS[unit])).collect();
    if !named(UNIT) {
        ensure!(units.len() < 2, "the delay is given in more than one unit; choose with --unit");
        values[UNIT] = units.first().map_or(values[UNIT], |&unit| unit as f64);
    }
    Ok((values, lanes))
}

pub fn run(matches: &ArgMatches) -> Result<()> {
    let (values, lanes) = values_and_lanes(matches)?;
    let value = |spec| flags::value(matches, spec);
    let tail_seconds = value(&TAIL)?;
    let tempo_bpm = value(&TEMPO)?;
    let depth = flags::depth(matches)?;
    let [from, to] = ["in", "out"].map(|id| flags::get_path(matches, id).expect("required"));
    let source = || from.display().to_string();
    let mut input = Input::open(from).with_context(source)?;
    let mut format = Format { depth: depth.or(input.format.depth), ..input.format };
    let widen = matches.get_flag("stereo") && format.channels == 1;
    if widen {
        format.channels = 2;
        format.speakers = Speakers::Unnamed;
        [b"chna", b"CHAN"].into_iter().for_each(|name| input.metadata.outdate(name));
    }
    let mut echo = MultichannelEcho::new(values, lanes, tempo_bpm, &format).with_context(source)?;
    let tail_frames = (tail_seconds * f64::from(format.rate_hz)) as u64;
    let mut output = Output::create(Plan {
        path: to,
        format,
        dither: value(&DITHER)? == 1.0,
        sources: &flags::sources(matches, &["in"]),
        frames: input.frames,
        tail_frames,
        metadata: std::mem::take(&mut input.metadata),
    })?;

    let mut channels = vec![vec![0.0; BLOCK]; format.channels];
    while let len @ 1.. = input.read(&mut channels).with_context(source)? {
        if widen && let [left, right] = &mut channels[..] {
            right.copy_from_slice(left);
        }
        render(&mut echo, &mut channels, len, &mut output)?;
    }
    for len in blocks(echo.latency()) {
        render(&mut echo, silence(&mut channels), len, &mut output)?;
    }
    output.begin_tail();
    for len in blocks(tail_frames) {
        if !echo.is_silent() {
            render(&mut echo, silence(&mut channels), len, &mut output)?;
        }
    }
    // Any echo still to come is heard within one round of both lines.
    let round = blocks((2.0 * (echo.longest_seconds + 0.1) * f64::from(format.rate_hz)) as u64);
    let cut_short = tail_frames > 0
        && round.into_iter().any(|len| {
            echo.process(silence(&mut channels), len);
            output.hears(&channels, 0..len)
        });
    if cut_short {
        output.keep_silence()?;
    }
    output.finish(input.metadata)?;
    if cut_short && !matches.contains_id(TAIL.id) {
        warn(&format!(
            "the echoes were stopped {tail_seconds} s after the input; --tail sets that"
        ));
    }
    Ok(())
}

fn blocks(frames: u64) -> impl Iterator<Item = usize> {
    (0..frames).step_by(BLOCK).map(move |done| (frames - done).min(BLOCK as u64) as usize)
}

fn silence(channels: &mut [Vec<f32>]) -> &mut [Vec<f32>] {
    channels.iter_mut().for_each(|channel| channel.fill(0.0));
    channels
}

fn render(
    echo: &mut MultichannelEcho,
    channels: &mut [Vec<f32>],
    len: usize,
    output: &mut Output,
) -> Result<()> {
    let early = (-echo.frame).clamp(0, len as i64) as usize;
    echo.process(channels, len);
    output.write(channels, early..len)
}
