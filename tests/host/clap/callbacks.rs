//! The host's side of CLAP: it notes every call.

use std::cell::Cell;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Mutex};

use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::latency::{HostLatency, HostLatencyImpl};
use clack_extensions::state::{HostState, HostStateImpl};
use clack_extensions::tail::{HostTail, HostTailImpl};
use clack_host::prelude::*;

/// What the plugin has asked of the host, or told it.
#[derive(Default)]
pub struct Calls {
    pub restart: AtomicBool,
    pub wake: AtomicBool,
    pub callback: AtomicBool,
    pub dirty: AtomicBool,
    pub closed: AtomicBool,
    pub latencies: AtomicUsize,
    pub tails: AtomicUsize,
    /// A latency was announced outside `activate`, which fails any test.
    pub broke_the_rule: AtomicBool,
    pub size: Mutex<Option<GuiSize>>,
}

#[derive(Clone)]
pub struct Host(pub Arc<Calls>);

pub struct MainThread {
    pub calls: Arc<Calls>,
    pub activating: Cell<bool>,
}

impl HostHandlers for Host {
    type Shared<'a> = Host;
    type MainThread<'a> = MainThread;
    type AudioProcessor<'a> = Host;

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Host) {
        builder.register::<HostLatency>().register::<HostTail>();
        builder.register::<HostState>().register::<HostGui>();
    }
}

impl SharedHandler<'_> for Host {
    fn request_restart(&self) {
        self.0.restart.store(true, SeqCst);
    }

    fn request_process(&self) {
        self.0.wake.store(true, SeqCst);
    }

    fn request_callback(&self) {
        self.0.callback.store(true, SeqCst);
    }
}

impl HostGuiImpl for Host {
    fn request_resize(&self, size: GuiSize) -> Result<(), HostError> {
        *self.0.size.lock().unwrap() = Some(size);
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn resize_hints_changed(&self) {}

    fn closed(&self, _: bool) {
        self.0.closed.store(true, SeqCst);
    }
}

impl AudioProcessorHandler<'_> for Host {}

impl HostTailImpl for Host {
    fn changed(&mut self) {
        self.0.tails.fetch_add(1, SeqCst);
    }
}

impl MainThreadHandler<'_> for MainThread {}

impl HostLatencyImpl for MainThread {
    fn changed(&self) {
        self.calls.latencies.fetch_add(1, SeqCst);
        self.calls.broke_the_rule.fetch_or(!self.activating.get(), SeqCst);
    }
}

impl HostStateImpl for MainThread {
    fn mark_dirty(&self) {
        self.calls.dirty.store(true, SeqCst);
    }
}
