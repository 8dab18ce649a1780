//! Several instances under automation, with state loads, changes of rate, editors opening and
//! closing, and removal, all at once on a main thread and two audio threads. The seed fixes what
//! each thread does, though not how they interleave. `cargo xtask stress` runs this.

use std::sync::Mutex;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::{Duration, Instant};

use clack_host::events::event_types::MidiEvent;
use clack_host::prelude::ClapId;

use crate::meters::{Dice, peak};
use crate::screen::{Parent, take_turn};
use crate::{clap, vst3};

const RATES: [f64; 5] = [22_050.0, 44_100.0, 48_000.0, 96_000.0, 192_000.0];
const SLOTS: usize = 4;
const MOST_GROWTH_BYTES: f64 = 50e3;

trait Format: Sized {
    type Audio: Send;
    fn add(id: &str, rate: f64) -> Self;
    /// Ids and largest values.
    fn automatable(&self) -> Vec<(u32, f64)>;
    fn lend_audio(&mut self) -> Self::Audio;
    fn take_back(&mut self, audio: Self::Audio);
    fn play(
        audio: &mut Self::Audio,
        change: (u32, f64),
        key: Option<u8>,
        input: &[f32],
    ) -> Vec<f32>;
    fn restart(&mut self, rate: f64);
    fn state(&mut self) -> Vec<u8>;
    fn restore(&mut self, state: &[u8]) -> bool;
    fn editor(&mut self, parent: Option<&Parent>);
    fn turn(&mut self);
}

impl Format for clap::Plugin {
    type Audio = clap::Audio;

    fn add(id: &str, rate: f64) -> Self {
        Self::new(id, rate, "")
    }

    fn automatable(&self) -> Vec<(u32, f64)> {
        self.parameters.iter().map(|parameter| (parameter.id.get(), parameter.max)).collect()
    }

    fn lend_audio(&mut self) -> clap::Audio {
        std::mem::take(&mut self.audio)
    }

    fn take_back(&mut self, audio: clap::Audio) {
        self.audio = audio;
    }

    fn play(
        audio: &mut clap::Audio,
        (id, value): (u32, f64),
        key: Option<u8>,
        input: &[f32],
    ) -> Vec<f32> {
        audio.set_value(ClapId::new(id), value);
        if let Some(key) = key {
            audio.events.push(&MidiEvent::new(0, 0, [0x90, key, 100 * (input.len() % 2) as u8]));
        }
        audio.ended.clear();
        audio.play(input)
    }

    fn restart(&mut self, rate: f64) {
        self.activate(rate);
    }

    fn state(&mut self) -> Vec<u8> {
        self.save()
    }

    fn restore(&mut self, state: &[u8]) -> bool {
        self.load(state)
    }

    fn editor(&mut self, parent: Option<&Parent>) {
        match parent {
            Some(parent) => _ = self.open_editor(parent.handle(), None),
            None => self.close_editor(),
        }
    }

    fn turn(&mut self) {
        self.idle();
    }
}

impl Format for vst3::Plugin {
    type Audio = vst3::Audio;

    fn add(id: &str, rate: f64) -> Self {
        Self::new(id, rate, "")
    }

    fn automatable(&self) -> Vec<(u32, f64)> {
        (0..100).map_while(|index| self.info(index)).map(|info| (info.id, 1.0)).collect()
    }

    fn lend_audio(&mut self) -> vst3::Audio {
        self.audio.clone()
    }

    fn take_back(&mut self, _: vst3::Audio) {}

    fn play(
        audio: &mut vst3::Audio,
        change: (u32, f64),
        key: Option<u8>,
        input: &[f32],
    ) -> Vec<f32> {
        audio.changes.push(change);
        match key {
            Some(key) if input.len() % 2 == 1 => audio.note_on(key.into(), -1, 0.0),
            Some(key) => audio.note_off(key.into(), -1),
            None => {}
        }
        audio.process(input, vst3::Sidechain::Unlisted)
    }

    fn restart(&mut self, rate: f64) {
        self.activate(rate);
    }

    fn state(&mut self) -> Vec<u8> {
        self.save()
    }

    fn restore(&mut self, state: &[u8]) -> bool {
        vst3::load(&self.component, state)
    }

    fn editor(&mut self, parent: Option<&Parent>) {
        match parent {
            Some(parent) => _ = self.open_editor(parent.handle(), None, true),
            None => self.close_editor(),
        }
    }

    fn turn(&mut self) {
        self.idle();
    }
}

/// A plugin that is playing, and its parameters.
type Track<F> = Mutex<Option<(<F as Format>::Audio, Vec<(u32, f64)>)>>;

fn audio_thread<F: Format>(tracks: &[Track<F>], mut dice: Dice, done: &AtomicBool) {
    while !done.load(SeqCst) {
        for track in tracks {
            if let Some((audio, parameters)) = &mut *track.lock().unwrap() {
                let (id, most) = parameters[dice.below(parameters.len())];
                let len = dice.below(600);
                let key = (dice.below(8) == 0).then(|| dice.below(128) as u8);
                let output = F::play(audio, (id, most * dice.roll()), key, &dice.noise(len));
                assert!(len == 0 || peak(&output).is_finite());
            }
        }
        std::thread::sleep(Duration::from_micros(1500));
    }
}

/// Returns how many editors were opened.
fn storm<F: Format>(seconds: f64, seed: u64, steps: &AtomicU64) -> usize {
    let (tracks, done): ([Track<F>; SLOTS], _) = (Default::default(), AtomicBool::new(false));
    let parents = [(); SLOTS].map(|()| Parent::new(None));
    let mut dice = Dice(seed);
    let mut slots: [Option<(F, bool)>; SLOTS] = Default::default();
    let mut states = [vec![], vec![]];
    let mut openings = 0;
    let start = Instant::now();
    std::thread::scope(|scope| {
        for (half, tracks) in tracks.chunks(SLOTS / 2).enumerate() {
            let done = &done;
            scope.spawn(move || audio_thread::<F>(tracks, Dice(seed + 1 + half as u64), done));
        }
        while start.elapsed().as_secs_f64() < seconds {
            let index = dice.below(SLOTS);
            let rate = RATES[dice.below(RATES.len())];
            let kind = index % 2;
            let track = &tracks[index];
            let play = |plugin: &mut F| {
                *track.lock().unwrap() = Some((plugin.lend_audio(), plugin.automatable()))
            };
            let stop = |plugin: &mut F| plugin.take_back(track.lock().unwrap().take().unwrap().0);
            match (&mut slots[index], dice.below(10)) {
                (slot @ None, _) => play(
                    &mut slot
                        .insert((F::add(["sliver.delay", "sliver.string"][kind], rate), false))
                        .0,
                ),
                (Some((plugin, open)), 0) => {
                    stop(plugin);
                    if *open {
                        plugin.editor(None);
                    }
                    slots[index] = None;
                }
                (Some((plugin, _)), 1) => {
                    stop(plugin);
                    plugin.restart(rate);
                    play(plugin);
                }
                (Some((plugin, _)), 2 | 3) => states[kind] = plugin.state(),
                (Some((plugin, _)), 4 | 5) => {
                    assert!(states[kind].is_empty() || plugin.restore(&states[kind]))
                }
                (Some((plugin, open)), _) => {
                    *open = !*open;
                    plugin.editor(open.then_some(&parents[index]));
                    openings += usize::from(*open);
                }
            }
            std::thread::sleep(Duration::from_millis(dice.below(30) as u64));
            slots.iter_mut().flatten().for_each(|slot| slot.0.turn());
            steps.fetch_add(1, SeqCst);
        }
        done.store(true, SeqCst);
    });
    for (slot, track) in slots.into_iter().zip(tracks) {
        if let Some((mut plugin, open)) = slot {
            plugin.take_back(track.into_inner().unwrap().unwrap().0);
            open.then(|| plugin.editor(None));
        }
    }
    openings
}

#[derive(Debug)]
struct Footprint {
    heap_bytes: f64,
    resident_bytes: f64,
    files: usize,
    threads: usize,
}

fn footprint() -> Footprint {
    #[repr(C)]
    struct Counts([usize; 10]);
    unsafe extern "C" {
        safe fn malloc_trim(keep: usize) -> i32;
        safe fn mallinfo2() -> Counts;
    }
    // A clipboard's thread ends a moment after its editor.
    std::thread::sleep(Duration::from_millis(500));
    malloc_trim(0);
    let [_, _, _, _, mapped, _, _, in_use, ..] = mallinfo2().0;
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let kilobytes = status.split("RssAnon:").nth(1).unwrap().split_whitespace().next().unwrap();
    let count = |folder| std::fs::read_dir(folder).unwrap().count();
    Footprint {
        heap_bytes: (mapped + in_use) as f64,
        resident_bytes: 1024.0 * kilobytes.parse::<f64>().unwrap(),
        files: count("/proc/self/fd"),
        threads: count("/proc/self/task"),
    }
}

fn stress<F: Format>() {
    let number =
        |name| std::env::var(name).expect("run this by cargo xtask stress").parse::<u64>().unwrap();
    let seconds = number("SLIVER_STRESS_SECONDS") as f64;
    let seed = number("SLIVER_SEED");
    let _turn = take_turn(&[]).expect("a stress cannot be skipped");
    let steps = std::sync::Arc::new(AtomicU64::new(0));
    // A panic on any thread, or a minute without a step, must not leave the others running.
    std::panic::set_hook(Box::new(|panic| {
        eprintln!("{panic}");
        std::process::abort()
    }));
    let watched = std::sync::Arc::downgrade(&steps);
    std::thread::spawn(move || {
        while let Some(before) = watched.upgrade().map(|steps| steps.load(SeqCst)) {
            std::thread::sleep(Duration::from_secs(60));
            assert!(watched.upgrade().is_none_or(|steps| steps.load(SeqCst) > before), "it hangs");
        }
    });
    // The first run fills the caches of the allocator and the graphics driver.
    storm::<F>(5.0, seed + 100, &steps);
    let before = footprint();
    let openings = storm::<F>(seconds, seed, &steps);
    let after = footprint();
    let [heap, resident] =
        [after.heap_bytes - before.heap_bytes, after.resident_bytes - before.resident_bytes]
            .map(|bytes| bytes / openings as f64);
    println!(
        "{openings} editors opened, for {:.1} kB of heap each and {:.1} kB resident",
        heap / 1e3,
        resident / 1e3
    );
    assert!(
        heap < MOST_GROWTH_BYTES && after.files <= before.files && after.threads <= before.threads,
        "{before:?} to {after:?}"
    );
    // The allocator holds on to some megabytes, which only a long run spreads thinly.
    assert!(openings < 1000 || resident < MOST_GROWTH_BYTES);
}

#[test]
#[ignore = "long: cargo xtask stress"]
fn as_clap() {
    stress::<clap::Plugin>();
}

#[test]
#[ignore = "long: cargo xtask stress"]
fn as_vst3() {
    stress::<vst3::Plugin>();
}
