//! The notice on X11.

use nice_plug::prelude::ParentWindowHandle;
use x11rb::connection::Connection;
use x11rb::protocol::xproto::*;
use x11rb::rust_connection::RustConnection;

const WIDTH: u16 = 860;
const HEIGHT: u16 = 240;
const MARGIN: i16 = 24;
const LINE_HEIGHT: usize = 20;
const LINE_LETTERS: usize = 88;
const WHITE: u32 = 0xffff_ffff;
const BLACK: u32 = 0xff00_0000;

/// A window with the text as its background, which the server repaints by itself.
pub struct Label {
    server: RustConnection,
    window: Window,
}

impl Label {
    pub fn new(parent: ParentWindowHandle, text: &str) -> Option<Self> {
        let parent = match parent {
            ParentWindowHandle::XlibWindow(window) => window.try_into().ok()?,
            ParentWindowHandle::XcbWindow(window) => window.get(),
            _ => return None,
        };
        let (server, _) = x11rb::connect(None).ok()?;
        let background = CreateWindowAux::new().background_pixmap(draw(&server, parent, text)?);
        let window = server.generate_id().ok()?;
        let class = WindowClass::INPUT_OUTPUT;
        server
            .create_window(0, window, parent, 0, 0, WIDTH, HEIGHT, 0, class, 0, &background)
            .ok()?;
        server.map_window(window).ok()?.check().ok()?;
        Some(Self { server, window })
    }
}

fn draw(server: &RustConnection, parent: Window, text: &str) -> Option<Pixmap> {
    let depth = server.get_geometry(parent).ok()?.reply().ok()?.depth;
    let picture = server.generate_id().ok()?;
    server.create_pixmap(depth, picture, parent, WIDTH, HEIGHT).ok()?;
    let pen = server.generate_id().ok()?;
    server.create_gc(pen, picture, &CreateGCAux::new().foreground(WHITE)).ok()?;
    let all = Rectangle { x: 0, y: 0, width: WIDTH, height: HEIGHT };
    server.poly_fill_rectangle(picture, pen, &[all]).ok()?;

    // A server that lacks this font uses its own, which is smaller.
    let font = server.generate_id().ok()?;
    let has_font = server.open_font(font, b"9x15").ok()?.check().is_ok();
    let ink = ChangeGCAux::new().foreground(BLACK).background(WHITE);
    server.change_gc(pen, &ink.font(has_font.then_some(font))).ok()?;
    let lines = text.lines().flat_map(|line| {
        let pieces = line.as_bytes().chunks(LINE_LETTERS);
        pieces.chain(line.is_empty().then_some(&[][..]))
    });
    for (line, y) in lines.zip((2 * MARGIN..HEIGHT as i16).step_by(LINE_HEIGHT)) {
        server.image_text8(picture, pen, MARGIN, y, line).ok()?;
    }
    Some(picture)
}

impl Drop for Label {
    fn drop(&mut self) {
        let _ = self.server.destroy_window(self.window).map(|request| request.check());
    }
}
