//! Gives notes to voices, and takes them away.
//!
//! The voices on one key of one channel are one string: a new pluck adds to the ones before, as
//! the string is linear. The limit on voices counts strings, for each player.

use fearless_simd::Level;

use super::controllers::{Controllers, PLAYERS};
use super::mixdown::Mixdown;
use super::notes::Strike;
use super::pluck;
use super::voice::{Block, Voice};
use super::{Expression, Note, NoteFilter, StringSettings};

/// The length of the lists of notes, which never grow.
const MOST_NOTES: usize = 256;
/// How many earlier plucks of a string ring on beside the last.
const MOST_SUPERSEDED: usize = 2;
/// A string that is this much quieter than a new pluck (30 dB) has died away.
const DIED_AWAY: f64 = 0.03;

/// What the voices answer to, and where the stolen ones fade out.
pub struct Surroundings<'a> {
    pub settings: &'a StringSettings,
    pub controllers: &'a Controllers,
    pub mixdown: &'a mut Mixdown,
}

impl Surroundings<'_> {
    fn most_strings(&self, channel: u8) -> usize {
        if self.controllers.player(channel).mono { 1 } else { self.settings.voices }
    }

    fn follow(&self, voice: &mut Voice) {
        if let Some(note) = voice.note() {
            voice.follow(&self.controllers.context(self.settings, note.channel));
        }
    }
}

pub fn is_on(channels: u16, note: &Note) -> bool {
    channels >> (note.channel % 16) & 1 == 1
}

fn same_string(a: &Note, b: &Note) -> bool {
    (a.channel, a.key) == (b.channel, b.key)
}

fn plays(voice: &Voice, string: &Note) -> bool {
    voice.strike.as_ref().is_some_and(|strike| same_string(&strike.note, string))
}

pub struct Voices {
    pub all: Vec<Voice>,
    /// Each note-on that has had no note-off yet, the latest last.
    held: Vec<Note>,
    /// Keys still down that a player's one voice has slid away from, the latest last.
    waiting: Vec<Strike>,
    pub ended: Vec<Note>,
    /// While this is false, no voice sounds, and none need be asked.
    may_sound: bool,
    plucks: u64,
    seeds: [u32; PLAYERS],
}

impl Voices {
    pub fn new(level: Level, rate_hz: f64, count: usize) -> Self {
        Self {
            all: (0..count).map(|_| Voice::new(level, rate_hz)).collect(),
            held: Vec::with_capacity(MOST_NOTES),
            waiting: Vec::with_capacity(MOST_NOTES),
            ended: Vec::with_capacity(2 * MOST_NOTES),
            may_sound: false,
            plucks: 0,
            seeds: [0; _],
        }
    }

    pub fn reset(&mut self) {
        self.all.iter_mut().for_each(|voice| voice.strike = None);
        self.may_sound = false;
        self.held.clear();
        self.waiting.clear();
        self.ended.clear();
        self.seeds = [0; _];
    }

    #[inline]
    pub fn are_silent(&self) -> bool {
        !self.may_sound || self.all.iter().all(|voice| voice.strike.is_none())
    }

    pub fn follow(&mut self, around: &Surroundings) {
        self.all.iter_mut().for_each(|voice| around.follow(voice));
    }

    pub fn note_on(&mut self, strike: Strike, around: &mut Surroundings) {
        if self.held.len() == MOST_NOTES {
            self.held.remove(0);
        }
        self.held.push(strike.note);
        self.forget_waiting(|note| same_string(note, &strike.note));
        self.play(strike, around, false);
    }

    /// A note that is `returning` has been waiting, and the one that it follows has just ended.
    fn play(&mut self, strike: Strike, around: &mut Surroundings, returning: bool) {
        let (note, settings) = (strike.note, around.settings);
        let (context, channels) = (
            around.controllers.context(settings, note.channel),
            around.controllers.channels_with(note.channel),
        );
        let (elsewhere, mut from_hz) =
            (|old: &Note| is_on(channels, old) && !same_string(old, &note), None);
        let slides = |voice: &Voice| {
            (voice.key_down || returning) && voice.note().as_ref().is_some_and(elsewhere)
        };
        if around.most_strings(note.channel) == 1
            && let Some(index) = (0..self.all.len())
                .filter(|&index| slides(&self.all[index]))
                .max_by_key(|&index| self.all[index].count)
        {
            let count = self.all[index].count;
            self.steal(around, |voice, old| elsewhere(old) && voice.count != count);
            let voice = &mut self.all[index];
            let died = voice.string_level() < DIED_AWAY * pluck::rms(settings, strike.velocity);
            match voice.strike {
                Some(old) if !returning && self.waiting.len() < MOST_NOTES => {
                    self.waiting.push(old)
                }
                old => old.into_iter().for_each(|old| push(&mut self.ended, old.note)),
            }
            if voice.has_started() && !died && !settings.retrigger {
                return voice.slide_to(strike, &context);
            }
            from_hz = voice.has_started().then(|| voice.key_hz());
            around.mixdown.fade_out(voice);
            voice.strike = None;
        }

        let strength = pluck::strength(settings, strike.velocity);
        self.supersede(note, context.own.semitones, strength, around);
        self.make_room(Some(note), note.channel, around);
        let free = self.all.iter().position(|voice| voice.strike.is_none());
        let Some(index) = free.or_else(|| self.least_missed(|_| true)) else { return };
        if free.is_none() {
            let count = self.all[index].count;
            self.steal(around, |voice, _| voice.count == count);
        }
        let seed = &mut self.seeds[around.controllers.player_of(note.channel)];
        (*seed, self.plucks) = (seed.wrapping_add(1), self.plucks + 1);
        self.may_sound = true;
        self.all[index].pluck(strike, from_hz, (self.plucks, *seed), &context);
        around.mixdown.knock.strike(
            settings,
            strike.hz,
            strength * context.shared.gain * context.own.gain,
        );
    }

    /// The pick takes as large a share of a string's energy as it brings of the most that it can.
    /// So a soft repeat cuts nothing, and no run of repeats is louder than the hardest pluck.
    fn supersede(
        &mut self,
        note: Note,
        own_semitones: f64,
        strength: f64,
        around: &mut Surroundings,
    ) {
        if !self.all.iter().any(|voice| plays(voice, &note)) {
            return;
        }
        // The host may hold two notes apart, and MPE may have bent the channel for the new one.
        let again = |voice: &Voice, old: &Note| {
            same_string(old, &note)
                && (old.id == note.id || !voice.key_down)
                && (voice.own_semitones() - own_semitones).abs() < 0.1
        };
        let share = (1.0 - strength * strength).max(0.0).sqrt();
        self.steal(around, |voice, old| share < DIED_AWAY && again(voice, old));
        for voice in
            self.all.iter_mut().filter(|voice| voice.note().is_some_and(|old| again(voice, &old)))
        {
            voice.supersede(share);
            around.follow(voice);
        }
        let earlier = |voice: &Voice, old: &Note| voice.superseded && same_string(old, &note);
        if self
            .all
            .iter()
            .filter(|voice| voice.note().is_some_and(|old| earlier(voice, &old)))
            .count()
            > MOST_SUPERSEDED
        {
            let voices = self
                .all
                .iter_mut()
                .filter(|voice| voice.note().is_some_and(|old| earlier(voice, &old)));
            let quietest = voices
                .map(|voice| (voice.loudness(), voice.count))
                .min_by(|a, b| a.0.total_cmp(&b.0));
            self.steal(around, |voice, _| quietest.is_some_and(|it| it.1 == voice.count));
        }
    }

    /// Steals until the player of `channel` is within the limit, with any `new` note counted.
    pub fn make_room(&mut self, new: Option<Note>, channel: u8, around: &mut Surroundings) {
        let (channels, mut strings) = (around.controllers.channels_with(channel), 0);
        // The channels on which each key has been seen.
        let mut seen = [0u16; 128];
        let mut count = |note: &Note| {
            let (seen, bit) = (&mut seen[usize::from(note.key % 128)], 1 << (note.channel % 16));
            strings += usize::from(channels & bit & !*seen != 0);
            *seen |= bit;
        };
        self.all.iter().flat_map(|voice| &voice.strike).for_each(|strike| count(&strike.note));
        new.iter().for_each(count);
        let rival =
            |old: &Note| is_on(channels, old) && new.is_none_or(|new| !same_string(old, &new));
        for _ in around.most_strings(channel)..strings {
            let Some(victim) = self.least_missed(rival).and_then(|index| self.all[index].note())
            else {
                return;
            };
            self.steal(around, |_, old| same_string(old, &victim));
        }
    }

    /// A voice of the least audible string that no key holds, or else of the oldest.
    fn least_missed(&mut self, among: impl Fn(&Note) -> bool) -> Option<usize> {
        // Levels sort as their bits do, and all lie under any key that is held.
        let claim = |voice: &mut Voice| {
            if voice.key_down { 1 << 63 | voice.count } else { voice.loudness().abs().to_bits() }
        };
        let (mut least, mut least_claim) = (None, u64::MAX);
        for index in 0..self.all.len() {
            let voice = &mut self.all[index];
            // A string claims no less than any of its voices.
            if let Some(Strike { note, .. }) = voice.strike
                && among(&note)
                && claim(voice) < least_claim
            {
                let string = self.all.iter_mut().filter(|voice| plays(voice, &note));
                let most = string.map(claim).fold(0, u64::max);
                if most < least_claim {
                    (least, least_claim) = (Some(index), most);
                }
            }
        }
        least
    }

    /// Lifts one of each of the `picked` notes, or `all` of them. A key is up after its last.
    pub fn note_off(
        &mut self,
        picked: impl Fn(&Note) -> bool,
        all: bool,
        around: &mut Surroundings,
    ) {
        let last_held =
            |held: &[Note], channels| held.iter().rfind(|note| is_on(channels, note)).copied();
        let lifted = self.held.iter().rfind(|note| picked(note)).copied();
        let channels = lifted.map_or(0, |note| around.controllers.channels_with(note.channel));
        let sounding = last_held(&self.held, channels);
        // Each is taken out at its last place in the list, so that it goes only once.
        let mut index = 0;
        while let Some(&note) = self.held.get(index) {
            if picked(&note) && (all || !self.held[index + 1..].contains(&note)) {
                self.held.remove(index);
            } else {
                index += 1;
            }
        }
        let held = std::mem::take(&mut self.held);
        let is_up = |note: &Note| picked(note) && !held.contains(note);
        self.forget_waiting(is_up);
        for voice in self
            .all
            .iter_mut()
            .filter(|voice| voice.key_down && voice.note().as_ref().is_some_and(is_up))
        {
            voice.key_down = false;
            around.follow(voice);
        }
        let returns = sounding.as_ref().is_some_and(is_up);
        self.held = held;
        if let Some(index) =
            self.waiting.iter().rposition(|strike| returns && is_on(channels, &strike.note))
        {
            let strike = self.waiting.remove(index);
            self.play(strike, around, true);
        }
    }

    pub fn choke(&mut self, picked: impl Fn(&Note) -> bool, around: &mut Surroundings) {
        self.held.retain(|note| !picked(note));
        self.forget_waiting(&picked);
        self.steal(around, |_, note| picked(note));
    }

    pub fn express(&mut self, filter: NoteFilter, expression: Expression, around: &Surroundings) {
        let change = |strike: &mut Strike| {
            filter.matches(&strike.note).then(|| strike.expressed.change(expression)).is_some()
        };
        self.waiting.iter_mut().for_each(|strike| _ = change(strike));
        for voice in &mut self.all {
            if voice.strike.as_mut().is_some_and(change) {
                around.follow(voice);
            }
        }
    }

    /// Gives every note the pitch that `hz` has for it, unless that is silence.
    pub fn retune(&mut self, mut hz: impl FnMut(Note) -> f64, around: &Surroundings) {
        let mut changed = |strike: &Strike| {
            Some(hz(strike.note)).filter(|&hz| hz > 0.0 && hz.is_finite() && hz != strike.hz)
        };
        self.waiting.iter_mut().for_each(|strike| strike.hz = changed(strike).unwrap_or(strike.hz));
        for voice in &mut self.all {
            if let Some(hz) = voice.strike.as_ref().and_then(&mut changed) {
                voice.retune(hz);
                around.follow(voice);
            }
        }
    }

    pub fn forget_waiting(&mut self, picked: impl Fn(&Note) -> bool) {
        for strike in self.waiting.extract_if(.., |strike| picked(&strike.note)) {
            push(&mut self.ended, strike.note);
        }
    }

    fn steal(&mut self, around: &mut Surroundings, picked: impl Fn(&Voice, &Note) -> bool) {
        for voice in &mut self.all {
            if let Some(strike) = voice.strike.as_ref().filter(|it| picked(voice, &it.note)) {
                push(&mut self.ended, strike.note);
                around.mixdown.fade_out(voice);
                voice.strike = None;
            }
        }
    }

    /// Adds every voice to the channels.
    pub fn render(&mut self, channels: [&mut [f32]; 2], sidechain: Option<[&[f32]; 2]>) {
        let mut block = Block { channels, sidechain };
        for voice in self.all.iter_mut().filter(|voice| voice.strike.is_some()) {
            voice.play(&mut block);
        }
        for index in 0..self.all.len() {
            let voice = &mut self.all[index];
            let Some(note) = voice.note().filter(|_| voice.has_died) else { continue };
            voice.strike = None;
            push(&mut self.ended, note);
            // A note-off that was lost must not hold the key down for ever.
            if self.all.iter().all(|voice| voice.note() != Some(note)) {
                // One is kept while keys wait behind it, as its end is their cue.
                let kept = self
                    .held
                    .iter()
                    .rposition(|&held| held == note)
                    .filter(|_| !self.waiting.is_empty());
                let mut places = 0..;
                self.held.retain(|&held| (places.next() == kept) | (held != note));
            }
        }
        self.may_sound = !self.are_silent();
    }
}

/// Adds a note if that needs no allocation.
pub fn push(notes: &mut Vec<Note>, note: Note) {
    if notes.len() < notes.capacity() {
        notes.push(note);
    }
}
