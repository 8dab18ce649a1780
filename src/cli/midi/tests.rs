use super::{Message, MidiFile};

const NOTE: &[u8] = b"\0\x90\x45\x64\x60\x90\x45\0";

fn file(kind: u8, count: u8, tracks: &[&[u8]]) -> Vec<u8> {
    let track = |bytes: &&[u8]| {
        [b"MTrk", &(bytes.len() as u32 + 4).to_be_bytes(), *bytes, b"\0\xff\x2f\0"].concat()
    };
    [
        &b"MThd\0\0\0\x06"[..],
        &[0, kind, 0, count, 0, 96],
        &tracks.iter().flat_map(track).collect::<Vec<_>>(),
    ]
    .concat()
}

fn heard(bytes: &[u8]) -> Vec<(f64, Message)> {
    MidiFile::new(bytes)
        .unwrap()
        .events()
        .map(|event| (event.0, event.2))
        .filter(|event| event.1 != Message::Other)
        .collect()
}

#[test]
fn untidy_files_play_as_the_tidy_one() {
    let tidy = file(1, 1, &[NOTE]);
    assert_eq!(
        heard(&tidy),
        [(0.0, Message::Channel([0x90, 69, 100])), (0.5, Message::Channel([0x90, 69, 0]))]
    );
    let with_length = |len: u8| [&tidy[..21], &[len], &tidy[22..]].concat();
    for (index, untidy) in [
        [&tidy[..], b"\n\n\x1a"].concat(),
        [&tidy[..], b"XFIH\0\0\0\x01\x90"].concat(),
        [b"RIFF\0\0\0\0RMIDdata\0\0\0\0", &tidy[..]].concat(),
        tidy[..tidy.len() - 4].to_vec(),
        tidy[..tidy.len() - 1].to_vec(),
        with_length(0),
        with_length(5),
        with_length(200),
        file(1, 1, &[b"", NOTE]),
        file(1, 9, &[NOTE]),
        file(0, 2, &[b"", NOTE]),
        file(1, 1, &[b"\0\x90\x45\x64\0\xff\x05\x04MTrk\x60\x45\0"]),
        file(1, 1, &[b"\0\x90\x45\x64\0\xf8\0\xf2\0\0\x60\x45\0"]),
        file(1, 1, &[b"\0\xff\x51\x03\0\0\0", NOTE]),
    ]
    .iter()
    .enumerate()
    {
        assert_eq!(heard(untidy), heard(&tidy), "{index}");
    }
}

#[test]
fn packets_are_joined_and_each_pattern_of_type_2_plays_in_turn_at_its_own_tempo() {
    let packets = heard(&file(0, 1, &[b"\0\xf0\x02\x7f\x7f\x60\xf7\x02\x04\xf7"]));
    assert_eq!(packets, [(0.5, Message::SystemExclusive(vec![0x7f, 0x7f, 4, 0xf7]))]);
    let marked = b"\0\xf0\x02\x7f\x7f\0\xff\x06\x01A\x60\xf7\x02\x04\xf7";
    assert_eq!(heard(&file(0, 1, &[marked])), packets);
    let slow = [b"\0\xff\x51\x03\x0f\x42\x40", NOTE].concat();
    assert_eq!(
        heard(&file(2, 2, &[&slow, NOTE])).iter().map(|event| event.0).collect::<Vec<_>>(),
        [0.0, 0.0, 1.0, 1.0, 1.5]
    );
}

#[test]
fn damage_is_told_and_spares_the_other_tracks() {
    for broken in [
        &b"\0\x45\x64"[..],
        b"\0\xff\x01\x7f",
        b"\0\xff\x2f\0\0\x90\x45\x64",
        b"\xff\xff\xff\xff\xff",
    ] {
        let events = heard(&file(1, 2, &[broken, NOTE]));
        assert_eq!((events.len(), &events[0].1), (3, &Message::Damage));
    }
}

#[test]
fn fuzz_midi() {
    let others =
        b"\0\xff\x51\x03\x03\xd0\x90\x81\0\xf0\x02\x7f\x7f\0\xf7\x01\xf7\0\xc1\x05\x10\xe0\0\x40";
    crate::fuzz::fuzz(&[file(1, 2, &[NOTE, others]), file(2, 2, &[others, NOTE])], |bytes| {
        let times =
            MidiFile::new(bytes).map(|file| file.events().map(|event| event.0).collect::<Vec<_>>());
        times
            .inspect(|times| {
                assert!(times.is_sorted() && times.iter().all(|time| time.is_finite()))
            })
            .is_ok()
    });
}
