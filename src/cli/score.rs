//! Notes in time, from a MIDI file or from their names.

use std::path::Path;

use anyhow::{Context, Error, Result, bail, ensure};
use midly::{Format, MetaMessage, Smf, Timing, TrackEventKind};

use crate::dsp::{Expression, Note};
use crate::files::read_bytes;
use crate::product::param::parse_note;
use crate::product::string::Event;

const LARGEST_MIDI_BYTES: usize = 20_000_000;

/// Events in order, each at its time in seconds.
pub type Score = Vec<(f64, Event<'static>)>;

/// Plucks the notes `step_seconds` apart, and holds them all until `hold_seconds` after the last.
pub fn from_names(
    names: &str,
    step_seconds: f64,
    hold_seconds: f64,
    velocity: f32,
) -> Result<Score> {
    let mut score = Score::new();
    for (index, name) in
        names.split([' ', '\t', '\n', ',']).filter(|name| !name.is_empty()).enumerate()
    {
        let pitch = name
            .parse()
            .ok()
            .or_else(|| parse_note(name))
            .filter(|pitch| (0.0..=127.0).contains(pitch));
        let pitch: f64 = pitch.with_context(|| {
            format!("{name:?} is not a note from C-1 to G9, such as F#3, or a key from 0 to 127")
        })?;
        let (seconds, note) =
            (index as f64 * step_seconds, Note { channel: 0, key: pitch.round() as u8, id: None });
        let tuning = Expression::Tuning(((pitch - pitch.round()) as f32).into());
        score.extend(
            [Event::NoteOn(note, velocity), Event::Express(note.into(), tuning)]
                .map(|event| (seconds, event)),
        );
    }
    let end = score.last().context("there are no notes")?.0 + hold_seconds;
    Ok(ending(score, end))
}

pub fn from_midi(path: &Path) -> Result<Score> {
    let bytes = read_bytes(path, LARGEST_MIDI_BYTES).map_err(Error::msg)?;
    ensure!(bytes.starts_with(b"MThd") || bytes.starts_with(b"RIFF"), "it is not a MIDI file");
    let file = Smf::parse(&bytes).context("it is damaged")?;
    ensure!(
        file.header.format != Format::Sequential,
        "it is of type 2, and only types 0 and 1 are played"
    );
    let mut events = Vec::new();
    for track in &file.tracks {
        let mut tick = 0;
        events.extend(track.iter().map(|event| {
            tick += u64::from(event.delta.as_int());
            (tick, event.kind)
        }));
    }
    events.sort_by_key(|event| event.0);

    let tick_seconds = |beat_micros: u32| match file.header.timing {
        Timing::Metrical(ticks) => f64::from(beat_micros) / 1e6 / f64::from(ticks.as_int()),
        Timing::Timecode(frames, ticks) => 1.0 / (f64::from(frames.as_f32()) * f64::from(ticks)),
    };
    let (mut score, mut seconds, mut last_tick, mut beat_micros) = (Score::new(), 0.0, 0, 500_000);
    ensure!(tick_seconds(beat_micros).is_finite(), "it has no ticks to a beat");
    for (tick, kind) in events {
        seconds +=
            (tick - std::mem::replace(&mut last_tick, tick)) as f64 * tick_seconds(beat_micros);
        if let TrackEventKind::Meta(MetaMessage::Tempo(micros)) = kind {
            beat_micros = micros.as_int();
        } else if let Some(live @ midly::live::LiveEvent::Midi { .. }) = kind.as_live_event() {
            let mut message = Vec::new();
            live.write_std(&mut message)?;
            message.push(0);
            let event = message.first_chunk().copied().and_then(Event::from_midi);
            score.extend(event.map(|event| (seconds, event)));
        }
    }
    if !score.iter().any(|(_, event)| matches!(event, Event::NoteOn(..))) {
        bail!("it has no notes");
    }
    Ok(ending(score, seconds))
}

/// Lifts the pedal and every key at the end.
fn ending(mut score: Score, seconds: f64) -> Score {
    score.extend(
        [64, 123]
            .map(|controller| (seconds, Event::Control { channel: 0, controller, value: 0.0 })),
    );
    score
}
