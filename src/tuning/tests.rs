use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

const JUST: &str = "! just.scl\n!\nA just triad\n 3\n!\n 5/4\n 701.955\n 2\n";

fn frequencies(scale: &str, mapping: &str) -> [f64; 128] {
    key_frequencies(Some(&scale.parse().unwrap()), Some(&mapping.parse().unwrap()))
}

fn assert_near(actual: &[f64], expected: &[f64]) {
    assert!(actual.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-6), "{actual:?}");
}

#[test]
fn a_scale_alone_starts_at_middle_c_and_repeats_both_ways() {
    let hz = key_frequencies(Some(&JUST.parse().unwrap()), None);
    assert_near(&hz[59..], &[196.219174, 261.625565, 327.031957, 392.438348, 523.251131]);
}

#[test]
fn a_mapping_skips_keys_limits_the_range_and_takes_any_degree() {
    let hz = frequencies(JUST, "4\n59\n65\n60\n60\n100.0\n6\n0\nX\n-2\n");
    assert_near(&hz[58..], &[0.0, 0.0, 100.0, 0.0, 62.5, 0.0, 400.0, 0.0, 0.0]);
    assert_near(&frequencies(JUST, "0\n0\n127\n60\n61\n125\n0")[60..], &[100.0, 125.0, 150.0]);
}

#[test]
fn a_pattern_repeats_by_its_octave_degree_even_if_that_is_not_the_period() {
    let hz = frequencies(JUST, "2\n0\n127\n60\n61\n125\n2\n0\n1");
    assert_near(&hz[60..], &[100.0, 125.0, 150.0, 187.5, 225.0]);
}

#[test]
fn untidy_files_read_like_clean_ones() {
    let clean: Scale = JUST.parse().unwrap();
    for untidy in [
        JUST.replace('\n', "\r\n"),
        JUST.replace('\n', "\r"),
        JUST.replace("\n ", "\n\t").replace("5/4", "5 / 4 a third").replace("955", "955cents"),
        format!("\u{feff}\n\n{JUST}\n\n  \nFrom a book of 1558\n\u{1a}"),
    ] {
        assert_eq!(untidy.parse(), Ok(clean.clone()), "{untidy:?}");
    }
}

#[test]
fn the_edges_of_the_format_are_valid() {
    let scale: Scale = "!\n\n4\n408.\n-5.0\n10/20\n2147483647/1073741824".parse().unwrap();
    assert_eq!(scale.description(), "");
    assert_near(
        &[1, 2, 3, 4].map(|degree| scale.cents(degree)),
        &[408.0, -5.0, -1200.0, 1199.9999992],
    );
    assert_near(&key_frequencies(Some(&"One note\n0".parse().unwrap()), None), &[261.625565; 128]);
}

#[test]
fn a_broken_or_ambiguous_file_names_its_line_and_cause() {
    for (text, expected) in [
        ("", "line 1: the file ends before the number of pitches"),
        ("a\n3\n5/4\n2/1\n", "line 4: the file ends before pitch 3 of 3"),
        ("a\n1\n3/2\n2/1", "line 4: there are more pitches than the 1 announced"),
        ("a\n1\n701,955", "line 3: \"701,955\" is not clear: write decimals with a point"),
        ("a\r\n1\r\n-3/2", "line 3: \"-3/2\" is not a pitch"),
        ("a\n1\n3/0", "line 3: \"3/0\" is not a pitch"),
        ("a\n1\n1.5/2", "line 3: \"1.5/2\" is not a pitch"),
        ("a\n1\n7\\12", "line 3: \"7\\12\" is not a plain number"),
        ("a\nmany", "line 2: \"many\" is not a number of pitches"),
    ] {
        let error = text.parse::<Scale>().unwrap_err().to_string();
        assert!(error.starts_with(expected), "{error}");
    }
    for (text, expected) in [
        ("2\n0\n127\n60\n61\n440\n2\n0\nx", "line 5: the reference key, 61, is unmapped"),
        ("1\n0\n127\n60\n60\n0\n1", "line 6: \"0\" is not a frequency above zero"),
        (
            "1\n0\n127\n60\n60\n440\n1\n0\n1",
            "line 9: there are more degrees than the map's size of 1",
        ),
    ] {
        assert_eq!(text.parse::<Mapping>().unwrap_err().to_string(), expected);
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        cases: 2000,
        ..Default::default()
    })]

    #[test]
    fn any_text_gives_an_error_or_usable_pitches(
        scale in "(.{0,4}\n[0-3]\n)?([-+]?[0-9]{0,22}[./,e]?[0-9]{0,12}.{0,2}[\r\n]){0,4}",
        mapping in "[0-4]\n0\n127\n((-?[0-9]{1,10}|[0-9]|x|.{0,3})\n){0,9}",
    ) {
        let scale = scale.parse().ok();
        let mapping = mapping.parse().ok();
        let hz = key_frequencies(scale.as_ref(), mapping.as_ref());
        prop_assert!(hz.iter().all(|hz| hz.is_finite() && *hz >= 0.0));
    }
}

#[test]
fn a_colon_makes_a_ratio_and_likely_slips_are_doubted() {
    let scale = |pitch: &str| format!("x\n1\n{pitch}").parse::<Scale>().unwrap();
    for (typed, meant) in
        [("3:2", "3/2"), ("3 : 2 fifth", "3/2"), ("2: octave", "2/1"), ("2 ! 2^1", "2/1")]
    {
        assert_eq!(scale(typed), scale(meant));
    }
    for (typed, read) in [
        ("702", "702/1"),
        ("2^(7/12)", "2/1"),
        ("3/2 * 5/4", "3/2"),
        ("4:5:6", "4:5"),
        ("2.0", "2.0 cents"),
        ("1 901.955", "1/1"),
        ("1\u{202f}024/729", "1/1"),
        ("1'200.0", "1/1"),
        ("701 .955", "701/1"),
        ("701. 955", "701. cents"),
        ("2187/2 048", "2187/2"),
        ("16/1 5", "16/1"),
        ("256/24 3", "256/24"),
        ("7O1.955", "7/1"),
    ] {
        let doubt = scale(typed).doubts()[0].to_string();
        assert!(doubt.starts_with(&format!("line 3: \"{typed}\" is read as {read};")), "{doubt}");
    }
    for remarked in
        ["3/2 702", "701.955 3/2", "2 1200.0", "700.0 7", "3/2 5th", "4/3 500", "3/1 19"]
    {
        assert_eq!(scale(remarked).doubts(), []);
    }
}

#[test]
fn fuzz_scala() {
    let seeds =
        ["! a\nÉ\n4\n3:2 ×2\n2^(7/12)\n-70.5 c\n2/1\n", "2\n0\n127\n60\n69\n440.0\n2\n0\nx\n"];
    crate::fuzz::fuzz(&seeds.map(|seed| seed.into()), |bytes| {
        let text = String::from_utf8_lossy(bytes);
        let scale = text.parse::<Scale>().ok();
        let mapping = text.parse::<Mapping>().ok();
        assert!(
            key_frequencies(scale.as_ref(), mapping.as_ref())
                .iter()
                .all(|hz| hz.is_finite() && *hz >= 0.0)
        );
        scale.is_some() || mapping.is_some()
    });
}

#[test]
fn a_scale_is_made_from_steps_cents_or_ratios_as_from_its_text() {
    let from_text: Scale = "\n3\n400.0\n800.0\n2/1".parse().unwrap();
    assert_eq!(Scale::equal(3), from_text);
    assert_eq!(Scale::from_cents(&[400.0, 800.0, 1200.0]), Ok(from_text));
    let fifth = Scale::from_ratios(&[1.5, 2.0]).unwrap().pitches_cents()[0];
    assert!((fifth - 701.955).abs() < 1e-3);
    assert_eq!(Scale::from_ratios(&[1.5, -2.0]).unwrap_err().line(), 2);
}
