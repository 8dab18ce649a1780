//! Plays the strokes as their turns come.

use super::Strummer;
use super::queue::{Fate, Waiting};
use super::stroke::{Hand, Stage, Stroke};
use crate::dsp::string::allocation::{Context, Strike, Voices};
use crate::dsp::string::bridge::Rake;
use crate::dsp::string::guitar::Fretted;
use crate::dsp::string::waveguide::Touch;
use crate::dsp::string::{Stroke as Direction, Voicing};

impl Strummer {
    /// Plucks the notes that are due now, and returns how many samples it is until the next.
    pub fn run(&mut self, now: i64, voices: &mut Voices, context: &mut Context) -> usize {
        let gap_samples = self.gap_samples(context);
        for index in 0..self.strokes.len() {
            let mut stroke = self.strokes[index];
            if stroke.stage != Stage::Playing && stroke.first_turn <= now {
                self.prepare(&mut stroke, voices, context);
            }
            self.heed_releases(&stroke, now, context);
            while self.queue.next_turn(&stroke, gap_samples).is_some_and(|turn| turn <= now)
                && let Some(Waiting { strike, fate, .. }) = self.queue.take(&stroke)
            {
                stroke.last_turn = Some(now);
                if fate == Some(Fate::LeftOut) {
                    voices.end(strike.note);
                } else {
                    stroke.note_pluck(strike.key);
                    voices.start(strike, context);
                }
            }
            self.strokes[index] = stroke;
        }

        // A stroke that has no note left stays for as long as an overlap may change its chord.
        let stay_samples = self.overlap_samples() + self.chord_samples();
        let due = |stroke: &Stroke| match self.queue.next_turn(stroke, gap_samples) {
            _ if stroke.stage == Stage::Gathering => stroke.first_turn,
            Some(turn) => turn,
            None => stroke.start + stay_samples,
        };
        self.strokes.retain(|stroke| due(stroke) > now);
        self.strokes.iter().map(|stroke| (due(stroke) - now) as usize).min().unwrap_or(usize::MAX)
    }

    /// Decides what becomes of a stroke's notes that no key or pedal holds any more.
    fn heed_releases(&mut self, stroke: &Stroke, now: i64, context: &Context) {
        // A key that goes up just as a strum key goes down belongs to the chord before.
        let is_last_chords = stroke.is_by_strum_key() && self.is_open(stroke, now);
        let fate = if is_last_chords {
            Fate::LeftOut
        } else {
            Fate::PluckedBy(now + self.chord_samples())
        };
        self.queue.decide(stroke, fate, |strike| {
            strike.hold.is_released(&context.channel_state(strike.note.channel))
        });
    }

    /// Settles what a stroke plays, now that its keys are known or have changed.
    fn prepare(&mut self, stroke: &mut Stroke, voices: &mut Voices, context: &mut Context) {
        let fretted = match (stroke.hand, stroke.stage) {
            (Hand::Chord, Stage::Gathering) => self.prepare_chord(stroke, context),
            _ => self.fretted(stroke.channel, context),
        };
        let is_muted = stroke.hand == Hand::StrumKey { is_muted: true };
        let is_guitar = context.settings.voicing == Voicing::Guitar;
        let has_no_chord = self.queue.of(stroke).next().is_none();
        if is_muted && stroke.stage == Stage::Gathering && (is_guitar || has_no_chord) {
            self.scratch(stroke, voices, context);
        }
        if fretted.is_some() || !has_no_chord {
            self.chord = fretted.as_ref().map(|it| it.chord);
        }
        if let Some(fretted) = fretted {
            self.change_shape(stroke, &fretted, voices, context);
        }
        stroke.stage = Stage::Playing;
    }

    /// Gives a played chord's stroke its direction and its keys' mean touch, and returns the
    /// guitar's shape for it, if any.
    fn prepare_chord(&mut self, stroke: &mut Stroke, context: &Context) -> Option<Fretted> {
        let own = self.queue.of(stroke);
        let count = Some(own.clone().count()).filter(|&count| count > 0)?;
        let velocity = own.clone().map(|key| key.velocity).sum::<f64>() / count as f64;
        let palm = own.clone().map(|key| key.palm).sum::<f64>() / count as f64;
        // The stroke's own keys count even if they are up again by now. Two notes of a melody that
        // overlap are no power chord, so only keys that went down together make one.
        let held = self.fingers.on(context.controllers.channels_with(stroke.channel));
        let of_all = self.guitar.fret(held.chain(own.clone()), context);
        let fretted =
            of_all.filter(|it| !it.is_power_chord()).or_else(|| self.guitar.fret(own, context));

        let direction = context.settings.stroke;
        let alternates = direction == Direction::Alternate;
        let goes_up = &mut self.goes_up[context.controllers.player_of(stroke.channel)];
        let is_up = direction == Direction::Up || (alternates && *goes_up);
        // A single note, such as a bass note between chords, does not count in the alternation.
        if count > 1 || fretted.is_some() {
            *goes_up = alternates && !is_up;
        }
        stroke.is_up = is_up;
        stroke.velocity = velocity;
        stroke.palm = palm;
        fretted
    }

    /// Lays a hand on all the player's strings, and rakes the pick across them.
    fn scratch(&self, stroke: &Stroke, voices: &mut Voices, context: &mut Context) {
        let channels = context.controllers.channels_with(stroke.channel);
        voices.mute(|note| channels.contains(note.channel), context);
        let expressed = context.channel_state(stroke.channel).shared;
        context.bridge.scratch(Rake {
            strength: Touch::pluck(stroke.velocity).strength(context.settings) * expressed.gain,
            hardness: context.settings.hardness,
            pan: expressed.pan,
            is_up: stroke.is_up,
            gap_seconds: context.settings.strum_seconds,
        });
    }

    /// Damps the player's notes that a shape does not have, and gives the stroke the shape's
    /// strings to pluck in place of its keys.
    fn change_shape(
        &mut self,
        stroke: &mut Stroke,
        fretted: &Fretted,
        voices: &mut Voices,
        context: &mut Context,
    ) {
        let channels = context.controllers.channels_with(stroke.channel);
        let is_players = |strike: &Strike| channels.contains(strike.note.channel);
        let is_changed = |strike: &Strike| is_players(strike) && !fretted.sounds(strike.key);
        fretted.strings().for_each(|string| voices.hand_over(string, context));
        voices.damp(is_changed, context);
        if stroke.hand == Hand::Fretting {
            return self.queue.drop(is_changed, voices);
        }

        stroke.keep_plucks(fretted.strings().map(|string| string.key));
        self.queue.drop(is_players, voices);
        for (&string, share) in fretted.reached(stroke.is_up) {
            let mut strike = stroke.touch(string);
            strike.velocity *= share;
            if !stroke.has_plucked(strike.key) {
                self.queue.push(stroke, strike);
            }
        }
    }
}
