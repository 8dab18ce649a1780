//! `sliver align`.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use clap::{Arg, ArgAction, ArgMatches, Command};

use super::audio::{BLOCK, Format, Input, Output, Plan};
use super::flags::{self, DITHER};
use super::{passages, print};
use crate::dsp::{Delay, Interpolator, Length, Match};

const CELSIUS: f64 = 20.0;

/// The output is read this many samples late, which leaves the allpass room on both sides.
const ROOM_SAMPLES: f64 = 32.0;

pub fn command() -> Command {
    Command::new("align")
        .about("Find the delay between two recordings of one sound, and take it out")
        .args([
            flags::path("reference", "The recording to line up with")
                .value_name("REFERENCE")
                .required(true),
            flags::path("in", "The recording to move").value_name("INPUT").required(true),
            flags::path("out", "Where to write it, moved and flipped").value_name("OUTPUT"),
            Arg::new("json").long("json").action(ArgAction::SetTrue).help("Print JSON"),
            flags::flag(&flags::BITS)
                .help("The format of the samples [16, 24, float; default the input's]"),
            flags::flag(&DITHER),
        ])
}

pub fn run(matches: &ArgMatches) -> Result<()> {
    let paths = ["reference", "in"].map(|id| flags::get_path(matches, id).expect("required"));
    let open = |path: &Path| Input::open(path).with_context(|| path.display().to_string());
    let to = flags::get_path(matches, "out");
    let depth = flags::depth(matches)?;
    let dither = flags::value(matches, &DITHER)? == 1.0;
    ensure!(paths != [Path::new("-"); 2], "only one of the two can be standard input");
    let mut inputs = [open(paths[0])?, open(paths[1])?];
    let [reference_hz, rate_hz] = inputs.each_ref().map(|input| input.format.rate_hz);
    ensure!(
        reference_hz == rate_hz,
        "the sample rates differ: the reference is at {reference_hz} Hz, and the input at {rate_hz} Hz"
    );
    ensure!(
        to.is_none() || (paths[1].is_file() && paths[1] != Path::new("-")),
        "the input is read twice to write an output, so it must be a file"
    );
    let Format { depth: own_depth, .. } = inputs[1].format;
    let output = to.map(|path| {
        let format = Format { depth: depth.or(own_depth), ..inputs[1].format };
        let frames = inputs[1].frames;
        let metadata = std::mem::take(&mut inputs[1].metadata);
        Output::create(Plan {
            path,
            format,
            dither,
            sources: &paths,
            frames,
            tail_frames: 0,
            metadata,
        })
    });
    let output = output.transpose()?;

    let (found, confidence) = passages::measure(inputs, paths)?;
    if let Some(output) = output {
        write(open(paths[1])?, found, output).with_context(|| paths[1].display().to_string())?;
    }
    let Match { delay_samples, invert, .. } = found;
    let rate_hz = f64::from(rate_hz);
    let metre = Length::Distance { metres: 1.0, celsius: CELSIUS };
    let ms = 1e3 * delay_samples / rate_hz;
    let cm = 100.0 * delay_samples / metre.samples(rate_hz);
    if matches.get_flag("json") {
        let json = serde_json::json!({ "delay_samples": delay_samples, "delay_ms": ms, "distance_cm": cm, "invert": invert, "confidence": confidence });
        return print(&json.to_string());
    }
    let lines = [
        format!("delay to add  {delay_samples:+.3} samples, {ms:+.4} ms, {cm:+.2} cm"),
        format!("polarity      {}", if invert { "inverted" } else { "the same" }),
        format!("confidence    {confidence:.2}"),
    ];
    print(&lines.join("\n"))
}

/// Streams `input` through a fractional delay, after silence or without its start.
fn write(mut input: Input, found: Match, mut output: Output) -> Result<()> {
    // A whole number of samples is moved exactly.
    let delay = Some(found.delay_samples.round())
        .filter(|whole| (whole - found.delay_samples).abs() < 1e-4)
        .unwrap_or(found.delay_samples);
    let whole = delay.floor() - ROOM_SAMPLES;
    let gain = if found.invert { -1.0 } else { 1.0 };
    let line = || {
        let mut line = Delay::new(64, Interpolator::Thiran(16));
        line.set_delay(delay - whole);
        line
    };
    let mut lines: Vec<Delay> = (0..input.format.channels).map(|_| line()).collect();
    let mut channels = vec![vec![0.0; BLOCK]; lines.len()];
    // The output's frame n is the lines' frame n − whole. It is as long as the input.
    let mut read = 0;
    let mut written = 0;
    let mut early = (-whole).max(0.0) as usize;
    let mut fed = 0;
    let mut waiting: Vec<_> = lines
        .iter()
        .map(|_| std::collections::VecDeque::from(vec![0.0; whole.max(0.0) as usize]))
        .collect();
    loop {
        let len = input.read(&mut channels)?;
        read += len;
        if len == 0 && written == read {
            return output.finish(Default::default());
        }
        let len = if len == 0 { BLOCK } else { len };
        let skipped = early.min(len);
        let is_after = fed >= read;
        for ((line, channel), waiting) in lines.iter_mut().zip(&mut channels).zip(&mut waiting) {
            if is_after {
                channel.fill(0.0);
            }
            line.process(&mut channel[..len]);
            waiting.extend(&channel[skipped..len]);
        }
        let ready = waiting[0].len().min(read - written).min(BLOCK);
        for (channel, waiting) in channels.iter_mut().zip(&mut waiting) {
            channel.iter_mut().zip(waiting.drain(..ready)).for_each(|(to, from)| *to = gain * from);
        }
        output.write(&channels, 0..ready)?;
        early -= skipped;
        fed += len;
        written += ready;
    }
}
