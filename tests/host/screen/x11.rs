//! The window on X11.

use std::cell::{Cell, RefCell};
use std::ffi::c_void;
use std::process::Command;

use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::*;
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

pub struct Parent {
    connection: RustConnection,
    window: Window,
    down: Cell<bool>,
    /// The codes of the keys that have reached the host.
    pub keys: RefCell<Vec<u8>>,
}

impl Parent {
    /// On a desktop that sets this resolution, or none.
    pub fn new(dpi: Option<u32>) -> Self {
        let (connection, screen) = x11rb::connect(None).unwrap();
        let root = connection.setup().roots[screen].root;
        let window = connection.generate_id().unwrap();
        let resources = dpi.map_or(String::new(), |dpi| format!("Xft.dpi:\t{dpi}\n"));
        let name = AtomEnum::RESOURCE_MANAGER;
        let kind = AtomEnum::STRING;
        connection
            .change_property8(PropMode::REPLACE, root, name, kind, resources.as_bytes())
            .unwrap();
        let class = WindowClass::INPUT_OUTPUT;
        let listen = CreateWindowAux::new().event_mask(EventMask::KEY_PRESS).background_pixel(0);
        connection.create_window(0, window, root, 0, 0, 1900, 1250, 0, class, 0, &listen).unwrap();
        connection.map_window(window).unwrap().check().unwrap();
        Self { connection, window, down: false.into(), keys: RefCell::default() }
    }

    pub fn handle(&self) -> *mut c_void {
        self.window as usize as _
    }

    pub fn pump(&self) {
        while let Some(event) = self.connection.poll_for_event().unwrap() {
            if let Event::KeyPress(key) = event {
                self.keys.borrow_mut().push(key.detail);
            }
        }
    }

    pub fn children(&self) -> Vec<Window> {
        self.connection.query_tree(self.window).unwrap().reply().unwrap().children
    }

    pub fn editor_size(&self) -> [u32; 2] {
        let editor = self.children()[0];
        let geometry = self.connection.get_geometry(editor).unwrap().reply().unwrap();
        [geometry.width, geometry.height].map(u32::from)
    }

    /// Whether the top left of the window has this colour in it.
    pub fn shows(&self, [red, green, blue]: [u8; 3]) -> bool {
        let image =
            self.connection.get_image(ImageFormat::Z_PIXMAP, self.window, 0, 0, 300, 100, !0);
        image.unwrap().reply().unwrap().data.chunks(4).any(|pixel| pixel[..3] == [blue, green, red])
    }

    /// Whether there is black writing on white.
    pub fn shows_notice(&self) -> bool {
        self.shows([255; 3]) && self.shows([0; 3])
    }

    /// Drops a file on the editor, as a file manager would (XDND, version 5).
    pub fn drop_file(&self, path: &std::path::Path) {
        let x = &self.connection;
        let editor = self.children()[0];
        let atom =
            |name: &str| x.intern_atom(false, name.as_bytes()).unwrap().reply().unwrap().atom;
        let list = atom("text/uri-list");
        let source = self.window;
        x.set_selection_owner(source, atom("XdndSelection"), 0u32).unwrap();
        for (name, data) in [
            ("XdndEnter", [source, 5 << 24, list, 0, 0]),
            ("XdndPosition", [source, 0, 100 << 16 | 100, 0, atom("XdndActionCopy")]),
            ("XdndDrop", [source, 0, 0, 0, 0]),
        ] {
            let message = ClientMessageEvent::new(32, editor, atom(name), data);
            x.send_event(false, editor, EventMask::NO_EVENT, message).unwrap().check().unwrap();
        }
        let mut events = std::iter::repeat_with(|| x.wait_for_event().unwrap());
        let asked = events.find_map(|event| {
            if let Event::SelectionRequest(asked) = event { Some(asked) } else { None }
        });
        let SelectionRequestEvent { time, requestor, selection, target, property, .. } =
            asked.unwrap();
        let text = format!("file://{}\r\n", path.display());
        x.change_property8(PropMode::REPLACE, requestor, property, target, text.as_bytes())
            .unwrap();
        let response_type = SELECTION_NOTIFY_EVENT;
        let done = SelectionNotifyEvent {
            response_type,
            sequence: 0,
            time,
            requestor,
            selection,
            target,
            property,
        };
        x.send_event(false, requestor, EventMask::NO_EVENT, done).unwrap().check().unwrap();
    }

    pub fn take_focus(&self) {
        self.connection
            .set_input_focus(InputFocus::PARENT, self.window, 0u32)
            .unwrap()
            .check()
            .unwrap();
    }

    pub fn xdotool(&self, words: &[&str]) {
        assert!(Command::new("xdotool").args(words).status().unwrap().success());
    }

    pub fn mouse(&self, [x, y]: [i32; 2], down: bool) {
        self.xdotool(&["mousemove", &x.to_string(), &y.to_string()]);
        if self.down.replace(down) != down {
            self.xdotool(&[if down { "mousedown" } else { "mouseup" }, "1"]);
        }
    }
}
