//! The string's loop in its plainest form: one sample at a time, in double precision, and solved
//! afresh at every tick. [`Waveguide`](super::Waveguide) and each of its fast paths are tested
//! against it. The sustainer is left out, as it has no other form to be compared with.

use super::design::LoopDesign;
use super::pick::Pick;
use super::saddle::buzz::Contact;
use super::saddle::coupling::SIGNS;
use super::spec::LoopSpec;
use crate::dsp::stage::Stage;

/// How many samples of silence come before the pluck. They leave room to look back.
const LEAD_IN: usize = 4096;

/// A signal that grows by a sample at a time.
struct Signal(Vec<f64>);

impl Signal {
    fn at(&self, time: isize) -> f64 {
        self.0[time as usize]
    }

    /// The sample that was added `age` samples ago. The latest has an age of 1.
    fn ago(&self, age: usize) -> f64 {
        self.0[self.0.len() - age]
    }
}

pub struct Reference {
    spec: LoopSpec,
    pick: Pick,
    /// The designs at the start and at the end of the present tick.
    designs: [LoopDesign; 2],
    output: Signal,
    line: Signal,
    /// What has been read from the line.
    read: Signal,
    /// The last input and the last output of each allpass section of the stiffness.
    sections: Vec<[f64; 2]>,
    /// The state of the dip's low-pass.
    dc: f64,
}

impl Reference {
    pub fn new(spec: LoopSpec, pick: Pick) -> Self {
        let design = LoopDesign::new(&spec);
        Self {
            spec,
            pick,
            designs: [design; 2],
            // The line is written behind the output by the damping's radius.
            output: Signal(vec![0.0; LEAD_IN + design.parts.damping.radius()]),
            line: Signal(vec![0.0; LEAD_IN]),
            read: Signal(vec![0.0; LEAD_IN]),
            sections: vec![[0.0; 2]; design.parts.stiffness.sections()],
            dc: 0.0,
        }
    }

    /// Plays one tick, over which the loop moves to `spec`, with its period multiplied by `swing`.
    /// `force` is the pluck, or whatever else pushes the string.
    pub fn play(&mut self, spec: &LoopSpec, swing: f64, force: &[f32]) -> Vec<f32> {
        self.designs = [self.designs[1], LoopDesign::swung(spec, swing * spec.period_samples)];
        let step = (force.len() as f64).recip();
        let next = |(n, &force): (usize, &f32)| {
            let progress = n as f64 * step;
            let read = self.read(progress + step);
            let output = self.disperse(read, progress) + f64::from(force);
            self.output.0.push(output);
            self.write(progress);
            output as f32
        };
        force.iter().enumerate().map(next).collect()
    }

    /// A value of the designs, at a `progress` of 0 to 1 through the tick.
    fn between(&self, progress: f64, value: impl Fn(&LoopDesign) -> f64) -> f64 {
        let [old, new] = self.designs.each_ref().map(value);
        old + progress * (new - old)
    }

    /// Reads the line through the interpolator.
    fn read(&mut self, progress: f64) -> f64 {
        let [old, new] = self.designs.map(|design| design.stage);
        let delay_samples = self.between(progress, |design| design.stage.delay_samples());
        let least_whole = self.designs[1].parts.least_whole();
        let moving = Stage::new(self.spec.interpolator, delay_samples, least_whole);
        let stage = if old == new { new } else { moving };

        let filter = stage.filter();
        let newest = self.output.0.len() as isize - stage.whole_samples() as isize;
        let inputs = (0..).zip(filter.numerator()).map(|(m, b)| b * self.line.at(newest - m));
        let outputs = (1..).zip(&filter.denominator()[1..]).map(|(k, a)| a * self.read.ago(k));
        let read = inputs.sum::<f64>() - outputs.sum::<f64>();
        self.read.0.push(read);
        read
    }

    /// Runs the stiffness. Each section takes what the one before it gave a sample ago.
    fn disperse(&mut self, mut x: f64, progress: f64) -> f64 {
        let mut output = x;
        for index in 0..self.sections.len() {
            let eta = self.between(progress, |it| it.parts.stiffness.etas()[index].into());
            let [last_input, last_output] = self.sections[index];
            output = eta * (x - last_output) + last_input;
            self.sections[index] = [x, output];
            x = last_output;
        }
        output
    }

    /// Damps the output as far as the damping can see ahead, and writes it to the line.
    fn write(&mut self, progress: f64) {
        let [old_radius, new_radius] = self.designs.map(|design| design.parts.damping.radius());
        while self.line.0.len() + old_radius.max(new_radius) < self.output.0.len() {
            let y = |offset: isize| self.output.at(self.line.0.len() as isize + offset);
            let damped = |design: &LoopDesign| {
                let sides = |(k, weight): (usize, f64)| {
                    weight * (y(-(k as isize)) - 2.0 * y(0) + y(k as isize))
                };
                y(0) + design.parts.damping.weights().map(sides).sum::<f64>()
            };
            let rate = self.between(progress, |design| design.parts.dip.rate.into());
            self.dc += rate * (self.between(progress, damped) - self.dc);
            let dipped = |it: &LoopDesign| damped(it) - f64::from(it.parts.dip.depth) * self.dc;
            let sample = self.between(progress, |design| design.gain * dipped(design));
            self.line.0.push(self.couple(sample, progress));
            self.buzz(progress);
        }
    }

    /// Adds Coupling's echoes to the line's next sample.
    fn couple(&self, x: f64, progress: f64) -> f64 {
        let ripple = self.designs[1].parts.ripple;
        if !ripple.is_on() {
            return x;
        }
        let weight = self.between(progress, |design| design.parts.ripple.weight.into());
        let echoes =
            ripple.lags.iter().zip(SIGNS).map(|(&lag, sign)| sign * self.line.ago(lag) - x);
        x + weight * echoes.sum::<f64>()
    }

    /// Lets the line's latest samples meet the bridge.
    fn buzz(&mut self, progress: f64) {
        let samples = self.designs[1].parts.contact.samples;
        let height: f64 = (1..=samples).map(|age| self.line.ago(age)).sum();
        let overlap = (height + f64::from(Contact::gap(samples, &self.pick))).min(0.0);
        let force = overlap * self.between(progress, |design| design.parts.contact.hardness.into());
        let latest = self.line.0.len() - 1;
        self.line.0[latest] -= force;
        self.line.0[latest - samples] += force;
    }
}
