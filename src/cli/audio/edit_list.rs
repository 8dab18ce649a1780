//! Which frames of an M4A file are music, and not the encoder's padding. The decoder does not say.

use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

use super::chunks::Order::Big;

const LARGEST_INDEX_BYTES: u64 = 64_000_000;

/// From the tag that iTunes writes: in hexadecimal, zero, the padding at each end, and the length.
pub fn of_tag(text: &str) -> Option<Range<u64>> {
    let field = |index| u64::from_str_radix(text.split_whitespace().nth(index)?, 16).ok();
    Some(field(1)?..field(1)?.checked_add(field(3).filter(|&len| len > 0)?)?)
}

/// From the edit list of the first sound track.
pub fn of_file(mut file: impl Read + Seek, rate_hz: u32) -> Option<Range<u64>> {
    let mut index = Vec::new();
    while index.is_empty() {
        let mut head = [0; 16];
        file.read_exact(&mut head).ok()?;
        let len = Some(Big.number(&head, 0, 4))
            .filter(|&len| len != 1)
            .unwrap_or(Big.number(&head, 8, 8));
        let next = i64::try_from(len).ok().filter(|&len| len >= 8)? - 16;
        if &head[4..8] == b"moov" {
            head[8..]
                .chain(file.by_ref())
                .take((len - 8).min(LARGEST_INDEX_BYTES))
                .read_to_end(&mut index)
                .ok()
                .filter(|&len| len > 0)?;
        } else {
            file.seek(SeekFrom::Current(next)).ok()?;
        }
    }
    let is_sound = |track: &&[u8]| {
        find(track, &[b"mdia", b"hdlr"]).is_some_and(|it| it.get(8..12) == Some(b"soun"))
    };
    let track = boxes(&index, b"trak").find(is_sound)?;
    let list = find(track, &[b"edts", b"elst"])?;
    let media = find(track, &[b"mdia", b"mdhd"])?;
    // A box's version says whether its times take 4 bytes or 8.
    let size = |of: &[u8]| if of.first() == Some(&1) { 8 } else { 4 };
    let frames = |ticks: u64, header: &[u8]| {
        let ticks_a_second = Big.number(header, 4 + 2 * size(header), 4);
        ticks.checked_mul(rate_hz.into())?.checked_div(ticks_a_second)
    };
    let start = frames(Big.number(list, 8 + size(list), size(list)), media)
        .filter(|&start| start < rate_hz.into())?;
    let whole = frames(Big.number(media, 8 + 2 * size(media), size(media)), media)?;
    let len = frames(Big.number(list, 8, size(list)), find(&index, &[b"mvhd"])?)?;
    // The edit's length may be rounded to milliseconds, where the track's is exact.
    let end = Some(start.checked_add(len)?)
        .filter(|end| end.abs_diff(whole) > u64::from(rate_hz) / 500)
        .unwrap_or(whole);
    (Big.number(list, 4, 4) == 1 && len > 0 && end > start).then_some(start..end)
}

/// The bodies of the boxes of one name.
fn boxes<'a>(mut bytes: &'a [u8], name: &[u8; 4]) -> impl Iterator<Item = &'a [u8]> {
    let next = move || bytes.split_off(..(Big.number(bytes, 0, 4) as usize).max(8));
    std::iter::from_fn(next).filter_map(move |it| it[4..].strip_prefix(name))
}

fn find<'a>(bytes: &'a [u8], path: &[&[u8; 4]]) -> Option<&'a [u8]> {
    path.iter().try_fold(bytes, |bytes, name| boxes(bytes, name).next())
}
