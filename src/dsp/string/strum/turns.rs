//! Plays the strokes as their turns come.

use super::Strummer;
use super::queue::{Fate, Waiting};
use super::stroke::{Hand, Stroke};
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
            if !stroke.is_ready && stroke.first_turn <= now {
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

        let due = |stroke: &Stroke| match self.queue.next_turn(stroke, gap_samples) {
            _ if !stroke.is_ready => stroke.first_turn,
            Some(turn) => turn,
            None => stroke.open_until + 1,
        };
        self.strokes.retain(|stroke| due(stroke) > now);
        self.strokes.iter().map(|stroke| (due(stroke) - now) as usize).min().unwrap_or(usize::MAX)
    }

    /// Decides what becomes of a stroke's notes that no key or pedal holds any more.
    fn heed_releases(&mut self, stroke: &Stroke, now: i64, context: &Context) {
        // A key that goes up just as a strum key goes down belongs to the chord before.
        let is_last_chords = stroke.is_by_strum_key() && now <= stroke.open_until;
        let fate = if is_last_chords {
            Fate::LeftOut
        } else {
            Fate::PluckedBy(now + self.chord_samples())
        };
        self.queue.decide(stroke, fate, |strike| {
            strike.hold.is_released(&context.channel_state(strike.note.channel))
        });
    }

    /// Settles which way a stroke goes and what it plays, now that its keys are known.
    fn prepare(&mut self, stroke: &mut Stroke, voices: &mut Voices, context: &mut Context) {
        stroke.is_ready = true;
        let fretted = self.shape_for(stroke, context);
        let count = self.queue.of(stroke).count();
        if stroke.hand == Hand::Chord {
            let is_chord = count > 1 || fretted.is_some();
            stroke.is_up = self.choose_direction(stroke.player, is_chord, context.settings.stroke);
        }
        let is_guitar = context.settings.voicing == Voicing::Guitar;
        if std::mem::take(&mut stroke.may_scratch) && (is_guitar || count == 0) {
            self.scratch(stroke, voices, context);
        }
        if let Some(fretted) = fretted {
            self.change_shape(stroke, &fretted, voices, context);
        }
    }

    /// The guitar's shape that a stroke plays, if any.
    fn shape_for(&self, stroke: &Stroke, context: &Context) -> Option<Fretted> {
        if stroke.hand != Hand::Chord {
            return self.fretted(stroke.channel, context);
        }
        // A chord's keys may be up again by now, so the stroke's own count too. If the last
        // chord's keys are still down and the two together make no chord, its own count alone.
        let own = self.queue.of(stroke);
        own.clone().next()?;
        let all = self.chord(stroke.channel, context).chain(own.clone());
        self.guitar.fret(all, context).or_else(|| self.guitar.fret(own, context))
    }

    /// Whether a player's next stroke goes up. A single note, such as a bass note between chords,
    /// does not count in the alternation of down and up strokes.
    fn choose_direction(&mut self, player: usize, is_chord: bool, direction: Direction) -> bool {
        let alternates = direction == Direction::Alternate;
        let is_up = direction == Direction::Up || (alternates && self.goes_up[player]);
        if is_chord {
            self.goes_up[player] = alternates && !is_up;
        }
        is_up
    }

    /// Lays a hand on all the player's strings, and rakes the pick across them.
    fn scratch(&self, stroke: &Stroke, voices: &mut Voices, context: &mut Context) {
        let Hand::StrumKey { velocity, .. } = stroke.hand else { return };
        let channels = context.controllers.channels_with(stroke.channel);
        voices.mute(|note| channels.contains(note.channel), context);
        let expressed = context.channel_state(stroke.channel).shared;
        context.bridge.scratch(Rake {
            strength: Touch::pluck(velocity).strength(context.settings) * expressed.gain,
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
        stroke: &Stroke,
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

        // One hand plays all the strings, with the mean touch of the keys that started it.
        let mean = |value: fn(&Strike) -> f64| {
            let keys = self.queue.of(stroke);
            keys.clone().map(value).sum::<f64>() / keys.count().max(1) as f64
        };
        let velocity = mean(|key| key.velocity);
        let palm = mean(|key| key.palm);
        self.queue.drop(is_players, voices);
        for (&string, share) in fretted.reached(stroke.is_up) {
            let mut strike = stroke.touch(Strike { velocity, palm, ..string });
            strike.velocity *= share;
            if !stroke.has_plucked(strike.key) {
                self.queue.push(stroke, strike);
            }
        }
    }
}
