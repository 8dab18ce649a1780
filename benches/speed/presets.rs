//! Every factory preset in a CLAP host, against a peer's bare line or string.

use crate::factory::{Preset, delay_presets, string_presets};
use crate::ours::{delay_preset, string_preset};
use crate::peers::Peers;
use crate::rows::{Row, Target};
use crate::work::{BLOCK, Contender, RATE, race_for};

/// There are many presets, so each gets fewer rounds than other work does.
const ROUNDS: usize = 15;
/// Every other semitone of those that the peers' strings play.
const KEYS: [u8; 16] = [40, 42, 44, 46, 48, 50, 52, 54, 56, 58, 60, 62, 64, 66, 68, 70];
const CHORD: [u8; 6] = [40, 47, 52, 56, 59, 64];

/// One way of playing them all.
struct Column {
    name: &'static str,
    contender: fn(&Preset) -> Contender,
    /// How many times the peer's cost it may be.
    target: f64,
}

/// Prints a table of `presets`, and returns the dearest of each column.
fn table(presets: &[Preset], columns: [Column; 2], peers: impl Fn() -> Vec<Contender>) -> [Row; 2] {
    let results = columns.each_ref().map(|column| {
        let contenders: Vec<_> = presets.iter().map(column.contender).chain(peers()).collect();
        let mut times = race_for(&contenders, ROUNDS);
        let peer = times.split_off(presets.len()).into_iter().reduce(f64::min).unwrap_or(f64::NAN);
        (times, peer)
    });
    println!("\n| Preset | {}, ns | {}, ns |\n|---|---|---|", columns[0].name, columns[1].name);
    for (index, (name, _)) in presets.iter().enumerate() {
        let [first, second] = results
            .each_ref()
            .map(|(times, peer)| format!("{:.1} ({:.2}×)", times[index], times[index] / peer));
        println!("| {name} | {first} | {second} |");
    }
    println!("| The peer | {:.1} | {:.1} |", results[0].1, results[1].1);
    [0, 1].map(|index| {
        let (times, peer) = &results[index];
        let (time, (name, _)) =
            times.iter().zip(presets).max_by(|a, b| a.0.total_cmp(b.0)).unwrap();
        let Column { name: column, target, .. } = columns[index];
        Row { name: format!("{name}, {column}"), value: time / peer, target: Target::Cost(target) }
    })
}

pub fn against_peers(peers: &Peers) -> Vec<Row> {
    let named = |name: &'static str, work, lanes| {
        move || peers.contenders(work, lanes).filter(|peer| peer.name.starts_with(name)).collect()
    };
    let strings = [
        Column { name: "16 voices", contender: |it| string_preset(it, &KEYS, 0), target: 2.0 },
        Column {
            name: "With the mod wheel up",
            contender: |it| string_preset(it, &KEYS, 127),
            target: 4.0,
        },
    ];
    let delays = [
        Column { name: "Blocks of 256", contender: |it| delay_preset(it, BLOCK), target: 2.0 },
        Column { name: "Blocks of 64", contender: |it| delay_preset(it, 64), target: 3.0 },
    ];
    let strings = table(&string_presets(), strings, named("STK", "strings", 32));
    let delays = table(&delay_presets(), delays, named("Faust", "thiran_moving", 1));
    strings.into_iter().chain(delays).collect()
}

/// What a user would see on a host's meter.
pub fn shares_of_a_core() {
    let find = |presets: Vec<Preset>, name| presets.into_iter().find(|it| it.0 == name).unwrap();
    let contenders = [
        delay_preset(&find(delay_presets(), "Ducked Vocal"), BLOCK),
        delay_preset(&find(delay_presets(), "Worn Tape"), BLOCK),
        string_preset(&find(string_presets(), "Steel Guitar"), &CHORD, 0),
    ];
    println!("\n| In stereo, or as a chord of six | Share of one core |\n|---|---|");
    for (contender, ns) in contenders.iter().zip(race_for(&contenders, ROUNDS)) {
        println!("| {} | {:.2} % |", contender.name, 1e-7 * ns * contender.lanes as f64 * RATE);
    }
}
