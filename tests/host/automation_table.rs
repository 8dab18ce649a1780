//! Every row of both tables under automation. A new row is covered as soon as it is in its table.

use crate::RATE;
use crate::either::*;
use crate::meters::*;

/// The sample of the step, which lies inside any block, chunk and tick.
const AT: usize = 7013;
const LEN: usize = 14_000;
const LOOKAHEAD: usize = 1024;
/// A difference that is more than rounding.
const HEARD: f32 = 1e-5;

/// Settings and cues under which some rows can be heard.
struct Scene {
    settings: String,
    cues: Vec<(usize, Cue<'static>)>,
}

fn delay_scenes() -> Vec<Scene> {
    let taps: String = (1..=8).map(|tap| format!("Tap {tap} Level=20; ")).collect();
    let later = |cue| vec![(AT + 2000, cue)];
    let scenes = [
        ("Mod Depth=0.5; Ducking=6; Duck Threshold=0", vec![]),
        ("Diffusion=30; Size=5", vec![]),
        (&taps, vec![]),
        ("Machine=Tape; High Cut=3k; Duck Threshold=0", vec![]),
        ("Shift=1", vec![]),
        ("Unit=Samples", vec![]),
        ("Unit=Sync; Division=1/64", vec![]),
        ("Unit=Distance", vec![]),
        ("Interpolator=FIR", vec![]),
        ("Ping-Pong=On", vec![]),
        ("Unit=Pitch", later(Cue::Midi([0x90, 64, 100]))),
        ("", later(Cue::Jump("Time", 0.35))),
        ("", later(Cue::Jump("Bypass", 1.0))),
    ];
    // Width lets the right side be heard on the left.
    let common = "Time=20.01; Feedback=30; Mix=70; Spread=3; Width=50; Age=10";
    let scene = |(settings, cues)| Scene { settings: format!("{common}; {settings}"), cues };
    scenes.map(scene).into()
}

fn string_scenes() -> Vec<Scene> {
    let first = [[0x91, 57, 100], [0xE1, 0, 70], [0xB1, 1, 40], [0xD1, 40, 0]].map(|it| (0, it));
    let then = [(AT, [0x91, 64, 70]), (AT, [0x91, 67, 100]), (AT + 3000, [0x81, 67, 0])];
    let cues = first.into_iter().chain(then).map(|(sample, bytes)| (sample, Cue::Midi(bytes)));
    let settings = [
        "Body=Steel; Sympathy=50; Equal Steps=19; Strum=5",
        "Voices=1",
        "MPE=On",
        "Pluck=0; Sustainer=50",
    ];
    let mut scenes: Vec<_> =
        settings.map(|it| Scene { settings: it.into(), cues: cues.clone().collect() }).into();
    // In this scene the wheel has moved since a ringing note's key went up.
    let ringing = [(0, [0x90, 57, 100]), (500, [0x80, 57, 0]), (1000, [0xE0, 0, 70])];
    let ringing = ringing.map(|(sample, bytes)| (sample, Cue::Midi(bytes)));
    scenes.push(Scene { settings: "Release=5 s; Bend Notes=Held".into(), cues: ringing.into() });
    scenes
}

/// Noise that swells and fades, so that ducking has something to follow.
fn swelling_noise() -> Vec<f32> {
    let swell = sine(9.0, RATE, 1.0);
    Dice(1).noise(LEN).iter().zip(swell).map(|(noise, swell)| noise * (0.6 + swell)).collect()
}

/// A position a little way from the present one.
fn nearby(plugin: &mut Either, row: &Row) -> f64 {
    let position = plugin.position(&row.name);
    let step = row.steps.map_or(0.08, f64::recip);
    if position + step <= 1.0 + 1e-6 { (position + step).min(1.0) } else { position - step }
}

/// The sound of a scene, in which any `row` steps at [`AT`].
fn play(
    plugin: &mut Either,
    scene: &Scene,
    row: Option<&Row>,
    input: &[f32],
    blocks: &[usize],
) -> Vec<f32> {
    let mut cues = scene.cues.clone();
    cues.extend(row.map(|row| (AT, Cue::Jump(&row.name, nearby(plugin, row)))));
    // The step comes after the notes of its sample, and still has to act on them.
    cues.sort_by_key(|cue| cue.0);
    plugin.play(input, blocks, &cues)
}

fn first_difference(a: &[f32], b: &[f32]) -> Option<usize> {
    a.iter().zip(b).position(|(a, b)| (a - b).abs() > HEARD)
}

/// Calls `check` with each row, the first scene in which a step of it is heard, and the sample where it is.
fn for_each_row(format: Format, id: &str, scenes: &[Scene], check: impl Fn(&Row, &Scene, usize)) {
    let input = swelling_noise();
    let take = |scene: &Scene, row| {
        play(&mut Either::new(format, id, RATE, &scene.settings), scene, row, &input, &[2048])
    };
    let stills: Vec<_> = scenes.iter().map(|scene| take(scene, None)).collect();
    let rows = rows(id);
    for row in &rows {
        let mut takes = scenes.iter().zip(&stills);
        let found = takes.find_map(|(scene, still)| {
            let stepped = take(scene, Some(row));
            let is_plain = difference(&stepped, still) > 20.0 * HEARD;
            Some((scene, first_difference(&stepped, still).filter(|_| is_plain)?))
        });
        let (scene, heard_at) = found.unwrap_or_else(|| panic!("no scene shows {}", row.name));
        check(row, scene, heard_at);
    }
}

fn products() -> [(&'static str, Vec<Scene>); 2] {
    [("sliver.delay", delay_scenes()), ("sliver.string", string_scenes())]
}

#[test]
#[ignore = "needs the patched framework: cargo xtask test"]
fn a_step_of_any_row_lands_on_its_sample() {
    let input = swelling_noise();
    for (format, (id, scenes)) in FORMATS.into_iter().flat_map(|it| products().map(|of| (it, of))) {
        for_each_row(format, id, &scenes, |row, scene, heard_at| {
            // Some rows are heard only with the next echo or cue. The unit tests hold each to its sample.
            assert!(
                (AT..AT + 3200).contains(&heard_at),
                "{format:?} {}: heard at {heard_at}",
                row.name
            );
            // A change at the start of a block needs no timing, so it is the measure.
            let [inside, at_start] = [&[2048][..], &[AT, LEN - AT]].map(|blocks| {
                let mut plugin = Either::new(format, id, RATE, &scene.settings);
                play(&mut plugin, scene, Some(row), &input, blocks)
            });
            let error = difference(&inside, &at_start);
            assert!(error < HEARD, "{format:?} {}: {error}", row.name);
        });
    }
}

#[test]
#[ignore = "needs the patched framework: cargo xtask test"]
fn with_lookahead_a_step_of_any_row_is_heard_later_by_just_the_latency() {
    let input = swelling_noise();
    for_each_row(Format::Clap, "sliver.delay", &delay_scenes(), |row, scene, heard_at| {
        let settings = format!("{}; Lookahead=On", scene.settings);
        let [still, stepped] = [None, Some(row)].map(|row| {
            let mut delay = Either::new(Format::Clap, "sliver.delay", RATE, &settings);
            play(&mut delay, scene, row, &input, &[2048])
        });
        // The modulation has another phase at that sample, so a slow glide takes another time to show.
        let late_by = first_difference(&stepped, &still).expect(&row.name) - heard_at;
        assert!(late_by.abs_diff(LOOKAHEAD) < 100, "{}: {late_by}", row.name);
    });
}

#[test]
#[ignore = "needs the patched framework: cargo xtask test"]
fn no_step_of_any_row_clicks() {
    let mut tone = sine(110.0, RATE, 0.5);
    tone.iter_mut().zip(sine(6.0, RATE, 1.0 / 24.0)).for_each(|(x, rise)| *x *= 4.0 * rise * rise);
    for (format, (id, scenes)) in FORMATS.into_iter().flat_map(|it| products().map(|of| (it, of))) {
        for_each_row(format, id, &scenes, |row, scene, _| {
            // A pluck is a click, so only a dull one is left, well before the step.
            let dull =
                if id == "sliver.string" { "Brightness=0; Hardness=0; Knock=-24" } else { "" };
            let settings = format!("{}; {dull}", scene.settings);
            let cues = scene.cues.iter().copied().filter(|cue| cue.0 != AT).collect();
            let mut plugin = Either::new(format, id, RATE, &settings);
            let sound = play(&mut plugin, &Scene { settings, cues }, Some(row), &tone, &[2048]);
            let size = click(&sound[AT - 4..]) / peak(&sound[AT..]);
            assert!(size < 4e-3, "{id} {}: {size}", row.name);
        });
    }
}

#[test]
#[ignore = "needs the patched framework: cargo xtask test"]
fn a_line_drawn_for_any_row_sounds_the_same_in_small_and_large_blocks() {
    let tone = sine(330.0, RATE, 1.0);
    for (id, scenes) in products() {
        for_each_row(Format::Vst3, id, &scenes, |row, scene, _| {
            let corners = [AT - 3000, AT + 2500];
            let [small, large] = [64, 2048].map(|block| {
                let mut plugin = Either::new(Format::Vst3, id, RATE, &scene.settings);
                let (from, to) = (plugin.position(&row.name), nearby(&mut plugin, row));
                let curve = |sample: usize| match row.steps {
                    Some(_) => {
                        if sample < corners[1] {
                            from
                        } else {
                            to
                        }
                    }
                    None => {
                        let share = sample.saturating_sub(corners[0]) as f64 / 5500.0;
                        from + share.min(1.0) * (to - from)
                    }
                };
                let lane = as_ardour(&row.name, &corners, curve);
                plugin.play_with(&tone[..LEN], &[block], |start, len| {
                    let others =
                        scene.cues.iter().filter(|cue| (start..start + len).contains(&cue.0));
                    let others = others.map(|&(sample, cue)| (sample - start, cue));
                    others.chain(lane(start, len)).collect()
                })
            });
            let error = difference(&small, &large) / peak(&large);
            // These two set the speed of a glide, which changes once a piece and not at every sample.
            let limit =
                if ["Smoothing", "Glide Limit"].contains(&&*row.name) { 3e-3 } else { 1e-4 };
            assert!(error < limit, "{id} {}: {error}", row.name);
        });
    }
}
