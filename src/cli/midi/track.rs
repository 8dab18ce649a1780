//! One track's bytes, as messages.

#[derive(Debug, PartialEq)]
pub enum Message {
    Channel([u8; 3]),
    /// Whole, without its opening byte.
    SystemExclusive(Vec<u8>),
    MicrosABeat(u32),
    /// The track plays on this port, or on the device of this name, from here on.
    Port(u8),
    Device(Vec<u8>),
    /// Notes may have been lost here.
    Damage,
    /// One that only takes time, such as a lyric or the track's end.
    Other,
}

pub struct Track<'a> {
    bytes: &'a [u8],
    /// It outlives meta events and system messages, as many programs expect.
    running_status: Option<u8>,
    /// A system-exclusive message that comes in packets.
    open: Option<Vec<u8>>,
}

impl<'a> Track<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, running_status: None, open: None }
    }

    /// The ticks until the next message, unless the track has ended.
    pub fn wait(&mut self) -> Option<u64> {
        (!self.bytes.is_empty()).then(|| self.quantity().unwrap_or(0) as u64)
    }

    pub fn message(&mut self) -> Message {
        self.read().unwrap_or_else(|| {
            self.bytes = &[];
            Message::Damage
        })
    }

    /// Seven bits a byte, in at most four bytes.
    fn quantity(&mut self) -> Option<usize> {
        let Some(last) = self.bytes.iter().take(4).position(|&byte| byte < 128) else {
            self.bytes = &[];
            return None;
        };
        Some(
            self.bytes
                .split_off(..=last)?
                .iter()
                .fold(0, |sum, byte| sum << 7 | usize::from(byte & 127)),
        )
    }

    fn counted(&mut self) -> Option<&'a [u8]> {
        let len = self.quantity()?;
        self.bytes.split_off(..len)
    }

    /// Whether the next event that is not a meta event is a packet of a system-exclusive message.
    fn is_packet_next(&self) -> Option<bool> {
        let mut ahead = Self::new(self.bytes);
        loop {
            ahead.quantity()?;
            match ahead.bytes.split_off_first()? {
                0xff => _ = ahead.bytes.split_off_first().and_then(|_| ahead.counted())?,
                status => return Some(*status == 0xf7),
            }
        }
    }

    fn read(&mut self) -> Option<Message> {
        let status = match self.bytes.first()? {
            128.. => *self.bytes.split_off_first()?,
            _ => self.running_status?,
        };
        Some(match status {
            ..0xf0 => {
                self.running_status = Some(status);
                let data =
                    self.bytes.split_off(..if matches!(status >> 4, 0xc | 0xd) { 1 } else { 2 })?;
                Message::Channel([
                    status,
                    data[0].min(127),
                    data.get(1).map_or(0, |&byte| byte.min(127)),
                ])
            }
            0xf0 | 0xf7 => {
                let packet = self.counted()?;
                let escaped = packet.strip_prefix(&[0xf0]);
                if status == 0xf0 || escaped.is_some() {
                    self.open = Some(Vec::new());
                }
                self.open.iter_mut().for_each(|open| open.extend(escaped.unwrap_or(packet)));
                // Some programs leave out the closing byte, so it is only missed if a packet follows.
                let follows = self.is_packet_next() == Some(true);
                self.open
                    .take_if(|_| packet.ends_with(&[0xf7]) || !follows)
                    .map_or(Message::Other, Message::SystemExclusive)
            }
            0xff => match *self.bytes.split_off_first()? {
                0x2f => {
                    let has_notes =
                        std::mem::take(&mut self.bytes).iter().any(|byte| byte >> 4 == 9);
                    if has_notes { Message::Damage } else { Message::Other }
                }
                kind => match (kind, self.counted()?) {
                    (0x51, &[a, b, c, ..]) if [a, b, c] != [0; 3] => {
                        Message::MicrosABeat(u32::from_be_bytes([0, a, b, c]))
                    }
                    (0x21, &[port, ..]) => Message::Port(port),
                    (0x09, name) => Message::Device(name.trim_ascii().into()),
                    _ => Message::Other,
                },
            },
            // Messages for the wire have no place in a file, but recorders leave them there.
            _ => {
                self.bytes.split_off(
                    ..[0, 1, 2, 1].get(usize::from(status & 15)).copied().unwrap_or(0),
                )?;
                Message::Other
            }
        })
    }
}
