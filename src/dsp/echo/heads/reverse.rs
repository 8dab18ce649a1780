//! Reads the line backwards, a slice at a time.
//!
//! ```text
//! y(m + age) = line(m − age)        delay = 2 · age
//! ```
//!
//! where m is the last whole number of slices from the song's start. The mean delay is one slice.
//!
//! The start of the line is the inserts', so a slice is taken up only once its delay is clear of them.
//! Until then the last one runs on.

use super::path::{TOLERANCE_SAMPLES, modulate};
use super::rates::GlideRates;
use crate::dsp::CHUNK;
use crate::dsp::echo::splice::{Course, Splicer};
use crate::dsp::echo::zone::InsertZone;
use crate::dsp::smoother::{Pace, Slopes, Smoother};

/// Added to the song's time, so that no slice begins exactly on a sample or half way between two.
/// The host's rounding would decide which way it went.
const TIE_BREAK_SAMPLES: f64 = 0.0317;

/// What is to be reversed, in samples of the line.
#[derive(Clone, Copy, PartialEq)]
pub struct Slicing {
    pub length: f64,
    /// The crossfade from one slice to the next.
    pub join: f64,
    /// The modulation's swing.
    pub depth: f64,
    /// The tempo that the slices are synced to, if they are.
    pub tempo_bpm: Option<f64>,
}

/// A place in the song, for the sound that next enters the line.
#[derive(Clone, Copy)]
pub struct SongTime {
    pub is_playing: bool,
    /// Of the line, since the song's start. While that is stopped, since the last reset.
    pub samples: f64,
    /// Only while it plays, and the delay is synced.
    pub beats: Option<Beats>,
    /// To be added to either.
    pub offset_samples: f64,
}

/// A count of the beats since the song's start.
#[derive(Clone, Copy)]
pub struct Beats {
    pub count: f64,
    pub tempo_bpm: f64,
}

#[derive(Clone)]
pub struct Reverser {
    slicing: Slicing,
    depth: Smoother,
    /// The time since a slice's mirror point, give or take whole slices.
    age: f64,
    /// None until it has begun to read.
    splicer: Option<Splicer>,
}

impl Reverser {
    pub fn new(slicing: Slicing) -> Self {
        let depth = Smoother::at(slicing.depth);
        Self { slicing, depth, age: 0.0, splicer: None }
    }

    pub fn set(&mut self, slicing: Slicing, pace: Pace) {
        self.slicing = slicing;
        self.depth.set_target(slicing.depth, pace);
    }

    pub fn settle(&mut self) {
        self.depth.settle(TOLERANCE_SAMPLES);
    }

    /// Starts at the present slice, with no join.
    pub fn restart(&mut self) {
        self.splicer = None;
    }

    /// Counts the slices from the start of the song. While a time is turned that count is no use, as its
    /// last slice would race about. A count of beats holds whatever the tempo does, but not for a head
    /// that has been left at another tempo. Without a count, the slices run on as they are.
    pub fn follow_song(&mut self, song: SongTime, rate_hz: f64, lookahead: f64, is_gliding: bool) {
        let samples = match self.slicing.tempo_bpm {
            Some(tempo_bpm) if song.is_playing => {
                let beats = song.beats.filter(|beats| beats.tempo_bpm == tempo_bpm);
                beats.map(|beats| beats.count * (60.0 * rate_hz / tempo_bpm))
            }
            _ => (!is_gliding).then_some(song.samples),
        };
        if let Some(samples) = samples {
            self.age = samples + song.offset_samples - lookahead + TIE_BREAK_SAMPLES;
        }
    }

    /// Works out the `course` of a span as long as `lfo`, all clear of the inserts' `zone`.
    #[inline(always)]
    pub fn advance(
        &mut self,
        rates: &GlideRates,
        lfo: &[f64],
        zone: InsertZone,
        lookahead: f64,
        course: &mut Course,
    ) {
        let Slicing { length, join, depth, .. } = self.slicing;
        let swings = &mut [0.0; CHUNK][..lfo.len()];
        modulate(swings, &mut self.depth, (rates.smoothing_pole, Slopes::ANY), lfo);

        let youngest = 0.5 * (zone.nearest_head() + depth);
        let mut age = youngest + (self.age - youngest).rem_euclid(length);
        let mut splicer = self.splicer.unwrap_or(Splicer::at((2.0 * age).round()));
        for (n, swing) in swings.iter().enumerate() {
            // The end of a slice, a jump in the song and a new length all show as this.
            let is_elsewhere = (2.0 * age - splicer.delay()).abs() > join;
            if is_elsewhere && !splicer.is_fading() {
                splicer.splice_to((2.0 * age).round());
            }
            course.put(n, &splicer, |delay| delay + swing + lookahead);
            splicer.step(2.0, join.recip());
            age += 1.0;
            if age >= youngest + length {
                age -= length;
            }
        }
        self.age = age;
        self.splicer = Some(splicer);
    }

    /// The shortest delay that it will read before the next slice.
    pub fn shortest(&self) -> f64 {
        let delay = self.splicer.map_or(f64::INFINITY, |splicer| splicer.shortest_delay());
        delay - self.depth.most()
    }

    /// The longest that it ever reads.
    pub fn longest(&self, zone: InsertZone) -> f64 {
        let Slicing { length, join, .. } = self.slicing;
        2.0 * (length + self.depth.most()) + 3.0 * join + zone.nearest_head()
    }
}
