//! `sliver delay`.

use anyhow::{Context, Result, ensure};
use clap::{Arg, ArgAction, ArgMatches, Command};

use super::automation::Lane;
use super::flags::{self, TAIL};
use super::input::Input;
use super::output::Output;
use super::{BLOCK, warn};
use crate::dsp::{Echo, EchoMemory, EchoSettings};
use crate::product::delay::params::{LENGTHS, UNIT};
use crate::product::delay::{self, DELAY};
use crate::product::param::{Quantity, Spec, Values};
use crate::product::readings::DEFAULT_TEMPO_BPM;

const TEMPO: Spec =
    Spec::number("tempo", "Tempo", Quantity::Count, 1.0..=1000.0, DEFAULT_TEMPO_BPM)
        .help("Beats a minute, for --unit sync");

/// Frames between steps of automation, which the engine smooths.
const AUTOMATION_STEP: usize = 32;

/// Each channel holds 10 seconds. This many samples a second keep that near 2 GB.
const MOST_SAMPLES_A_SECOND: u64 = 1024 * 48_000;

pub fn command() -> Command {
    let automate =
        Arg::new("automate").long("automate").value_name("LANE").action(ArgAction::Append);
    let command = Command::new("delay").about("Play a WAV file through Sliver Delay").args([
        flags::path("in", "The WAV file to read, or - for standard input")
            .value_name("IN")
            .required(true),
        flags::path("out", "The WAV file to write, in the same format")
            .value_name("OUT")
            .required(true),
        automate.help("Move a parameter in time, as in \"time 0s:10ms 2s:20ms\"; repeatable"),
        Arg::new("stereo")
            .long("stereo")
            .action(ArgAction::SetTrue)
            .help("Make a mono file stereo"),
        flags::flag(&TEMPO),
        flags::flag(&TAIL),
    ]);
    flags::with_parameters(command, &DELAY)
}

/// One engine for each pair of channels, and their automation.
struct Rack {
    echoes: Vec<Echo>,
    values: Values,
    lanes: Vec<Lane>,
    tempo_bpm: f64,
    rate_hz: f64,
    settings: EchoSettings,
    frame: usize,
    warned: bool,
}

impl Rack {
    fn new(matches: &ArgMatches) -> Result<Self> {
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
            ensure!(
                units.len() < 2,
                "the delay is given in more than one unit; choose with --unit"
            );
            values[UNIT] = units.first().map_or(values[UNIT], |&unit| unit as f64);
        }
        let tempo_bpm = flags::value(matches, &TEMPO)?;
        let settings = delay::settings(&values, tempo_bpm);
        Ok(Self {
            echoes: Vec::new(),
            values,
            lanes,
            tempo_bpm,
            rate_hz: 0.0,
            settings,
            frame: 0,
            warned: false,
        })
    }

    fn automate(&mut self) {
        let seconds =
            self.frame.saturating_sub(self.settings.latency_samples()) as f64 / self.rate_hz;
        self.lanes.iter().for_each(|lane| self.values[lane.id] = lane.at(seconds));
        let settings = delay::settings(&self.values, self.tempo_bpm);
        if self.frame == 0 || settings != self.settings {
            self.settings = settings;
            self.echoes.iter_mut().for_each(|echo| echo.set(&settings));
            if !self.warned
                && let Some(limit) = settings.analyse(self.rate_hz).limit
            {
                warn(delay::explain(limit, &settings));
                self.warned = true;
            }
        }
    }

    fn process(&mut self, channels: &mut [Vec<f32>], len: usize) {
        let step = if self.lanes.is_empty() { BLOCK } else { AUTOMATION_STEP };
        for start in (0..len).step_by(step) {
            self.automate();
            let span = start..len.min(start + step);
            for (echo, pair) in self.echoes.iter_mut().zip(channels.chunks_mut(2)) {
                let (left, right) = pair.split_at_mut(1);
                echo.process(
                    &mut left[0][span.clone()],
                    right.first_mut().map(|right| &mut right[span.clone()]),
                );
            }
            self.frame += span.len();
        }
    }
}

pub fn run(matches: &ArgMatches) -> Result<()> {
    let (mut rack, tail_seconds) = (Rack::new(matches)?, flags::value(matches, &TAIL)?);
    let [from, to] = ["in", "out"].map(|id| flags::get_path(matches, id).expect("required"));
    let mut input = Input::open(from).with_context(|| from.display().to_string())?;
    let (mut spec, widen) = (input.spec, matches.get_flag("stereo") && input.spec.channels == 1);
    spec.channels += u16::from(widen);
    ensure!(
        u64::from(spec.channels) * u64::from(spec.sample_rate.max(48_000)) <= MOST_SAMPLES_A_SECOND,
        "{}: {} channels at {} Hz are more than the limit, 1024 at 48 kHz",
        from.display(),
        spec.channels,
        spec.sample_rate
    );
    let mut output = Output::create(to, spec, &flags::sources(matches, &["in"]), input.frames)?;
    rack.rate_hz = spec.sample_rate.into();
    rack.echoes = (0..spec.channels.div_ceil(2))
        .map(|_| {
            Echo::with_memory(
                rack.rate_hz,
                EchoMemory::new(rack.rate_hz, rack.settings.oversampling),
            )
        })
        .collect();
    rack.automate();

    let (latency, mut channels) =
        (rack.settings.latency_samples(), vec![vec![0.0; BLOCK]; spec.channels.into()]);
    let mut render = |rack: &mut Rack, channels: &mut [Vec<f32>], len: usize| {
        let early = latency.saturating_sub(rack.frame).min(len);
        rack.process(channels, len);
        output.write(channels, early..len)
    };
    while let len @ 1.. = input.read(&mut channels).with_context(|| from.display().to_string())? {
        if widen && let [left, right] = &mut channels[..] {
            right.copy_from_slice(left);
        }
        render(&mut rack, &mut channels, len)?;
    }

    // Automation can lengthen the tail while it plays, or end a freeze.
    let (input_end, limit) = (rack.frame, (tail_seconds * rack.rate_hz) as usize + latency);
    let (mut needed, mut frozen_until) = (0, 0);
    let cut_short = loop {
        let (done, tail) = (rack.frame - input_end, rack.echoes[0].tail_samples());
        match tail {
            Some(tail) => needed = (frozen_until + tail as usize).max(needed),
            None => frozen_until = done + BLOCK,
        }
        let end = needed.max(frozen_until);
        let len = (end.min(limit) - done).min(BLOCK);
        if len == 0 {
            break end > limit;
        }
        channels.iter_mut().for_each(|channel| channel.fill(0.0));
        render(&mut rack, &mut channels, len)?;
    };
    output.finish()?;
    if cut_short && !matches.contains_id(TAIL.id) {
        warn(&format!(
            "the echoes were stopped {tail_seconds} s after the input; --tail sets that"
        ));
    }
    Ok(())
}
