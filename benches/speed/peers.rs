//! Loads the peers' libraries, which `cargo xtask bench` builds.

use std::ffi::{CString, c_char, c_void};
use std::path::Path;

use libloading::Library;

use crate::work::{Contender, DELAY_SAMPLES};

/// The functions in `peer.h`.
#[derive(Clone, Copy)]
struct Interface {
    new: unsafe extern "C" fn(*const c_char, f32) -> *mut c_void,
    free: unsafe extern "C" fn(*mut c_void),
    process: unsafe extern "C" fn(*mut c_void, *const f32, *const f32, *mut f32, i32),
}

struct Instance(Interface, *mut c_void);

impl Instance {
    fn new(interface: Interface, work: &str) -> Option<Self> {
        let work = CString::new(work).unwrap();
        // SAFETY: the name outlives the call.
        let peer = unsafe { (interface.new)(work.as_ptr(), DELAY_SAMPLES as f32) };
        (!peer.is_null()).then(|| Self(interface, peer))
    }

    fn process(&mut self, input: &[f32], delays: &[f32], out: &mut [f32]) {
        assert!(input.len() == out.len() && delays.len() == out.len());
        // SAFETY: the peer is live, and every buffer has the length given.
        unsafe {
            (self.0.process)(
                self.1,
                input.as_ptr(),
                delays.as_ptr(),
                out.as_mut_ptr(),
                out.len() as i32,
            )
        }
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        // SAFETY: the pointer came from `new`, and is freed once.
        unsafe { (self.0.free)(self.1) }
    }
}

pub struct Peers(Vec<(String, Interface)>);

impl Peers {
    /// Each library in `folder` is named after its peer.
    pub fn load(folder: &Path) -> Self {
        let mut paths: Vec<_> =
            folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
        paths.sort();
        let load = |path: &std::path::PathBuf| {
            // SAFETY: the libraries are built from `benches/peers` to this interface, and are
            // never unloaded.
            let interface = unsafe {
                let library = Box::leak(Box::new(Library::new(path).unwrap()));
                Interface {
                    new: *library.get(b"peer_new").unwrap(),
                    free: *library.get(b"peer_free").unwrap(),
                    process: *library.get(b"peer_process").unwrap(),
                }
            };
            (path.file_stem().unwrap().to_string_lossy().into_owned(), interface)
        };
        Self(paths.iter().map(load).collect())
    }

    /// Those that can do `work`.
    pub fn contenders(&self, work: &'static str, lanes: usize) -> impl Iterator<Item = Contender> {
        let able =
            self.0.iter().filter(move |(_, interface)| Instance::new(*interface, work).is_some());
        able.map(move |&(ref name, interface)| Contender {
            name: name.clone(),
            lanes,
            make: Box::new(move || {
                let mut peer = Instance::new(interface, work).unwrap();
                Box::new(move |block, out| peer.process(block.input, block.single_delays, out))
            }),
        })
    }
}
