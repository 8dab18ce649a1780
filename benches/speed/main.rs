//! Times Sliver beside its peers. Run it with `cargo xtask bench`; `docs/performance.md` has the
//! method.

#[allow(dead_code, unused_imports)]
#[path = "../../tests/host/clap/mod.rs"]
mod clap;
#[allow(dead_code, unused_imports)]
#[path = "../../tests/host/meters.rs"]
mod meters;
mod ours;
mod peers;
mod sinc;
mod watch;
mod work;

use std::process::ExitCode;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use clap::Plugin;
use ours::{line, plugin, strings};
use peers::Peers;
use sliver::dsp::Interpolator::{Allpass, Farrow, Fir, LongFir, Thiran};
use watch::{DISTURBED, Watch, median, undisturbed};
use work::{BLOCK, Contender, RATE, check_delay, check_strings, race};

struct Row {
    name: String,
    ratio: f64,
    target: f64,
}

fn compare(peers: &Peers, ours: Contender, work: &'static str, target: f64) -> Row {
    let mut contenders = vec![ours];
    contenders.extend(peers.contenders(work, if work == "strings" { 32 } else { 1 }));
    // The plugin's echo is checked by the tests; here it has feedback and its own modulation.
    for contender in contenders.iter().filter(|contender| contender.lanes != 2) {
        if work == "strings" {
            check_strings(contender)
        } else {
            check_delay(contender, work.ends_with("moving"))
        }
    }
    let times = race(&contenders);
    let mut others: Vec<(f64, &str)> =
        times.iter().zip(&contenders).skip(1).map(|(&time, peer)| (time, &*peer.name)).collect();
    others.sort_by(|a, b| a.0.total_cmp(&b.0));
    let ratio = others.first().map_or(f64::NAN, |fastest| fastest.0 / times[0]);
    let others: Vec<String> =
        others.iter().map(|(time, name)| format!("{name} {time:.2}")).collect();
    println!(
        "| {} | {:.2} | {} | {ratio:.1}× | {target}× |",
        contenders[0].name,
        times[0],
        others.join(", ")
    );
    Row { name: contenders.swap_remove(0).name, ratio, target }
}

fn against_peers(peers: &Peers) -> Vec<Row> {
    println!("| Work | Sliver, ns | Peers, ns | Faster by | Target |\n|---|---|---|---|---|");
    let rows = [
        (line("Allpass, still", Allpass, false), "allpass_still", 5.0),
        (line("Allpass, moving", Allpass, true), "allpass_moving", 4.0),
        (line("Thiran 4, still", Thiran(4), false), "thiran_still", 5.0),
        (line("Thiran 4, moving", Thiran(4), true), "thiran_moving", 3.5),
        (line("Farrow 3, still", Farrow(3), false), "farrow_still", 5.0),
        (line("Farrow 3, moving", Farrow(3), true), "farrow_moving", 3.5),
        (strings("A string, 32 sounding", 40, 0.0, 0.0), "strings", 4.5),
        (plugin("The plugin, still", "", BLOCK), "thiran_still", 1.0),
        (plugin("The plugin, modulated", "Mod Depth=1", BLOCK), "thiran_moving", 1.0),
    ];
    rows.into_iter().map(|(ours, work, target)| compare(peers, ours, work, target)).collect()
}

fn other_work() {
    check_delay(&ours::sinc(), true);
    let contenders = [
        line("FIR, still", Fir, false),
        line("FIR, moving", Fir, true),
        line("FIR 48, still", LongFir(48), false),
        line("FIR 48, moving", LongFir(48), true),
        line("FIR 96, moving", LongFir(96), true),
        line("Thiran 16, still", Thiran(16), false),
        line("Farrow 16, still", Farrow(16), false),
        line("Farrow 16, moving", Farrow(16), true),
        line("Thiran 16, moving", Thiran(16), true),
        plugin("The plugin, both cuts on", "Low Cut=100; High Cut=5k", BLOCK),
        plugin("The plugin, blocks of 32", "", 32),
        plugin("The plugin, modulated at 95 % feedback", "Mod Depth=1; Feedback=95", BLOCK),
        plugin("The plugin, 900 ms", "Unit=Time; Time=900.01", BLOCK),
        plugin("The plugin, a loop of 48 samples", "Samples=48.37", BLOCK),
        plugin("The plugin, a loop of 6 samples", "Samples=6.37", BLOCK),
        plugin("The plugin, 2x, still", "Oversampling=2x", BLOCK),
        plugin("The plugin, 4x, still", "Oversampling=4x", BLOCK),
        strings("A string, 32 under vibrato", 40, 1.0, 0.0),
        strings("A string, 32 with stiffness", 40, 0.0, 0.5),
        strings("A string, 32 from C5 up", 72, 0.0, 0.0),
    ];
    println!("\n| Other work | ns |\n|---|---|");
    contenders
        .iter()
        .zip(race(&contenders))
        .for_each(|(contender, time)| println!("| {} | {time:.2} |", contender.name));
}

/// Cost beside cleanness, for a tone through 10 ± 1 ms at 1 Hz.
fn against_a_sinc() {
    const TONES_HZ: [f64; 3] = [1e3, 1e4, 2e4];
    let settings = [
        "Order=4",
        "Interpolator=FIR; FIR Length=48",
        "Interpolator=FIR; FIR Length=96",
        "Oversampling=2x; Order=8",
        "Oversampling=2x; Order=16",
        "Oversampling=4x; Order=4",
    ];
    let moving = |settings: &str| format!("Mod Depth=1; Mix=100; Feedback=0; {settings}");
    let mut contenders = vec![ours::sinc()];
    contenders
        .extend(settings.map(|it| plugin(&format!("The plugin, {it}"), moving(it).leak(), BLOCK)));
    println!("\n| Moving line | ns | Splatter at 1, 10 and 20 kHz, dB |\n|---|---|---|");
    for (contender, time) in contenders.iter().zip(race(&contenders)) {
        let figures = TONES_HZ.map(|hz| format!("{:.0}", work::splatter_db(contender, hz)));
        println!("| {} | {time:.1} | {} |", contender.name, figures.join(", "));
    }
}

/// The seconds that each of the 40 blocks from an event on takes, in the median of 31 tries.
fn blocks_after(make: impl Fn() -> Plugin, event: impl Fn(&mut Plugin), resets: bool) -> Vec<f64> {
    const BLOCKS: usize = 40;
    let attempt = |_, watch: &mut Watch| {
        watch.probe();
        let mut plugin = make();
        let mut buffers = [[0.1; BLOCK]; 4];
        plugin.run(0.1);
        event(&mut plugin);
        let block = |index| {
            let [a, b, c, d] = &mut buffers;
            let start = Instant::now();
            if resets && index == 0 {
                plugin.reset();
            }
            plugin.process([a, b], [c, d]);
            start.elapsed().as_secs_f64()
        };
        let times: Vec<f64> = (0..BLOCKS).map(block).collect();
        watch.probe();
        times
    };
    let tries = undisturbed(1, 31, attempt).remove(0);
    (0..BLOCKS).map(|block| median(tries.iter().map(|times| times[block]).collect())).collect()
}

fn worst_block(name: &str, make: impl Fn() -> Plugin, event: impl Fn(&mut Plugin), resets: bool) {
    show_block(name, blocks_after(make, event, resets).into_iter().fold(0.0, f64::max));
}

fn show_block(name: &str, seconds: f64) {
    println!("| {name} | {:.0} | {:.1} % |", seconds * 1e6, 100.0 * seconds * RATE / BLOCK as f64);
}

fn worst_blocks() {
    fn chord(string: &mut Plugin) {
        for key in 40..72 {
            string.midi([0x90, key, 100]);
        }
    }
    let silent = || Plugin::string(RATE, "Voices=32");
    let delay = || Plugin::new("sliver.delay", RATE, "Time=10 s");
    let sounding = || {
        let mut string = silent();
        chord(&mut string);
        string
    };
    let set = |settings: &'static str| move |plugin: &mut Plugin| _ = plugin.set(settings);
    println!("\n| Worst block of 256 | µs | Share of its time |\n|---|---|---|");
    show_block("32 notes sound on", median(blocks_after(sounding, |_| (), false)));
    worst_block("32 notes start", silent, chord, false);
    let steal = |string: &mut Plugin| (72..104).for_each(|key| _ = string.midi([0x90, key, 100]));
    worst_block("32 notes steal 32", sounding, steal, false);
    let preset = set("Decay=1; Brightness=20; Transpose=-12; Width=90");
    worst_block("A preset change under 32 notes", sounding, preset, false);
    worst_block("Reset under 32 notes", sounding, |_| (), true);
    let preset = set("Unit=Pitch; Order=16; Mod Depth=1; Low Cut=90; High Cut=4k");
    worst_block("A preset change in the delay", delay, preset, false);
    worst_block("Reset of a 10 s delay", delay, |_| (), true);
}

/// The growth of resident memory, where the system tells it.
fn memory() {
    let megabytes = || {
        let status = std::fs::read_to_string("/proc/self/status").ok()?;
        Some(
            status.split("VmRSS:").nth(1)?.split_whitespace().next()?.parse::<f64>().ok()? * 1024.0
                / 1e6,
        )
    };
    let mut kept = vec![Plugin::delay(RATE, ""), Plugin::string(RATE, "")];
    for (id, settings) in
        [("sliver.delay", ""), ("sliver.delay", "Oversampling=4x"), ("sliver.string", "")]
    {
        let before = megabytes();
        kept.extend((0..10).map(|_| Plugin::new(id, RATE, settings)));
        if let Some((before, after)) = before.zip(megabytes()) {
            println!("Memory of {id} {settings}: {:.1} MB an instance", (after - before) / 10.0);
        }
    }
    println!();
}

fn main() -> ExitCode {
    let Some(folder) = std::env::var_os("SLIVER_PEERS") else {
        eprintln!("Run this with `cargo xtask bench`, which builds the peers.");
        return ExitCode::FAILURE;
    };
    memory();
    let mut rows = against_peers(&Peers::load(folder.as_ref()));
    against_a_sinc();
    other_work();
    worst_blocks();
    if let disturbed @ 1.. = DISTURBED.load(Relaxed) {
        println!("\nThe core was shared for {disturbed} of these times, so run it again.");
    }
    // A row with no peer has shown nothing, so it counts as the worst.
    let margin = |row: &Row| (row.ratio / row.target).max(0.0);
    rows.sort_by(|a, b| margin(b).total_cmp(&margin(a)));
    let (worst, others) = rows.split_last().unwrap();
    let show = |kind: &str, row: &Row| {
        println!("{kind}: {}: {:.2}× against a target of {}×", row.name, row.ratio, row.target);
    };
    println!();
    others.iter().filter(|row| margin(row) < 1.0).for_each(|row| show("Missed", row));
    show("Worst", worst);
    if margin(worst) < 1.0 && std::env::args().any(|argument| argument == "--check") {
        ExitCode::FAILURE
    } else {
        ExitCode::SUCCESS
    }
}
