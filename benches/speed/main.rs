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
use ours::{empty, idle_string, line, plugin, strings};
use peers::Peers;
use sliver::dsp::Interpolator::{Allpass, Farrow, Fir, Thiran};
use watch::{DISTURBED, Watch, median, undisturbed};
use work::{BLOCK, Contender, RATE, check_delay, check_strings, race};

struct Row {
    name: String,
    ratio: f64,
    target: f64,
    /// At 1 or more, the target is met.
    margin: f64,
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
    Row { name: contenders.swap_remove(0).name, ratio, target, margin: ratio / target }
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
        (plugin("The plugin, still", "", BLOCK, true), "thiran_still", 1.0),
        (plugin("The plugin, modulated", "Mod Depth=1", BLOCK, true), "thiran_moving", 1.0),
    ];
    rows.into_iter().map(|(ours, work, target)| compare(peers, ours, work, target)).collect()
}

fn against_itself() -> Vec<Row> {
    let plain = || plugin("the plugin, still", "", BLOCK, true);
    let modulated = || plugin("the plugin, modulated", "Mod Depth=1", BLOCK, true);
    let rows = [
        (plugin("The plugin, both cuts on", "Low Cut=100; High Cut=5k", BLOCK, true), plain(), 1.8),
        (plugin("The plugin, blocks of 32", "", 32, true), plain(), 2.0),
        (plugin("The plugin, a loop of 6 samples", "Samples=6.37", BLOCK, true), plain(), 5.0),
        (
            line("Thiran 16, moving", Thiran(16), true),
            line("Thiran 4, moving", Thiran(4), true),
            5.0,
        ),
        (
            strings("A string, 32 under vibrato", 40, 1.0, 0.0),
            strings("still strings", 40, 0.0, 0.0),
            3.0,
        ),
        (
            plugin(
                "The plugin, 2x Thiran 16, modulated",
                "Mod Depth=1; Oversampling=2x; Order=16",
                BLOCK,
                true,
            ),
            modulated(),
            8.0,
        ),
        (plugin("An idle delay", "", BLOCK, false), plain(), 0.1),
        (idle_string(), plain(), 0.1),
    ];
    println!("\n| Work | ns | Against | Times the cost | At most |\n|---|---|---|---|---|");
    let row = |(work, base, target): (Contender, Contender, f64)| {
        let pair = [work, base];
        let (times, [work, base]) = (race(&pair), pair);
        let ratio = times[0] / times[1];
        println!(
            "| {} | {:.2} | {}, {:.2} | {ratio:.2} | {target} |",
            work.name, times[0], base.name, times[1]
        );
        Row { name: work.name, ratio, target, margin: target / ratio }
    };
    rows.into_iter().map(row).collect()
}

/// The least that two of those ratios could be, with the parts that Sliver's engines cannot shed.
fn floors() {
    let times = race(&[plugin("", "", BLOCK, true), empty(BLOCK), empty(32)]);
    let [plain, empty, empty_32] = times[..] else { unreachable!() };
    println!("\n| Work | Its floor | ns | Times the cost |\n|---|---|---|---|");
    let row = |work: &str, floor: &str, time: f64, base: f64| {
        println!("| {work} | {floor} | {time:.2} | {:.2} |", time / base);
    };
    row("Idle", "An empty plugin", empty, plain);
    row(
        "Blocks of 32",
        "The plain plugin, and seven more calls to an empty one",
        plain - empty + empty_32,
        plain,
    );
}

fn other_work() {
    check_delay(&ours::sinc(), true);
    let contenders = [
        line("FIR, still", Fir, false),
        line("FIR, moving", Fir, true),
        line("Thiran 16, still", Thiran(16), false),
        line("Farrow 16, still", Farrow(16), false),
        line("Farrow 16, moving", Farrow(16), true),
        plugin("The plugin, 900 ms", "Unit=Time; Time=900.01", BLOCK, true),
        plugin("The plugin, a loop of 48 samples", "Samples=48.37", BLOCK, true),
        plugin("The plugin, 2x, still", "Oversampling=2x", BLOCK, true),
        plugin("The plugin, 4x, still", "Oversampling=4x", BLOCK, true),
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
        "Oversampling=2x; Order=8",
        "Oversampling=2x; Order=16",
        "Oversampling=4x; Order=4",
    ];
    let moving = |settings: &str| format!("Mod Depth=1; Mix=100; Feedback=0; {settings}");
    let mut contenders = vec![ours::sinc()];
    contenders.extend(
        settings.map(|it| plugin(&format!("The plugin, {it}"), moving(it).leak(), BLOCK, true)),
    );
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
        let (mut plugin, mut buffers) = (make(), [[0.1; BLOCK]; 4]);
        plugin.run(0.1);
        event(&mut plugin);
        let block = |index| {
            let ([a, b, c, d], start) = (&mut buffers, Instant::now());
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

fn worst_block(
    name: &str,
    make: impl Fn() -> Plugin,
    event: impl Fn(&mut Plugin),
    resets: bool,
) -> f64 {
    show_block(name, blocks_after(make, event, resets).into_iter().fold(0.0, f64::max))
}

fn show_block(name: &str, seconds: f64) -> f64 {
    println!("| {name} | {:.0} | {:.1} % |", seconds * 1e6, 100.0 * seconds * RATE / BLOCK as f64);
    seconds
}

fn worst_blocks() -> Row {
    fn chord(string: &mut Plugin) {
        for key in 40..72 {
            string.midi([0x90, key, 100]);
        }
    }
    let (silent, delay) =
        (|| Plugin::string(RATE, "Voices=32"), || Plugin::new("sliver.delay", RATE, "Time=10 s"));
    let sounding = || {
        let mut string = silent();
        chord(&mut string);
        string
    };
    let set = |settings: &'static str| move |plugin: &mut Plugin| _ = plugin.set(settings);
    println!("\n| Worst block of 256 | µs | Share of its time |\n|---|---|---|");
    let steady = show_block("32 notes sound on", median(blocks_after(sounding, |_| (), false)));
    let worst = [
        worst_block("32 notes start", silent, chord, false),
        worst_block(
            "32 notes steal 32",
            sounding,
            |string| (72..104).for_each(|key| _ = string.midi([0x90, key, 100])),
            false,
        ),
        worst_block(
            "A preset change under 32 notes",
            sounding,
            set("Decay=1; Brightness=20; Transpose=-12; Width=90"),
            false,
        ),
        worst_block("Reset under 32 notes", sounding, |_| (), true),
        worst_block(
            "A preset change in the delay",
            delay,
            set("Unit=Pitch; Order=16; Mod Depth=1; Low Cut=90; High Cut=4k"),
            false,
        ),
        worst_block("Reset of a 10 s delay", delay, |_| (), true),
    ];
    let (ratio, target) = (worst.into_iter().fold(0.0, f64::max) / steady, 8.0);
    println!("\nThe worst is {ratio:.1} times the first, against a target of {target}.");
    Row { name: "The worst block".into(), ratio, target, margin: target / ratio }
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
    rows.extend(against_itself());
    floors();
    against_a_sinc();
    other_work();
    rows.push(worst_blocks());
    if let disturbed @ 1.. = DISTURBED.load(Relaxed) {
        println!("\nThe core was shared for {disturbed} of these times, so run it again.");
    }
    // A row with no peer has shown nothing, so it counts as the worst.
    let margin = |row: &Row| row.margin.max(0.0);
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
