//! A CLAP host that loads the built library. In a debug build, the library's allocation guard
//! aborts the run if the audio thread allocates.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::ffi::CString;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering};

use clack_extensions::audio_ports_config::{AudioPortsConfigBuffer, PluginAudioPortsConfig};
use clack_extensions::latency::{HostLatency, HostLatencyImpl, PluginLatency};
use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use clack_extensions::remote_controls::PluginRemoteControls;
use clack_extensions::state::PluginState;
use clack_extensions::tail::PluginTail;
use clack_host::events::event_types::{
    MidiEvent, NoteEndEvent, ParamValueEvent, TransportEvent, TransportFlags,
};
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;

pub type Stereo = [Vec<f32>; 2];

const LARGEST_BLOCK: usize = 8192;

static ENTRY: LazyLock<PluginEntry> = LazyLock::new(|| {
    let library =
        std::env::current_exe().unwrap().with_file_name(format!("{DLL_PREFIX}sliver{DLL_SUFFIX}"));
    // SAFETY: the library is this crate's own, built beside this program.
    unsafe { PluginEntry::load(&library) }.unwrap()
});

struct Host;

#[derive(Default)]
struct Restart(AtomicBool);

impl HostHandlers for Host {
    type Shared<'a> = Restart;
    type MainThread<'a> = Host;
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Restart) {
        builder.register::<HostLatency>();
    }
}

impl SharedHandler<'_> for Restart {
    fn request_restart(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    fn request_process(&self) {}

    fn request_callback(&self) {}
}

impl MainThreadHandler<'_> for Host {}

impl HostLatencyImpl for Host {
    fn changed(&self) {}
}

pub struct Parameter {
    pub id: ClapId,
    pub name: String,
    pub max: f64,
}

pub struct Plugin {
    processor: Option<StartedPluginAudioProcessor<Host>>,
    instance: PluginInstance<Host>,
    pub parameters: Vec<Parameter>,
    pub rate: f64,
    /// Block lengths, used in turn.
    pub blocks: Vec<usize>,
    /// The tempo and whether the transport runs.
    pub transport: Option<(f64, bool)>,
    /// Sent with the next block.
    pub events: EventBuffer,
    pub ended: Vec<Pckn>,
    channels: (usize, usize),
    ports: [AudioPorts; 2],
}

impl Plugin {
    /// Fully wet and without feedback, unless `settings` say otherwise.
    pub fn delay(rate: f64, settings: &str) -> Self {
        Self::new("sliver.delay", rate, &format!("Mix=100; Feedback=0; {settings}"))
    }

    pub fn string(rate: f64, settings: &str) -> Self {
        Self::new("sliver.string", rate, settings)
    }

    pub fn new(id: &str, rate: f64, settings: &str) -> Self {
        let info = HostInfo::new("Sliver tests", "Sliver", "", "1").unwrap();
        let instance = PluginInstance::new(
            |_| Restart::default(),
            |_| Host,
            &ENTRY,
            &CString::new(id).unwrap(),
            &info,
        )
        .unwrap();
        let mut plugin = Self {
            processor: None,
            instance,
            parameters: Vec::new(),
            rate,
            blocks: vec![256],
            transport: None,
            events: EventBuffer::new(),
            ended: Vec::new(),
            channels: (if id == "sliver.delay" { 2 } else { 0 }, 2),
            ports: [(); 2].map(|()| AudioPorts::with_capacity(2, 1)),
        };
        let (params, handle) = plugin.extension::<PluginParams>();
        let describe = |index| {
            let mut buffer = ParamInfoBuffer::new();
            let info = params.get_info(&handle, index, &mut buffer).unwrap();
            Parameter {
                id: info.id,
                name: String::from_utf8_lossy(info.name).into(),
                max: info.max_value,
            }
        };
        plugin.parameters = (0..params.count(&handle)).map(describe).collect();
        plugin.set(settings).activate(rate);
        plugin
    }

    fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(
        &mut self,
    ) -> (E, PluginMainThreadHandle<'_>) {
        let handle = self.instance.plugin_handle();
        (handle.get_extension().unwrap(), handle)
    }

    fn deactivate(&mut self) {
        if let Some(processor) = self.processor.take() {
            self.instance.deactivate(processor.stop_processing());
        }
    }

    /// Starts again at `rate`, with any settings that are waiting.
    pub fn activate(&mut self, rate: f64) {
        self.deactivate();
        let params = self.extension::<PluginParams>().0;
        let mut handle = self.instance.inactive_plugin_handle().unwrap();
        params.flush(&mut handle, &self.events.as_input(), &mut OutputEvents::void());
        self.events.clear();
        let config = PluginAudioConfiguration {
            sample_rate: rate,
            min_frames_count: 1,
            max_frames_count: LARGEST_BLOCK as u32,
        };
        self.processor =
            Some(self.instance.activate(|_, _| (), config).unwrap().start_processing().unwrap());
        self.rate = rate;
    }

    pub fn select_layout(&mut self, inputs: usize, outputs: usize) {
        self.deactivate();
        let (configs, handle) = self.extension::<PluginAudioPortsConfig>();
        let id = (0..configs.count(&handle)).find_map(|index| {
            let mut buffer = AudioPortsConfigBuffer::new();
            let config = configs.get(&handle, index, &mut buffer)?;
            let found = (
                config.main_input?.channel_count as usize,
                config.main_output?.channel_count as usize,
            );
            (found == (inputs, outputs)).then_some(config.id)
        });
        configs.select(&handle, id.unwrap()).unwrap();
        self.channels = (inputs, outputs);
        self.activate(self.rate);
    }

    fn id(&self, name: &str) -> ClapId {
        self.parameters.iter().find(|parameter| parameter.name == name).expect(name).id
    }

    /// Types values, as in `Time=10 ms; Mix=50`.
    pub fn set(&mut self, settings: &str) -> &mut Self {
        for (name, text) in settings.split(';').filter_map(|setting| setting.split_once('=')) {
            let id = self.id(name.trim());
            let (params, handle) = self.extension::<PluginParams>();
            let value =
                params.text_to_value(&handle, id, &CString::new(text).unwrap()).expect(text);
            self.set_value(id, value);
        }
        self
    }

    pub fn set_value(&mut self, id: ClapId, value: f64) {
        self.events.push(&ParamValueEvent::new(0, id, Pckn::match_all(), value));
    }

    pub fn midi(&mut self, bytes: [u8; 3]) -> &mut Self {
        self.events.push(&MidiEvent::new(0, 0, bytes));
        self
    }

    /// Every parameter's name and text.
    pub fn texts(&mut self) -> Vec<String> {
        let named: Vec<_> = self
            .parameters
            .iter()
            .map(|parameter| (parameter.id, parameter.name.clone()))
            .collect();
        let (params, handle) = self.extension::<PluginParams>();
        let text = |(id, name)| {
            let (value, mut buffer) = (params.get_value(&handle, id).unwrap(), [0; 64]);
            format!(
                "{name}={}",
                String::from_utf8_lossy(
                    params.value_to_text(&handle, id, value, &mut buffer).unwrap()
                )
            )
        };
        named.into_iter().map(text).collect()
    }

    pub fn save(&mut self) -> Vec<u8> {
        let ((state, handle), mut bytes) = (self.extension::<PluginState>(), Vec::new());
        state.save(&handle, &mut bytes).unwrap();
        bytes
    }

    pub fn load(&mut self, mut bytes: &[u8]) -> bool {
        let (state, handle) = self.extension::<PluginState>();
        state.load(&handle, &mut bytes).is_ok()
    }

    pub fn latency(&mut self) -> usize {
        let (latency, handle) = self.extension::<PluginLatency>();
        latency.get(&handle) as usize
    }

    pub fn asked_to_restart(&self) -> bool {
        self.instance.access_shared_handler(|restart| restart.0.load(Ordering::Relaxed))
    }

    pub fn remote_pages(&mut self) -> u32 {
        let (pages, handle) = self.extension::<PluginRemoteControls>();
        pages.count(&handle)
    }

    pub fn tail(&mut self) -> u32 {
        let tail = self.extension::<PluginTail>().0;
        tail.get(&self.processor.as_mut().unwrap().plugin_handle()).to_raw()
    }

    pub fn reset(&mut self) {
        self.processor.as_mut().unwrap().reset();
    }

    /// One call to the plugin.
    pub fn process(&mut self, inputs: [&mut [f32]; 2], outputs: [&mut [f32]; 2]) {
        let ([input_ports, output_ports], (input_count, output_count)) =
            (&mut self.ports, self.channels);
        let channels = AudioPortBufferType::f32_input_only(
            inputs.into_iter().take(input_count).map(InputChannel::variable),
        );
        let inputs = input_ports.with_input_buffers(
            [AudioPortBuffer { latency: 0, channels }].into_iter().take(input_count),
        );
        let channels = AudioPortBufferType::f32_output_only(outputs.into_iter().take(output_count));
        let mut outputs =
            output_ports.with_output_buffers([AudioPortBuffer { latency: 0, channels }]);
        let (transport, mut sent) = (self.transport.map(transport), EventBuffer::new());
        let processor = self.processor.as_mut().unwrap();
        processor
            .process(
                &inputs,
                &mut outputs,
                &self.events.as_input(),
                &mut sent.as_output(),
                None,
                transport.as_ref(),
            )
            .unwrap();
        self.ended.extend(
            sent.iter()
                .filter_map(|event| event.as_event::<NoteEndEvent>())
                .map(|event| event.pckn()),
        );
        self.events.clear();
    }

    pub fn play_stereo(&mut self, mut input: Stereo) -> Stereo {
        // Outputs start as NaN, so that a sample left unwritten shows.
        let (len, mut done) = (input[0].len(), 0);
        let mut output = [vec![f32::NAN; len], vec![f32::NAN; len]];
        while done < len {
            let span = done..len.min(done + self.blocks[0]);
            self.blocks.rotate_left(1);
            done = span.end;
            self.process(
                input.each_mut().map(|side| &mut side[span.clone()]),
                output.each_mut().map(|side| &mut side[span.clone()]),
            );
        }
        output
    }

    /// The left output, for `input` on both sides.
    pub fn play(&mut self, input: &[f32]) -> Vec<f32> {
        let [left, _] = self.play_stereo([input.to_vec(), input.to_vec()]);
        left
    }

    pub fn run(&mut self, seconds: f64) -> Vec<f32> {
        self.play(&vec![0.0; (seconds * self.rate) as usize])
    }

    pub fn impulse(&mut self, len: usize) -> Vec<f32> {
        self.play(&[vec![1.0], vec![0.0; len - 1]].concat())
    }
}

impl Drop for Plugin {
    fn drop(&mut self) {
        self.deactivate();
    }
}

fn transport((tempo, playing): (f64, bool)) -> TransportEvent {
    TransportEvent {
        header: Default::default(),
        flags: TransportFlags::HAS_TEMPO
            | if playing { TransportFlags::IS_PLAYING } else { TransportFlags::empty() },
        song_pos_beats: Default::default(),
        song_pos_seconds: Default::default(),
        tempo,
        tempo_inc: 0.0,
        loop_start_beats: Default::default(),
        loop_end_beats: Default::default(),
        loop_start_seconds: Default::default(),
        loop_end_seconds: Default::default(),
        bar_start: Default::default(),
        bar_number: 0,
        time_signature_numerator: 4,
        time_signature_denominator: 4,
    }
}
