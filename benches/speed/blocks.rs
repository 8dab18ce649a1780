//! The slowest block after an event, on the preset where that is slowest.

use std::time::Instant;

use crate::clap::Plugin;
use crate::factory::{Preset, delay_presets, string_presets};
use crate::meters::Dice;
use crate::rows::{Row, Target};
use crate::watch::{Watch, median, undisturbed};
use crate::work::{BLOCK, RATE};

const BLOCKS: usize = 40;
const TRIES: usize = 7;
const MOST_PERCENT: f64 = 5.0;

/// What befalls the plugin. It is given the next preset in the list too.
enum Event {
    Sent(fn(&mut Plugin, &Preset)),
    /// This one is timed with the first block.
    Reset,
}

/// The seconds that each block from the event on takes.
fn blocks_after(mut plugin: Plugin, event: &Event, next: &Preset) -> Vec<f64> {
    let noise: Vec<f32> = Dice(1).noise(BLOCK).iter().map(|x| 0.1 * x).collect();
    let [mut left, mut right] = [[0.0; BLOCK]; 2];
    (0..BLOCKS).for_each(|_| plugin.process([&noise; 2], [&mut left, &mut right]));
    if let Event::Sent(send) = event {
        send(&mut plugin, next);
    }
    let block = |index| {
        let start = Instant::now();
        if matches!(event, Event::Reset) && index == 0 {
            plugin.reset();
        }
        plugin.process([&noise; 2], [&mut left, &mut right]);
        start.elapsed().as_secs_f64()
    };
    (0..BLOCKS).map(block).collect()
}

fn worst(name: &str, presets: &[Preset], make: fn(&Preset) -> Plugin, event: Event) -> Row {
    let attempt = |index: usize, watch: &mut Watch| {
        watch.probe();
        let times =
            blocks_after(make(&presets[index]), &event, &presets[(index + 1) % presets.len()]);
        watch.probe();
        times
    };
    let slowest = |tries: Vec<Vec<f64>>| {
        let of_block = |block| median(tries.iter().map(|times| times[block]).collect());
        (0..BLOCKS).map(of_block).fold(0.0, f64::max)
    };
    let results = undisturbed(presets.len(), TRIES, attempt).into_iter().map(slowest).zip(presets);
    let (seconds, (preset, _)) = results.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
    let percent = 100.0 * seconds * RATE / BLOCK as f64;
    println!("| {name} | {preset} | {:.0} | {percent:.1} % |", seconds * 1e6);
    Row { name: format!("{name}, {preset}"), value: percent, target: Target::Share(MOST_PERCENT) }
}

/// All 32 at once.
fn for_32_notes((_, settings): &Preset) -> String {
    format!("{settings}; Voices=32; Strum=0")
}

fn play_32_notes(string: &mut Plugin, lowest: u8) {
    (lowest..lowest + 32).for_each(|key| _ = string.midi([0x90, key, 100]));
}

fn load(plugin: &mut Plugin, settings: &str) {
    for (id, default) in plugin.parameters.iter().map(|it| (it.id, it.default)).collect::<Vec<_>>()
    {
        plugin.set_value(id, default);
    }
    plugin.set(settings);
}

pub fn worst_blocks() -> Vec<Row> {
    fn silent(preset: &Preset) -> Plugin {
        Plugin::string(RATE, &for_32_notes(preset))
    }
    fn sounding(preset: &Preset) -> Plugin {
        let mut string = silent(preset);
        play_32_notes(&mut string, 40);
        string
    }
    fn delay((_, settings): &Preset) -> Plugin {
        Plugin::new("sliver.delay", RATE, settings)
    }
    let (strings, delays) = (string_presets(), delay_presets());
    let start = Event::Sent(|string, _| play_32_notes(string, 40));
    let steal = Event::Sent(|string, _| play_32_notes(string, 72));
    let next_string = Event::Sent(|string, next| load(string, &for_32_notes(next)));
    let next_delay = Event::Sent(|delay, next| load(delay, &next.1));
    println!("\n| Worst block of 256 | On | µs | Share of its time |\n|---|---|---|---|");
    vec![
        worst("32 notes start", &strings, silent, start),
        worst("32 notes steal 32", &strings, sounding, steal),
        worst("The next preset under 32 notes", &strings, sounding, next_string),
        worst("Reset under 32 notes", &strings, sounding, Event::Reset),
        worst("The delay's next preset", &delays, delay, next_delay),
        worst("Reset of the delay", &delays, delay, Event::Reset),
    ]
}
