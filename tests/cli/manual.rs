//! Follows the manual's recipes from their text, so that they stay true.

use crate::folder::*;

const RECIPES: &str = include_str!("../../docs/recipes.md");

/// Each piece of `text` that lies between `open` and the next `close`, with the text after it.
fn marked<'a>(text: &'a str, open: &'a str, close: &'a str) -> Vec<(&'a str, &'a str)> {
    text.split(open).skip(1).filter_map(|rest| rest.split_once(close)).collect()
}

/// The flags for a recipe's preset and notes, and the flag for each of its steps.
fn flags_of(recipe: &str) -> (String, Vec<String>) {
    let word = |text: &str| text.replace(' ', "_");
    let mut start = format!("--preset {}", word(marked(recipe, "Load *", "*")[0].0));
    let is_chord = |text: &&str| {
        text.starts_with(|c| ('A'..='G').contains(&c))
            && text.contains(' ')
            && text.ends_with(char::is_numeric)
    };
    if let Some(notes) = recipe.split('`').skip(1).step_by(2).find(is_chord) {
        start += &format!(" --notes {}", word(notes));
    }

    let mut steps = Vec::new();
    for (name, rest) in marked(recipe, " **", "** to `") {
        let value = rest.split('`').next().unwrap();
        steps.push(format!("--{}={}", name.to_lowercase().replace(' ', "-"), word(value)));
    }
    assert_eq!(
        2 * steps.len(),
        recipe.matches("**").count(),
        "a step was not understood: {recipe}"
    );
    for (lane, _) in marked(recipe, "--automate \"", "\"") {
        // A lane takes the place of any value that an earlier step gave its parameter.
        let flag = format!("--{}=", lane.split(' ').next().unwrap());
        steps.retain(|step| !step.starts_with(&flag));
        steps.push(format!("--automate={}", word(lane)));
    }
    let scales = marked(recipe, "press Scales and choose *", "*");
    steps.extend(scales.into_iter().map(|(name, _)| format!("--scale={}", word(name))));
    (start, steps)
}

/// Two seconds of noise in bursts, which gives every effect something to work on.
fn bursts() -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(1);
    (0..96_000).map(|n| (random.f32() - 0.5) * (-(n % 16_000) as f32 / 2000.0).exp()).collect()
}

#[test]
fn every_recipe_plays_without_a_warning_and_each_of_its_steps_changes_the_sound() {
    let folder = Folder::new();
    folder.put("in.wav", &float_wav(&bursts()));
    let (delay, string) = RECIPES.split_once("\n## Sliver String").unwrap();
    for (page, command) in [
        (delay, "delay in.wav out.wav --stereo --tempo 120 --tail 2"),
        (string, "string out.wav --bits float --step 3ms --hold 1 --tail 1"),
    ] {
        let recipes: Vec<&str> = page.split("\n### ").skip(1).collect();
        assert!(recipes.len() >= 5);
        for recipe in recipes {
            let (mut start, steps) = flags_of(recipe);
            if recipe.contains("sidechain") {
                start += " --sidechain in.wav";
            }
            let play = |steps: &[String]| {
                let arguments = format!("{command} {start} {}", steps.join(" "));
                let outcome = folder.run(arguments.trim_end(), b"");
                assert!(outcome.succeeded, "{arguments}: {}", outcome.error);
                (folder.output().1, outcome.remarks())
            };
            let (sound, remarks) = play(&steps);
            let peak = sound.iter().fold(0f32, |peak, x| peak.max(x.abs()));
            assert!((0.03..1.0).contains(&peak), "a peak of {peak}: {recipe}");
            assert!(!remarks.contains("warning"), "{remarks}: {recipe}");
            for left_out in 0..steps.len() {
                let others = [&steps[..left_out], &steps[left_out + 1..]].concat();
                assert!(play(&others).0 != sound, "{} does nothing: {recipe}", steps[left_out]);
            }
        }
    }
}
