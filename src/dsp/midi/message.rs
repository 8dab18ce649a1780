//! Splits the bytes of MIDI 1.0 into messages.

const SYSTEM_EXCLUSIVE: u8 = 0xF0;
/// The first real-time status byte. Each of those is a whole message, and may come in the middle of
/// another.
const REAL_TIME: u8 = 0xF8;

/// A decoded MIDI message. Velocities, pressures and controller values run from 0 to 1, and a bend
/// from −1 to 1.
#[derive(Debug, PartialEq)]
pub enum Message<'a> {
    NoteOn {
        channel: u8,
        key: u8,
        velocity: f64,
    },
    NoteOff {
        channel: u8,
        key: u8,
    },
    KeyPressure {
        channel: u8,
        key: u8,
        amount: f64,
    },
    Control {
        channel: u8,
        controller: u8,
        value: f64,
    },
    Pressure {
        channel: u8,
        amount: f64,
    },
    Bend {
        channel: u8,
        amount: f64,
    },
    /// The body of a system-exclusive message, without its opening and closing bytes.
    SystemExclusive(&'a [u8]),
}

/// Converts a pitch wheel's 14-bit value, whose centre is 8192, to the range from −1 to 1.
pub fn bend_amount(steps: f64) -> f64 {
    (steps - 8192.0) / if steps > 8192.0 { 8191.0 } else { 8192.0 }
}

/// Calls `take` with each whole message in `bytes` that an instrument can use. Running status is
/// followed.
pub fn for_each<'a>(bytes: &'a [u8], mut take: impl FnMut(Message<'a>)) {
    let mut status = 0;
    let mut first = None;
    for (index, &byte) in bytes.iter().enumerate() {
        if byte >= REAL_TIME {
            continue;
        }
        if byte >= 0x80 {
            status = byte;
            first = None;
            if byte == SYSTEM_EXCLUSIVE {
                let body = bytes[index + 1..].split(|&byte| byte >= 0x80).next();
                take(Message::SystemExclusive(body.unwrap_or_default()));
            }
            continue;
        }
        let channel = status & 15;
        let value = f64::from(byte) / 127.0;
        match (status >> 4, first.take()) {
            (0xD, _) => take(Message::Pressure { channel, amount: value }),
            (_, None) => first = Some(byte),
            (0x9, Some(key)) if byte > 0 => take(Message::NoteOn { channel, key, velocity: value }),
            (0x8 | 0x9, Some(key)) => take(Message::NoteOff { channel, key }),
            (0xA, Some(key)) => take(Message::KeyPressure { channel, key, amount: value }),
            (0xB, Some(controller)) => take(Message::Control { channel, controller, value }),
            (0xE, Some(low)) => {
                let amount = bend_amount(f64::from(low) + 128.0 * f64::from(byte));
                take(Message::Bend { channel, amount });
            }
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn running_status_is_followed_past_clocks_and_what_is_stray_or_cut_short_is_dropped() {
        let bytes =
            b"\x45\x91\x3c\xf8\x7f\x3c\0\xc0\x05\x06\xf0\x7e\x01\xf7\x10\x10\xe2\0\0\xb0\x40";
        let mut messages = Vec::new();
        for_each(bytes, |message| messages.push(message));
        let expected = [
            Message::NoteOn { channel: 1, key: 60, velocity: 1.0 },
            Message::NoteOff { channel: 1, key: 60 },
            Message::SystemExclusive(b"\x7e\x01"),
            Message::Bend { channel: 2, amount: -1.0 },
        ];
        assert_eq!(messages, expected);
    }
}
