//! Streams a WAV file out. It takes its name only once it is whole.

use std::fs::File;
use std::io::{BufWriter, IsTerminal};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use hound::{SampleFormat, WavSpec, WavWriter};
use tempfile::TempPath;

use super::{plain, warn};
use crate::files::draft_of;

/// Frames read, processed and written at a time.
pub const BLOCK: usize = 4096;

/// A WAV file counts its bytes in 32 bits.
const MOST_BYTES: u64 = u32::MAX as u64 - 1024;

pub struct Output {
    path: PathBuf,
    writer: WavWriter<BufWriter<File>>,
    draft: TempPath,
    frames: u64,
    peak: f32,
    clipped: u64,
    progress: Progress,
}

impl Output {
    /// `sources` are the files being read, and `expected_frames` the least that will be written.
    pub fn create(
        path: &Path,
        spec: WavSpec,
        sources: &[&Path],
        expected_frames: Option<u64>,
    ) -> Result<Self> {
        let create = || {
            ensure!(path != Path::new("-"), "the output must be a file");
            check_size(spec, expected_frames.unwrap_or(0))?;
            // A link is written through, not replaced.
            let path = path.canonicalize().unwrap_or_else(|_| path.into());
            if let Ok(metadata) = path.metadata() {
                ensure!(metadata.is_file(), "it is not a file");
                ensure!(!metadata.permissions().readonly(), "it is read-only");
                let output = same_file::Handle::from_path(&path).ok();
                // Opening a pipe again could wait for ever, and standard input may be a file.
                let handle = |source: &&Path| match source.to_str() {
                    Some("-") => same_file::Handle::stdin().ok(),
                    _ => source.is_file().then(|| same_file::Handle::from_path(source).ok())?,
                };
                ensure!(
                    output.is_none() || sources.iter().all(|source| handle(source) != output),
                    "it is also an input; name another output"
                );
            }
            let (file, draft) = draft_of(&path).map_err(plain)?.into_parts();
            let leftover = draft.to_path_buf();
            ctrlc::set_handler(move || {
                let _ = std::fs::remove_file(&leftover);
                std::process::exit(130);
            })?;
            let writer = WavWriter::new(BufWriter::new(file), spec)?;
            Ok(Self {
                path,
                writer,
                draft,
                frames: 0,
                peak: 0.0,
                clipped: 0,
                progress: Progress::new(expected_frames),
            })
        };
        create().with_context(|| path.display().to_string())
    }

    pub fn write(&mut self, channels: &[Vec<f32>], frames: Range<usize>) -> Result<()> {
        let spec = self.writer.spec();
        self.frames += frames.len() as u64;
        check_size(spec, self.frames).with_context(|| self.path.display().to_string())?;
        let scale = 2f64.powi(i32::from(spec.bits_per_sample) - 1);
        for sample in frames.flat_map(|n| channels.iter().map(move |channel| channel[n])) {
            self.peak = self.peak.max(sample.abs());
            self.clipped += u64::from(sample.abs() > 1.0);
            match spec.sample_format {
                SampleFormat::Float => self.writer.write_sample(sample),
                SampleFormat::Int => self.writer.write_sample(
                    (f64::from(sample) * scale).round().clamp(-scale, scale - 1.0) as i32,
                ),
            }
            .with_context(|| self.path.display().to_string())?;
        }
        self.progress.show(self.frames, spec.sample_rate);
        Ok(())
    }

    pub fn finish(self) -> Result<()> {
        let Self { path, writer, draft, peak, clipped, progress, .. } = self;
        let format = writer.spec().sample_format;
        drop(progress);
        writer.finalize().with_context(|| path.display().to_string())?;
        draft
            .persist(&path)
            .map_err(|error| plain(error.error))
            .with_context(|| path.display().to_string())?;
        if clipped > 0 {
            let fate =
                if format == SampleFormat::Int { "were clipped" } else { "will clip when played" };
            warn(&format!(
                "{clipped} samples {fate}; the peak is {:+.1} dBFS, so lower --output",
                20.0 * peak.log10()
            ));
        }
        Ok(())
    }
}

fn check_size(spec: WavSpec, frames: u64) -> Result<()> {
    let bytes =
        frames.saturating_mul(u64::from(spec.channels) * u64::from(spec.bits_per_sample / 8));
    ensure!(bytes <= MOST_BYTES, "the audio is more than the 4 GB that a WAV file holds");
    Ok(())
}

/// Shows once the work has taken a second: in place on a terminal, and in rare lines in a log.
struct Progress {
    expected_frames: Option<u64>,
    next: Instant,
    line_open: bool,
}

impl Progress {
    fn new(expected_frames: Option<u64>) -> Self {
        Self { expected_frames, next: Instant::now() + Duration::from_secs(1), line_open: false }
    }

    fn show(&mut self, frames: u64, rate: u32) {
        if Instant::now() < self.next {
            return;
        }
        let seconds = frames / u64::from(rate);
        let percent = self
            .expected_frames
            .map(|expected| format!(" ({} %)", (100 * frames / expected.max(1)).min(100)));
        let text =
            format!("rendered {}:{:02}{}", seconds / 60, seconds % 60, percent.unwrap_or_default());
        self.line_open = std::io::stderr().is_terminal();
        if self.line_open {
            eprint!("\r{text}")
        } else {
            eprintln!("{text}")
        }
        self.next = Instant::now() + Duration::from_millis(if self.line_open { 200 } else { 5000 });
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self.line_open {
            eprint!("\r{:32}\r", "");
        }
    }
}
