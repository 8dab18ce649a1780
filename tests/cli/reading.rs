//! A file is read rightly, or refused by name, or read with a warning that says what is wrong.

use crate::folder::*;
use crate::makers::*;

const ID3: &[u8] = b"ID3\x03\0\0\0\0\0\x0fTIT2\0\0\0\x05\0\0\0Take";

/// Its samples, with nothing said.
#[track_caller]
fn clean(input: &[u8]) -> Vec<f32> {
    let (samples, said) = hear(input);
    assert_eq!(said, "");
    samples
}

/// Its samples, with this said.
#[track_caller]
fn told(input: &[u8], words: &str) -> Vec<f32> {
    let (samples, said) = hear(input);
    assert!(said.contains(words), "{said}");
    samples
}

fn with(mut bytes: Vec<u8>, mark: &[u8], after: usize, new: &[u8]) -> Vec<u8> {
    let at = find(&bytes, mark).unwrap() + after;
    bytes[at..at + new.len()].copy_from_slice(new);
    bytes
}

#[test]
fn every_frame_of_an_mp3_is_read_whatever_its_header_counts() {
    assert!((48_000..51_000).contains(&clean(&fixture("burst-uncounted.mp3")).len()));
    let one = clean(&fixture("sweep.mp3"));
    assert_eq!(one.len(), 48_000);
    assert!(clean(&fixture("sweep.mp3").repeat(2)) == one.repeat(2));
    for count in [0u32, 7] {
        let all = clean(&with(fixture("sweep.mp3"), b"Info", 8, &count.to_be_bytes()));
        assert!(all.starts_with(&one) && all.len() < 50_000);
    }
    told(&with(fixture("sweep.mp3"), b"Info", 8, &[0, 0, 1, 0]), "shorter than its header says");
}

#[test]
fn a_wav_s_wrong_length_costs_nothing_in_silence() {
    let mut file = float_wav(&[0.25; 100]);
    file.truncate(file.len() - 12);
    assert_eq!(told(&with(file.clone(), b"data", 4, &[0; 4]), "no length"), [0.25; 100]);
    assert_eq!(told(&with(file, b"data", 4, &[40, 0, 0, 0]), "the last 360 bytes"), [0.25; 10]);
    assert_eq!(clean(&float_wav(&[])), [0.0; 0]);
    told(&float_wav(&[0.25; 100]).repeat(2), "may be audio");
}

#[test]
fn a_wav_s_bits_and_channels_outvote_its_block_size() {
    let halves: [(u16, &[u8]); 5] = [
        (1, &[0xc0]),
        (1, &[0, 0x40]),
        (1, &[0, 0, 0x40]),
        (1, &[0, 0, 0, 0x40]),
        (3, &0.5f32.to_le_bytes()),
    ];
    for (tag, half) in halves {
        for is_extensible in [false, true] {
            let file = wav(tag, 8 * half.len() as u16, 2, is_extensible, &half.repeat(12));
            for block in [0, half.len(), 2 * half.len() + 1, 2 * half.len() + 2, 4 * half.len()] {
                let wrong = with(file.clone(), b"fmt ", 20, &[block as u8]);
                assert_eq!(told(&wrong, "its bits and channels contradict"), [0.5; 12], "{block}");
            }
        }
    }
}

#[test]
fn a_wav_s_format_may_follow_its_audio() {
    let usual = wav(1, 8, 1, false, &[0xc0, 0x40, 0xc0]);
    let format = &usual[find(&usual, b"fmt ").unwrap()..][..24];
    let audio = chunk(b"data", &[0xc0, 0x40, 0xc0]);
    let between = chunk(b"iXML", b"<TAKE />");
    let file = chunk(b"RIFF", &[b"WAVE", &audio[..], &between, format].concat());
    assert_eq!(clean(&file), [0.5, -0.5, 0.5]);
    assert!(find(&convert(&file, "out.wav").0, &between).is_some());
    told(&file[..file.len() - format.len()], "it has no format chunk");
}

#[test]
fn a_mov_may_hold_apple_lossless_and_start_with_any_box() {
    let expected = clean(&fixture("tone-24.mov"));
    assert!(expected.len() >= 2400 && clean(&fixture("tone-alac.mov")) == expected);
    for name in ["tone-24.mov", "tone-alac.mov"] {
        for first in [b"free", b"skip", b"wide", b"pnot"] {
            assert!(clean(&with(fixture(name), b"ftyp", 0, first)) == expected, "{name}");
        }
        let untyped = with(fixture(name), b"ftyp", 0, b"free");
        for ending in [&b"\x01\x02\x03"[..], b"\0\0\0\0mdat to the end of the file"] {
            assert!(clean(&[&untyped, ending].concat()) == expected, "{name}");
        }
    }
}

#[test]
fn a_flac_is_whole_between_tags_and_when_joined_to_another() {
    let (file, samples) = long_flac();
    let old_tag = [&b"TAG"[..], &[b' '; 125]].concat();
    assert!(clean(&[ID3, &file, &old_tag].concat()) == samples);
    assert!(clean(&[&file[..], b"any other bytes"].concat()) == samples);
    assert!(clean(&file.repeat(2)) == samples.repeat(2));
    told(
        &[file, convert(&wav(1, 24, 1, false, &[1; 3]), "a.flac").0].concat(),
        "change part of the way",
    );
}

#[test]
fn apple_lossless_keeps_its_depth_and_its_speakers() {
    let (output, said) = convert(&fixture("tone-alac.caf"), "out.wav");
    assert_eq!((output[34], &said[..]), (24, ""));
    let levels: Vec<_> = (1..=8).map(|n| n as f32 / 16.0).collect();
    assert_eq!(clean(&fixture("levels-7.1.m4a"))[..8], levels);
}

#[test]
fn what_the_decoder_gets_wrong_is_named() {
    assert_eq!(told(&fixture("quad.ogg"), "Vorbis of 4 channels"), [0.0; 0]);
    assert_eq!(
        told(&with(fixture("tone-aac.m4a"), b"\x56\xe5\0", 2, &[0x98]), "it is HE-AAC"),
        [0.0; 0]
    );
    assert!(told(&fixture("tone-he.aac"), "top octave is lost").len() > 10_000);
    told(&aiff(b"ima4", 1, 16, &[0; 10], &[]), "compressed as \"ima4\"");
}

#[test]
fn an_mp4_s_edits_are_followed_or_said_not_to_be() {
    let whole = clean(&fixture("sweep.m4a"));
    let edited = |fields: [u32; 3]| {
        with(fixture("sweep.m4a"), b"elst", 12, fields.map(u32::to_be_bytes).as_flattened())
    };
    assert!(clean(&edited([250, 1024 + 30_000, 1 << 16])) == whole[30_000..42_000]);
    assert_eq!(clean(&edited([250, u32::MAX, 1 << 16])), [0.0; 12_000]);
    assert!(told(&edited([250, 1024, 2 << 16]), "edits cannot be followed").len() > 48_000);
}

#[test]
fn a_dropout_in_an_mp4_keeps_its_time() {
    let whole = clean(&fixture("sweep.m4a"));
    let lasting = |frames: u32| with(fixture("sweep.m4a"), b"stts", 16, &frames.to_be_bytes());
    assert!(clean(&lasting(1100)) == whole);
    let gapped = told(&lasting(3072), "of silence stand in");
    assert!(gapped[..2048] == [0.0; 2048] && gapped[2048..3072] == whole[..1024]);
}

#[test]
fn a_file_that_is_joined_to_an_mp4_or_a_caf_is_said_to_be_left_out() {
    for [first, second] in [["sweep.m4a", "tone-alac.m4a"], ["tone.caf"; 2]] {
        let joined = [fixture(first), fixture(second)].concat();
        assert!(told(&joined, "may be audio") == clean(&fixture(first)));
    }
}

#[test]
fn tags_of_itunes_and_quicktime_are_carried() {
    let boxed =
        |name: &[u8], body: &[u8]| [&(body.len() as u32 + 8).to_be_bytes(), name, body].concat();
    let composer = boxed(b"\xa9wrt", &boxed(b"data", b"\0\0\0\x01\0\0\0\0Bach"));
    let list = boxed(b"meta", &[&[0; 4], &boxed(b"ilst", &composer)[..]].concat());
    let user_data = boxed(b"udta", &[boxed(b"\xa9nam", b"\0\x04\x55\xc4Take"), list].concat());
    // A new index goes at the end, so that the audio does not move.
    let file = fixture("sweep.m4a");
    let tracks = &file[find(&file, b"moov").unwrap() + 4..find(&file, b"udta").unwrap() - 4];
    let index = boxed(b"moov", &[tracks, &user_data].concat());
    let (output, said) = convert(&[with(file, b"moov", 0, b"free"), index].concat(), "out.flac");
    assert!(find(&output, b"TITLE=Take").and(find(&output, b"COMPOSER=Bach")).is_some(), "{said}");
}

#[test]
fn aac_in_caf_loses_its_padding() {
    let stream = fixture("tone.aac");
    let (mut rest, mut packets, mut sizes) = (&stream[..], Vec::new(), Vec::new());
    while let [_, _, _, _, high, low, ..] = *rest {
        let len = usize::from(u16::from_be_bytes([high, low]) >> 5) - 7;
        packets.extend(&rest.split_off(..7 + len).unwrap()[7..]);
        sizes.extend([128 | (len >> 7) as u8, len as u8 & 127]);
    }
    let counts = [sizes.len() as u64 / 2, 2400, 1024 << 32].map(u64::to_be_bytes);
    let cookie = [&b"\x03\x16\0\0\0\x04\x11"[..], &[0; 13], b"\x05\x02\x11\x88"].concat();
    let table = [counts.as_flattened(), &sizes].concat();
    let file = caf(b"aac ", [0, 0, 1024, 1, 0], &packets, &[(b"kuki", &cookie), (b"pakt", &table)]);
    assert!(clean(&file) == clean(&stream)[1024..3424]);
}

#[test]
fn damage_is_told_and_what_follows_it_keeps_its_time() {
    for (index, good) in
        [fixture("sweep.ogg"), fixture("sweep.mp3"), long_flac().0].into_iter().enumerate()
    {
        let expected = clean(&good);
        let mut bad = good.clone();
        let at = if index == 0 { good.len() * 4 / 5 } else { good.len() / 2 };
        bad[at..at + 200].fill(0x55);
        let heard = told(&bad, "s of silence stand in");
        let last = expected.len() - 2000;
        assert!(heard.len() == expected.len() && heard[last..] == expected[last..], "{index}");
        assert!(heard != expected);
    }
}

#[test]
fn a_file_that_is_cut_short_gives_what_it_has_and_says_so() {
    for name in
        ["sweep.ogg", "sweep.mp3", "burst-uncounted.mp3", "sweep.m4a", "tone.aiff", "tone.caf"]
    {
        let file = fixture(name);
        let whole = clean(&file);
        let part = told(&file[..file.len() - 50], "warning: the input");
        assert!(whole.starts_with(&part) && part.len() > whole.len() * 3 / 4, "{name}");
    }
    let (file, whole) = long_flac();
    assert!(told(&file[..file.len() - 50], "3616 frames shorter") == whole[..16_384]);
}

#[test]
fn a_layout_puts_each_channel_on_its_own_speaker() {
    // The order of film: left, centre, right, the surrounds, and the LFE.
    let layout = [123 << 16 | 6, 0, 0].map(u32::to_be_bytes).concat();
    let sound = [1, 3, 2, 5, 6, 4].map(|level| [8 * level, 0]).concat();
    let in_aiff = aiff(b"NONE", 6, 16, &[&[0; 8], &sound[..]].concat(), &[(b"CHAN", &layout)]);
    for file in [&caf(b"lpcm", [0, 12, 1, 6, 16], &sound, &[(b"chan", &layout)]), &in_aiff] {
        assert_eq!(clean(file), [1.0, 2.0, 3.0, 4.0, 5.0, 6.0].map(|level| level / 16.0));
        assert_eq!(convert(file, "out.wav").0[40], 0x3f);
    }
    let again = convert(&in_aiff, "out.aiff").0;
    assert!(again.ends_with(&sound) && find(&again, &layout).is_some());
    assert_eq!(convert(&caf(b"lpcm", [0, 12, 1, 6, 16], &sound, &[]), "out.wav").0[40], 0);
    told(
        &caf(b"lpcm", [0, 12, 1, 6, 16], &sound, &[(b"chan", &[0, 99, 0, 6])]),
        "layout of speakers",
    );
}

#[test]
fn ordinary_files_of_every_coding_are_read() {
    let sound = |samples: &[u8]| [&[0; 8], samples].concat();
    let linear = caf(b"lpcm", [2, 2, 1, 1, 16], b"\0\x40\0\xc0", &[]);
    let plain = aiff(b"NONE", 1, 16, &sound(b"\x40\0\xc0\0"), &[]);
    for (index, file) in [
        aiff(b"sowt", 1, 24, &sound(b"\0\0\x40\0\0\xc0"), &[]),
        aiff(b"raw ", 1, 8, &sound(b"\xc0\x40"), &[]),
        with(plain.clone(), b"SSND", 12, &[0, 0, 0, 4]),
        // As programs write them to a pipe.
        with(plain.clone(), b"SSND", 4, &[0; 4]),
        with(plain, b"SSND", 4, &[0x7f, 0, 0, 8]),
        with(linear.clone(), b"data", 4, &[0xff; 8]),
        linear,
        caf(b"lpcm", [0, 1, 1, 1, 8], b"\x40\xc0", &[]),
        [ID3, &float_wav(&[0.5, -0.5])].concat(),
        [ID3, &[0; 100], &float_wav(&[0.5, -0.5])].concat(),
    ]
    .iter()
    .enumerate()
    {
        assert_eq!(clean(file), [0.5, -0.5], "{index}");
    }
    let a_law = clean(&caf(b"alaw", [0, 1, 1, 1, 8], b"\xa5\x25", &[]));
    assert_eq!(a_law, [16_896.0 / 32_768.0, -16_896.0 / 32_768.0]);
}

#[test]
fn metadata_is_carried_under_its_own_names_or_said_to_be_lost() {
    let (flac, said) = convert(&fixture("sweep.mp3"), "out.flac");
    for tag in ["ALBUMARTIST=Band", "COMPOSER=Writer", "DISCNUMBER=2", "TAKE=Third"] {
        assert!(find(&flac, tag.as_bytes()).is_some(), "{tag}");
    }
    assert!(said.contains("the chapters"), "{said}");
    assert!(find(&convert(&fixture("tone-alac.caf"), "out.flac").0, b"TITLE=Tone").is_some());
    assert!(
        find(
            &convert(&aiff(b"NONE", 1, 8, &[0; 9], &[(b"ID3 ", ID3)]), "out.flac").0,
            b"TITLE=Take"
        )
        .is_some()
    );

    let (flac, _) = long_flac();
    let with_cue_sheet = [&flac[..42], b"\x05\0\0\x01\0", &flac[42..]].concat();
    assert!(convert(&with_cue_sheet, "out.flac").1.contains("the cue sheet"));
    let field = with(
        wav(1, 16, 4, true, &[0; 8]),
        b"fmt ",
        34,
        b"\0\0\x21\x07\xd3\x11\x86\x44\xc8\xc1\xca\0\0\0",
    );
    assert!(convert(&field, "out.flac").1.contains("the mark of B-format"));
}
