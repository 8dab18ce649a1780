//! Drives the real views with a mouse and a keyboard, and checks what the host is told.

use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;

use egui::{Event, Key, Modifiers, MouseWheelUnit, PointerButton, Pos2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;

use super::*;
use crate::plugin::Product;
use crate::plugin::delay::params::{self as delay, DELAY};
use crate::plugin::param::Id;
use crate::plugin::string::params::STRING;
use crate::plugin::string::tuning::TuningSlot;

#[derive(Default)]
struct Record {
    positions: Vec<f32>,
    /// `(` for a begin, `=` for a value and `)` for an end.
    log: String,
}

#[derive(Clone)]
struct TestHost(Arc<Mutex<Record>>);

impl Host for TestHost {
    fn position(&self, id: Id) -> f32 {
        self.0.lock().unwrap().positions[id.0]
    }

    fn begin(&self, _: Id) {
        self.0.lock().unwrap().log.push('(');
    }

    fn set(&self, id: Id, position: f32) {
        let mut record = self.0.lock().unwrap();
        record.positions[id.0] = position;
        if !record.log.ends_with('=') {
            record.log.push('=');
        }
    }

    fn end(&self, _: Id) {
        self.0.lock().unwrap().log.push(')');
    }
}

pub struct Rig {
    pub harness: Harness<'static, View>,
    product: &'static Product,
    host: TestHost,
    folder: tempfile::TempDir,
}

impl Rig {
    pub fn new(product: &'static Product, size: Vec2, scale: f32) -> Self {
        let bank = Bank::new(product, (product.name == STRING.name).then(|| TuningSlot::new().0));
        let positions = product.ids().map(|id| bank.position(id)).collect();
        let (host, folder) = (
            TestHost(Arc::new(Mutex::new(Record { positions, log: String::new() }))),
            tempfile::tempdir().unwrap(),
        );
        let library = Library::in_folder(product, Some(folder.path().into()));
        let view = View::new(bank, Arc::default(), Box::new(host.clone()), library);
        let builder = Harness::builder()
            .with_size(size)
            .with_pixels_per_point(scale)
            .with_step_dt(0.02)
            .with_max_steps(200);
        let show = |ui: &mut Ui, view: &mut View| {
            let whole = egui::UiBuilder::new().max_rect(ui.ctx().content_rect());
            view.show(&mut Ui::new(ui.ctx().clone(), egui::Id::unique("view"), whole));
        };
        let harness = builder.with_context_setup(theme::apply).build_ui_state(show, view);
        Self { harness, product, host, folder }
    }

    fn of(product: &'static Product) -> Self {
        Self::new(product, DEFAULT_SIZE, 1.0)
    }

    /// Lets a second pass, which ends any gesture and any double-click.
    pub fn wait(&mut self) {
        self.harness.run_steps(50);
    }

    /// Changes a parameter as automation would.
    pub fn automate(&mut self, id: Id, text: &str) {
        let spec = self.product.spec(id);
        self.host.0.lock().unwrap().positions[id.0] = spec.position(spec.parse(text).unwrap());
        self.harness.run_steps(2);
    }

    pub fn click(&mut self, label: &str) {
        self.harness.get_by_label(label).click();
        self.wait();
    }

    fn value(&self, id: Id) -> f64 {
        self.product.spec(id).value(self.host.position(id))
    }

    fn take_log(&self) -> String {
        std::mem::take(&mut self.host.0.lock().unwrap().log)
    }

    fn shows(&self, text: &str) -> bool {
        self.harness.query_all_by_label_contains(text).next().is_some()
    }

    fn rect(&self, label: &str) -> egui::Rect {
        self.harness.get_by_label(label).rect()
    }

    fn button(&mut self, pos: Pos2, pressed: bool) {
        self.harness.event(Event::PointerMoved(pos));
        self.harness.event(Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: Modifiers::NONE,
        });
        self.harness.step();
    }

    fn clicks(&mut self, pos: Pos2, count: usize) {
        [true, false].repeat(count).into_iter().for_each(|pressed| self.button(pos, pressed));
        self.wait();
    }

    fn drag(&mut self, label: &str, up: f32, modifiers: Modifiers) {
        let from = self.rect(label).center();
        self.button(from, true);
        for step in 1..=5 {
            self.harness.event_modifiers(
                Event::PointerMoved(from - vec2(0.0, up * step as f32 / 5.0)),
                modifiers,
            );
            self.harness.step();
        }
        self.button(from - vec2(0.0, up), false);
        self.wait();
    }

    fn enter(&mut self, text: &str) {
        self.harness.event(Event::Text(text.into()));
        self.harness.run_steps(3);
        self.harness.key_press(Key::Enter);
        self.wait();
    }

    fn load_tuning(&mut self, name: &str, text: &str, expected: &str) {
        let path = self.folder.path().join(name);
        std::fs::write(&path, text).unwrap();
        self.click("Type a tuning path");
        self.enter(path.to_str().unwrap());
        for _ in 0..1000 {
            if self.shows(expected) {
                return;
            }
            std::thread::sleep(std::time::Duration::from_millis(10));
            self.harness.step();
        }
        panic!("{expected:?} never showed");
    }
}

#[test]
fn every_control_drags_resets_types_scrolls_and_takes_arrows_in_one_gesture_each() {
    for product in [&DELAY, &STRING] {
        for id in product.ids() {
            let (mut rig, spec) = (Rig::of(product), product.spec(id));
            let needs = if spec.id == "temperature" { delay::DISTANCE } else { id };
            if let Some(unit) = delay::LENGTHS
                .iter()
                .position(|&length| product.name == DELAY.name && length == needs)
            {
                rig.automate(delay::UNIT, DELAY.spec(delay::UNIT).names()[unit]);
            }
            let (name, up) = (spec.name, if spec.default == spec.max { -1.0 } else { 1.0 });
            let centre = rig.rect(name).center();
            let moved_once = |rig: &mut Rig, how: &str| {
                assert!((rig.value(id) - spec.default) * f64::from(up) > 0.0, "{name} by {how}");
                assert_eq!(rig.take_log(), "(=)", "{name} by {how}");
                rig.clicks(centre, 2);
                assert_eq!(rig.value(id), spec.default, "{name} reset after {how}");
                rig.take_log();
            };
            rig.drag(name, 40.0 * up, Modifiers::NONE);
            moved_once(&mut rig, "drag");

            let (unit, phase, source) =
                (MouseWheelUnit::Line, egui::TouchPhase::Move, egui::MouseWheelSource::Wheel);
            for _ in 0..3 {
                rig.harness.event(Event::MouseWheel {
                    unit,
                    delta: vec2(0.0, up),
                    phase,
                    source,
                    modifiers: Modifiers::NONE,
                });
            }
            rig.wait();
            moved_once(&mut rig, "wheel");

            rig.harness.get_by_label(name).focus();
            rig.harness.run_steps(3);
            (0..2).for_each(|_| {
                rig.harness.key_press(if up > 0.0 { Key::ArrowUp } else { Key::ArrowLeft })
            });
            rig.wait();
            moved_once(&mut rig, "arrows");

            rig.harness.get_by_label(name).focus();
            rig.harness.run_steps(3);
            rig.enter(&spec.text(if up > 0.0 { spec.max } else { spec.min }));
            moved_once(&mut rig, "typing");
        }
    }
}

#[test]
fn shift_makes_a_drag_fine() {
    let mut rig = Rig::of(&DELAY);
    rig.drag("Mix", 52.0, Modifiers::NONE);
    assert_eq!(rig.value(delay::MIX), 70.0);
    rig.drag("Mix", 52.0, Modifiers::SHIFT);
    assert_eq!(rig.value(delay::MIX), 71.0);
}

#[test]
fn a_click_on_the_delay_types_over_it_and_nonsense_changes_nothing() {
    let mut rig = Rig::of(&DELAY);
    for (text, expected) in [("0,1234567 s", 123.4567), ("soon", 123.4567)] {
        rig.click("Time");
        rig.enter(text);
        assert_eq!(rig.value(delay::TIME), expected);
    }
    assert_eq!(rig.take_log(), "(=)");
}

#[test]
fn only_the_controls_in_use_are_shown() {
    let mut rig = Rig::of(&DELAY);
    assert!(rig.shows("Time") && rig.shows("Order") && !rig.shows("Temperature"));
    rig.clicks(rig.rect("Unit").right_center() - vec2(10.0, 0.0), 1);
    rig.automate(delay::INTERPOLATOR, "FIR");
    assert!(
        !rig.shows("Time")
            && !rig.shows("Order")
            && rig.shows("Distance")
            && rig.shows("Temperature")
    );
}

#[test]
fn a_lower_order_and_an_impossible_delay_are_explained() {
    let mut rig = Rig::of(&DELAY);
    rig.automate(delay::FEEDBACK, "0");
    rig.automate(delay::TIME, "0.05");
    assert!(rig.shows("too short for Thiran 4, so Thiran 2 is running"));
    rig.automate(delay::OFFSET, "-10");
    assert!(rig.shows("needs Lookahead"));
}

#[test]
fn every_plot_draws_at_both_ends_of_every_range() {
    for (product, tabs) in
        [(&DELAY, &["Echoes", "Response", "Filter"][..]), (&STRING, &["Keyboard"])]
    {
        for tab in tabs {
            let mut rig = Rig::new(product, SMALLEST, 1.0);
            rig.click(tab);
            for (id, end) in product.ids().flat_map(|id| [(id, 1.0), (id, 0.0)]) {
                rig.host.set(id, end);
                rig.harness.step();
                let meshes = rig.harness.ctx.tessellate(rig.harness.output().shapes.clone(), 1.0);
                let finite = |clipped: &egui::ClippedPrimitive| match &clipped.primitive {
                    egui::epaint::Primitive::Mesh(mesh) => {
                        mesh.vertices.iter().all(|at| at.pos.is_finite())
                    }
                    _ => false,
                };
                assert!(meshes.iter().all(finite), "{tab}: {}", product.spec(id).name);
            }
        }
    }
}

#[test]
fn presets_load_step_save_and_ask_before_replacing() {
    let mut rig = Rig::of(&DELAY);
    rig.click("Next preset");
    assert!(rig.shows("Slapback") && rig.value(delay::TIME) == 95.0);
    rig.click("Presets");
    rig.click("Chorus");
    assert_eq!(rig.value(delay::TIME), 14.0);
    for (time, asks) in [("20", false), ("30", true)] {
        rig.automate(delay::TIME, time);
        assert!(rig.shows("Chorus (edited)"));
        rig.click("Save preset");
        rig.click("Save");
        assert_eq!(rig.shows("You already have"), asks);
    }
    rig.click("Replace");
    assert!(
        std::fs::read_to_string(rig.folder.path().join("delay-chorus.toml"))
            .unwrap()
            .contains("time = \"30 ms\"")
    );
}

#[test]
fn a_broken_preset_is_reported_and_changes_nothing() {
    let mut rig = Rig::of(&DELAY);
    let text =
        "format = 1\nplugin = \"Sliver Delay\"\nname = \"x\"\n[values]\ntime = 3\nmix = \"lots\"";
    std::fs::write(rig.folder.path().join("bad.toml"), text).unwrap();
    rig.click("Presets");
    rig.click("bad.toml");
    assert!(rig.shows("bad.toml: Mix takes 0 % to 100 %"));
    assert_eq!(rig.take_log(), "");
}

#[test]
fn a_bad_tuning_shows_its_line_and_leaves_the_old_one() {
    let mut rig = Rig::of(&STRING);
    let step = |rig: &Rig| {
        rig.harness
            .state()
            .bank
            .tuning
            .as_ref()
            .unwrap()
            .with(|tuning| tuning.key_hz[61] / tuning.key_hz[60])
    };
    rig.load_tuning("GOOD.SCL", "Fifths\n2\n3/2\n2/1\n", "Fifths (2 steps)");
    rig.load_tuning("bad.scl", "Bad\n2\n3/2\noctave\n", "bad.scl, line 4");
    assert!((step(&rig) - 1.5).abs() < 1e-12);
    rig.click("Clear tuning");
    assert!(rig.shows("Equal temperament") && (step(&rig) - 1.059463).abs() < 1e-6);
}

#[test]
fn the_keyboard_presses_and_lifts_the_key_under_the_mouse() {
    let mut rig = Rig::of(&STRING);
    let (live, lowest) =
        (rig.harness.state().live.clone(), rig.rect("Keyboard").left_bottom() + vec2(4.0, -2.0));
    rig.button(lowest, true);
    let press = live.press();
    assert!(press.down && press.key == 21 && press.velocity > 120);
    rig.button(lowest, false);
    assert!(!live.press().down && live.press().count == press.count);
}

#[test]
fn an_editor_stops_painting_once_its_meters_have_fallen() {
    for product in [&DELAY, &STRING] {
        let mut rig = Rig::of(product);
        let paints = |rig: &Rig| {
            rig.harness
                .output()
                .viewport_output
                .values()
                .any(|output| output.repaint_delay.as_secs() < 3600)
        };
        rig.harness.state().live.output[0].store(1.0, Relaxed);
        rig.wait();
        assert!(paints(&rig));
        rig.wait();
        assert!(!paints(&rig));
    }
}
