//! Listens to the capture while it lives, and measures it on a thread of its own.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use crate::dsp::{Alignment, Doubt, Shortlist};
use crate::editor::task::Task;
use crate::product::Instance;

/// How much of the latest sound is compared, and how often.
const WINDOW_SECONDS: f64 = 6.0;
const STEP_SECONDS: f64 = 0.7;
const REACH_SECONDS: f64 = 1.0;

pub struct Heard {
    pub alignment: Alignment,
    /// It is empty unless no delay stands out.
    pub shortlist: Shortlist,
    /// The reference and the input, each scaled to a peak of 1.
    pub sounds: [Vec<f32>; 2],
    /// Where the reference peaks.
    pub loudest: usize,
    pub rate_hz: f64,
}

pub struct Listener {
    instance: Arc<Instance>,
    /// Where the capture stood when listening began, and at the last measurement.
    began: usize,
    measured: usize,
    measuring: Option<Task<Heard>>,
    pub heard: Option<Heard>,
}

impl Listener {
    pub fn new(instance: Arc<Instance>) -> Self {
        instance.capture.listen();
        let began = instance.capture.written();
        Self { instance, began, measured: began, measuring: None, heard: None }
    }

    /// Says whether `heard` is new. While it is `held`, it stays.
    pub fn poll(&mut self, held: bool) -> bool {
        let written = self.instance.capture.written();
        let rate_hz = self.instance.readings.rate_hz.load(Relaxed);
        if !held
            && self.measuring.is_none()
            && (written - self.measured) as f64 >= STEP_SECONDS * rate_hz
        {
            let instance = self.instance.clone();
            let began = self.began;
            let measure = move || {
                let mut sounds =
                    instance.capture.latest(began, (WINDOW_SECONDS * rate_hz) as usize);
                let alignment = Alignment::measure(&sounds[0], &sounds[1], rate_hz, REACH_SECONDS);
                let shortlist = match alignment.best() {
                    Err(Doubt::Unsure) => Shortlist::new(&sounds[0], &sounds[1], rate_hz, None),
                    _ => Shortlist::default(),
                };
                let [loudest, _] = sounds.each_mut().map(|sound| scale(sound));
                Heard { alignment, shortlist, sounds, loudest, rate_hz }
            };
            self.measuring = Task::start("sliver-align", measure).ok();
            self.measured = written;
        }
        let done =
            self.measuring.take_if(|task| !held && task.is_finished()).and_then(Task::finish);
        done.map(|heard| self.heard = Some(heard)).is_some()
    }
}

/// Returns where the peak is.
fn scale(sound: &mut [f32]) -> usize {
    sound.iter_mut().filter(|x| !x.is_finite()).for_each(|x| *x = 0.0);
    let (at, peak) = sound
        .iter()
        .enumerate()
        .fold((0, 1e-5), |most, (at, x)| if x.abs() > most.1 { (at, x.abs()) } else { most });
    sound.iter_mut().for_each(|x| *x /= peak);
    at
}

impl Drop for Listener {
    fn drop(&mut self) {
        self.instance.capture.stop_listening();
    }
}
