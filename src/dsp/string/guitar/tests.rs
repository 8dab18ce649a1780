//! Holds the shapes to the rules of a hand, and to those in any book of chords.

use super::*;

/// The shape for some keys, as guitarists write it: a fret for each string, or x for none.
fn written(keys: &[u8]) -> Option<String> {
    let (_, shape) = SHAPES[Guitar::new().find(keys.iter().copied())?];
    Some(shape.diagram().map(|fret| fret.map_or("x".into(), |it| format!("{it:X}"))).concat())
}

/// Whether four fingers can hold these frets, the first of them perhaps as a barre.
fn is_within_reach(frets: &[u8]) -> bool {
    let stopped: Vec<u8> = frets.iter().copied().filter(|&fret| fret > 0).collect();
    let lowest = stopped.iter().copied().min().unwrap_or(0);
    let first_barred = frets.iter().position(|&fret| fret == lowest).unwrap();
    let can_barre = !frets[first_barred..].contains(&0);
    let above_barre = stopped.iter().filter(|&&fret| fret > lowest).count();
    stopped.iter().all(|&fret| fret <= 14 && fret - lowest <= 3)
        && (stopped.len() <= 4 || (can_barre && above_barre <= 3))
}

#[test]
fn every_shape_on_every_root_is_in_its_chord_and_within_reach() {
    assert_eq!(Chord::all().count(), 31 * 12);
    for chord in Chord::all() {
        let diagram = Shape::of(chord).unwrap_or_else(|| panic!("{chord:?}")).diagram();
        let about = format!("{chord:?} as {diagram:?}");
        let frets: Vec<u8> = diagram.into_iter().flatten().collect();
        let strings = diagram.iter().zip([40, 45, 50, 55, 59, 64]);
        let keys: Vec<u8> = strings.filter_map(|(fret, open)| Some(open + (*fret)?)).collect();

        assert!(keys[0] % 12 == chord.root && keys.is_sorted_by(|a, b| a < b), "{about}");
        assert!(keys.iter().all(|&key| chord.notes.contains(key)), "{about}");
        for note in (0..12).filter(|&note| chord.notes.contains(note)) {
            let may_be_left_out = note == (chord.root + 7) % 12 && chord.notes.count() > 3;
            assert!(may_be_left_out || keys.iter().any(|key| key % 12 == note), "{about}");
        }
        let unbroken = diagram.iter().skip_while(|it| it.is_none()).take_while(|it| it.is_some());
        assert_eq!(unbroken.count(), keys.len(), "{about}");
        assert!(keys.len() >= if chord.notes.count() == 2 { 3 } else { 4 }, "{about}");
        assert!(is_within_reach(&frets), "{about}");
    }
}

#[test]
fn the_common_chords_have_the_shapes_that_guitarists_learn_first() {
    let book: [(&[u8], &str); 23] = [
        (&[60, 64, 67], "x32010"),
        (&[57, 61, 64], "x02220"),
        (&[55, 59, 62], "320003"),
        (&[52, 56, 59], "022100"),
        (&[62, 66, 69], "xx0232"),
        (&[53, 57, 60], "133211"),
        (&[58, 62, 65], "x13331"),
        (&[57, 60, 64], "x02210"),
        (&[52, 55, 59], "022000"),
        (&[62, 65, 69], "xx0231"),
        (&[59, 62, 66], "x24432"),
        (&[54, 57, 61], "244222"),
        (&[52, 56, 59, 62], "020100"),
        (&[55, 59, 62, 65], "320001"),
        (&[59, 63, 66, 69], "x21202"),
        (&[57, 60, 64, 67], "x02010"),
        (&[60, 64, 67, 71], "x32000"),
        (&[62, 67, 69], "xx0233"),
        (&[57, 59, 64], "x02200"),
        (&[60, 62, 64, 67], "x32030"),
        (&[62, 64, 66, 69], "xx0252"),
        (&[52, 59], "022xxx"),
        (&[60, 67], "x355xx"),
    ];
    for (keys, shape) in book {
        assert_eq!(written(keys).as_deref(), Some(shape), "{keys:?}");
    }
}

#[test]
fn an_inversion_has_its_chord_s_shape_and_the_lowest_key_decides_between_two_chords() {
    for keys in [&[64, 67, 72][..], &[67, 72, 76], &[36, 48, 76, 91]] {
        assert_eq!(written(keys).as_deref(), Some("x32010"));
    }
    assert_eq!(written(&[60, 64, 67, 69]).as_deref(), Some("x32210"));
    assert_eq!(written(&[64, 67, 69, 72]).as_deref(), Some("x02010"));
    for keys in [&[][..], &[60], &[60, 72], &[60, 64], &[60, 61, 62], &[60, 62, 64]] {
        assert_eq!(written(keys), None, "{keys:?}");
    }
}
