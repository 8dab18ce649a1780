//! The wheels, the pedals and the other controllers of MIDI 1.0 and MPE.
//!
//! Wheels and pedals belong to a player. Each MPE zone is one. The other channels are one together,
//! or one each in an ensemble. All else belongs to its channel.

use super::StringSettings;
use super::notes::Expressed;
use super::registered::{self, Registered};
use super::zones::{MASTERS, Zones};
use crate::dsp::{bound, within};

/// Each channel can be a player, and the last is all of them together.
pub const PLAYERS: usize = 17;
const TOGETHER: usize = 16;

/// What a voice is told of the world outside its note.
pub struct Context<'a> {
    pub settings: &'a StringSettings,
    /// What moves all of a player's notes.
    pub shared: Expressed,
    /// What comes from a note's own channel in MPE. It stays as it is once the key is up.
    pub own: Expressed,
    pub pedal: bool,
}

#[derive(Clone, Copy, Default)]
pub struct Player {
    bend: f64,
    /// The channel that the bend came on, which has its range.
    bend_channel: usize,
    mod_wheel: f64,
    pedal: bool,
    pub sostenuto: bool,
    pub soft: bool,
    pub mono: bool,
}

#[derive(Clone, Copy)]
struct Channel {
    /// These two count only in MPE.
    bend: f64,
    timbre: f64,
    pressure: f64,
    volume: f64,
    expression: f64,
    pan: f64,
    /// Set by a message, in place of the setting.
    bend_range_semitones: Option<f64>,
    registered: Registered,
}

impl Default for Channel {
    fn default() -> Self {
        let registered = Registered::default();
        Self {
            bend: 0.0,
            timbre: 0.0,
            pressure: 0.0,
            volume: 1.0,
            expression: 1.0,
            pan: 0.0,
            bend_range_semitones: None,
            registered,
        }
    }
}

/// What a controller leaves for the voices to do. Each set of channels is a mask.
pub enum Effect {
    Nothing,
    Follow,
    Latch { channels: u16, down: bool },
    NotesOff(u16),
    SoundOff(u16),
    Program { bank: u8, program: u8 },
}

#[derive(Default)]
pub struct Controllers {
    ensemble: bool,
    zones: Zones,
    players: [Player; PLAYERS],
    channels: [Channel; 16],
    /// The whole instrument's fine and coarse tuning, and how far it is turned down from 1.
    pub master_semitones: [f64; 2],
    pub master_loss: f64,
}

impl Controllers {
    pub fn new(ensemble: bool, mpe: bool) -> Self {
        Self {
            ensemble,
            zones: if mpe { Zones::ALL_LOWER } else { Zones::default() },
            ..Self::default()
        }
    }

    pub fn reset(&mut self, mpe: bool) {
        *self = Self::new(self.ensemble, mpe);
    }

    /// A setting that is turned takes over from any message.
    pub fn follow(&mut self, old: &StringSettings, new: &StringSettings) {
        if old.mpe != new.mpe {
            let mut player = self.players[self.player_of(0)];
            self.zones = if new.mpe { Zones::ALL_LOWER } else { Zones::default() };
            player.bend *= f64::from(player.bend_channel == 0);
            self.players[self.player_of(0)] = player;
            self.channels.iter_mut().for_each(|channel| channel.bend = 0.0);
        }
        for (index, channel) in (0..).zip(&mut self.channels) {
            let range = |it: &StringSettings| {
                if self.zones.is_member(index) {
                    it.mpe_range_semitones
                } else {
                    it.bend_range_semitones
                }
            };
            if range(old) != range(new) || old.mpe != new.mpe {
                channel.bend_range_semitones = None;
            }
        }
        if old.voices != new.voices {
            self.players.iter_mut().for_each(|player| player.mono = false);
        }
    }

    pub fn player_of(&self, channel: u8) -> usize {
        match self.zones.of(channel % 16) {
            Some(zone) => MASTERS[zone].into(),
            None if self.ensemble => (channel % 16).into(),
            None => TOGETHER,
        }
    }

    pub fn player(&self, channel: u8) -> &Player {
        &self.players[self.player_of(channel)]
    }

    /// The channels of the player that has this one.
    pub fn channels_with(&self, channel: u8) -> u16 {
        let player = self.player_of(channel);
        (0..16).filter(|&other| self.player_of(other) == player).map(|other| 1 << other).sum()
    }

    pub fn bend(&mut self, channel: u8, amount: f64) {
        if self.zones.is_member(channel % 16) {
            self.channels[usize::from(channel % 16)].bend = within(amount, 1.0);
        } else {
            let player = &mut self.players[self.player_of(channel)];
            (player.bend, player.bend_channel) = (within(amount, 1.0), (channel % 16).into());
        }
    }

    pub fn press(&mut self, channel: u8, amount: f64) {
        self.channels[usize::from(channel % 16)].pressure = bound(amount, 0.0, 1.0);
    }

    pub fn change(&mut self, number: u8, controller: u8, value: f64) -> Effect {
        let (number, value) = (number % 16, bound(value, 0.0, 1.0));
        let (byte, down, is_member) =
            ((127.0 * value).round() as u8, value > 0.5, self.zones.is_member(number));
        let reach = || if is_member { 1 << number } else { self.channels_with(number) };
        let reach = if controller == 66 {
            self.channels_with(number)
        } else if controller >= 120 {
            reach()
        } else {
            0
        };
        let (player, channel) =
            (&mut self.players[self.player_of(number)], &mut self.channels[usize::from(number)]);
        match controller {
            1 => player.mod_wheel = value,
            7 => channel.volume = value,
            10 => channel.pan = within((f64::from(byte) - 64.0) / 63.0, 1.0),
            11 => channel.expression = value,
            64 => player.pedal = down,
            66 if std::mem::replace(&mut player.sostenuto, down) != down => {
                return Effect::Latch { channels: reach, down };
            }
            67 => player.soft = down,
            74 => channel.timbre = value - 0.5,
            120 => return Effect::SoundOff(reach),
            121 => return self.reset_controllers(number, reach),
            123..=127 => {
                // In a zone, mono mode means one note a channel, which it has anyway.
                if controller >= 126 && self.zones.of(number).is_none() {
                    player.mono = controller == 126;
                }
                return Effect::NotesOff(reach);
            }
            _ => {
                let changed = channel.registered.change(controller, byte);
                return changed
                    .map_or(Effect::Nothing, |parameter| self.register(number, parameter));
            }
        }
        Effect::Follow
    }

    /// As MIDI's recommended practice 15 has it: volume, pan, ranges and tuning stay.
    fn reset_controllers(&mut self, number: u8, channels: u16) -> Effect {
        for (_, channel) in
            self.channels.iter_mut().enumerate().filter(|(index, _)| channels >> index & 1 == 1)
        {
            (channel.bend, channel.timbre, channel.pressure, channel.expression) =
                (0.0, 0.0, 0.0, 1.0);
            channel.registered.deselect();
        }
        if self.zones.is_member(number) {
            return Effect::Follow;
        }
        let player = &mut self.players[self.player_of(number)];
        *player = Player { mono: player.mono, ..Player::default() };
        Effect::Latch { channels, down: false }
    }

    fn register(&mut self, number: u8, parameter: usize) -> Effect {
        let (registered, old) = (self.channels[usize::from(number)].registered, self.zones);
        match parameter {
            registered::BEND_RANGE => {
                // One member's range is every member's.
                let fellows = |other: u8| {
                    old.is_member(number) && old.is_member(other) && old.of(other) == old.of(number)
                };
                for (_, channel) in (0..)
                    .zip(&mut self.channels)
                    .filter(|(other, _)| *other == number || fellows(*other))
                {
                    channel.bend_range_semitones = Some(registered.bend_range_semitones());
                }
            }
            registered::TUNING_PROGRAM => {
                let [bank, program] =
                    [registered::TUNING_BANK, parameter].map(|it| registered.coarse(it));
                return Effect::Program { bank, program };
            }
            registered::ZONE
                if let Some(zone) = MASTERS.iter().position(|&master| master == number) =>
            {
                self.zones.resize(zone, registered.coarse(parameter));
                let mut moved = 0;
                for (index, channel) in (0..).zip(&mut self.channels) {
                    if self.zones.of(index) != old.of(index) {
                        *channel = Channel { registered: channel.registered, ..Channel::default() };
                        (moved, self.players[usize::from(index)]) =
                            (moved | 1 << index, Player::default());
                    }
                    if self.zones.of(index) == Some(zone) {
                        channel.bend_range_semitones =
                            Some(if index == number { 2.0 } else { 48.0 });
                    }
                }
                return Effect::NotesOff(moved);
            }
            _ => {}
        }
        Effect::Follow
    }

    pub fn context<'a>(&self, settings: &'a StringSettings, number: u8) -> Context<'a> {
        let (number, player) = (number % 16, self.player(number));
        let zone = self.zones.of(number);
        let expressed = |channel: &Channel, bend_semitones: f64| Expressed {
            semitones: bend_semitones + channel.registered.tuning_semitones(),
            // General MIDI's curve: 40 log₁₀ of each.
            gain: (channel.volume * channel.expression).powi(2),
            pan: channel.pan,
            vibrato: 0.0,
            brightness: if zone.is_some() { channel.timbre } else { 0.0 },
            pressure: channel.pressure,
        };
        let range = |channel: &Channel, setting: f64| {
            channel.bend_range_semitones.unwrap_or(bound(setting, 0.0, 96.0))
        };
        let wheel = player.bend
            * range(&self.channels[player.bend_channel], settings.bend_range_semitones.min(48.0));
        let leader = &self.channels[usize::from(zone.map_or(number, |zone| MASTERS[zone]))];
        let mut shared =
            expressed(leader, wheel + self.master_semitones[0] + self.master_semitones[1]);
        (shared.vibrato, shared.gain) = (player.mod_wheel, shared.gain * (1.0 - self.master_loss));
        let member = self.zones.is_member(number).then(|| &self.channels[usize::from(number)]);
        let own = member.map_or(Expressed::PLAIN, |it| {
            expressed(it, it.bend * range(it, settings.mpe_range_semitones))
        });
        Context { settings, shared, own, pedal: player.pedal }
    }
}
