//! The command among other programs: signals, pipes, modes and links.

use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::folder::*;
use crate::makers::*;

/// A run that waits for its standard input, after the shell has done `before`.
fn start(folder: &Folder, before: &str, arguments: &str) -> Command {
    let mut command = Command::new("sh");
    command.args([
        "-c",
        &format!("{before}; exec \"$0\" {arguments}"),
        env!("CARGO_BIN_EXE_sliver"),
    ]);
    command.current_dir(&folder.0).env("TMPDIR", folder.0.path()).stdin(Stdio::piped());
    // Tests that run in the background, or under `nohup`, inherit these signals as ignored.
    // SAFETY: `signal` may be called between a fork and an exec.
    unsafe {
        command.pre_exec(|| {
            libc::signal(libc::SIGHUP, libc::SIG_DFL);
            libc::signal(libc::SIGQUIT, libc::SIG_DFL);
            Ok(())
        });
    }
    command
}

fn signal(run: &Child, name: &str) {
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -{name} {}", run.id())])
            .status()
            .unwrap()
            .success()
    );
}

fn count_files(folder: &Folder) -> usize {
    folder.0.path().read_dir().unwrap().count()
}

#[test]
fn a_signal_ends_a_render_and_leaves_nothing_unless_it_is_ignored() {
    let input = float_wav(&[0.5; 1000]);
    let ending = ["HUP", "TERM", "QUIT", "ALRM", "USR1", "XCPU"].map(|name| (name, false));
    for (name, survives) in ending.into_iter().chain([("HUP", true), ("QUIT", true)]) {
        let before = if survives { &format!("trap '' {name}") } else { "true" };
        let folder = Folder::new();
        let mut run = start(&folder, before, "delay - out.wav").spawn().unwrap();
        run.stdin.as_ref().unwrap().write_all(&input[..2000]).unwrap();
        while count_files(&folder) == 0 {
            std::thread::sleep(Duration::from_millis(5));
        }
        signal(&run, name);
        let mut stdin = run.stdin.take();
        if survives {
            std::thread::sleep(Duration::from_millis(200));
            stdin.take().unwrap().write_all(&input[2000..]).unwrap();
        }
        assert_eq!(
            (run.wait().unwrap().success(), count_files(&folder)),
            (survives, survives.into()),
            "{name}"
        );
    }
}

#[test]
fn a_run_that_is_ended_while_it_copies_a_pipe_leaves_nothing() {
    let folder = Folder::new();
    let mut run = start(&folder, "true", "delay - out.wav").spawn().unwrap();
    // This is more than a pipe holds, so the copy is under way once it has gone.
    run.stdin.as_ref().unwrap().write_all(&aiff(b"NONE", 1, 8, &[0; 300_000], &[])).unwrap();
    signal(&run, "KILL");
    assert_eq!((run.wait().unwrap().success(), count_files(&folder)), (false, 0));
}

/// The exit status of a run after the shell has done `before`, and what the run says.
fn run_after(folder: &Folder, before: &str, arguments: &str) -> (Option<i32>, String) {
    let output = start(folder, before, arguments).output().unwrap();
    (output.status.code(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn a_limit_on_file_size_is_named_and_leaves_nothing() {
    let folder = Folder::new();
    folder.put("in.wav", &long_flac().0);
    for arguments in ["delay in.wav out.wav", "delay in.wav out.flac", "string out.aiff --notes A3"]
    {
        let (status, said) = run_after(&folder, "ulimit -f 8", arguments);
        assert!(status == Some(1) && said.contains("file too large"), "{said}");
        assert_eq!(count_files(&folder), 1);
    }
    let (status, said) = run_after(&folder, "ulimit -f 8", "delay - out.wav < in.wav");
    assert!(status == Some(1) && said.contains("file too large"), "{said}");
}

#[test]
fn a_pipe_in_a_folder_is_left_out_with_a_warning() {
    let folder = Folder::new();
    folder.put("a.wav", &float_wav(&[0.5]));
    let (status, said) = run_after(&folder, "mkfifo b.wav", "delay . --into wet");
    assert!(status == Some(0) && said.contains("b.wav is left out, as it is a pipe"), "{said}");
    assert_eq!(folder.path("wet").read_dir().unwrap().count(), 1);
}

#[test]
fn an_original_is_not_replaced_through_a_link() {
    let folder = Folder::new();
    for name in ["a.wav", "b.wav"] {
        folder.put(name, &float_wav(&[0.5]));
    }
    let links = "mkdir wet && ln -s ../b.wav wet/a.wav";
    let (status, said) = run_after(&folder, links, "delay a.wav --into wet");
    assert!(status == Some(1) && said.contains("may be an original"), "{said}");
    assert_eq!(std::fs::read(folder.path("b.wav")).unwrap(), float_wav(&[0.5]));
}

/// Only Linux enforces this limit.
#[cfg(target_os = "linux")]
#[test]
fn lines_channels_and_chunks_together_are_rendered_in_a_gigabyte_or_refused_by_name() {
    let folder = Folder::new();
    // The widest samples, and more than a block of them, take the most memory.
    let sound = |channels| {
        wav(3, 64, channels, false, &0.5f64.to_le_bytes().repeat(5000 * channels as usize))
    };
    folder.put("wide.wav", &sound(1024));
    folder.put("long.wav", &sound(350));
    folder.put("heavy.wav", &[sound(280), chunk(b"junq", &vec![1; 63_000_000])].concat());
    for (arguments, refusal) in [
        ("wide.wav out.wav --time 1.2s --sidechain wide.wav", None),
        ("long.wav out.wav --time 10s", None),
        ("long.wav heavy.wav --into wet --time 10s", None),
        ("wide.wav out.wav --time 2.5s", Some("1024 channels delayed by 2.50 s need")),
        ("heavy.wav out.wav --time 10s --reverse on", Some("with 63 MB of chunks and tags, need")),
        ("- out.wav --time 10s < long.wav", Some("with room for the chunks of a pipe, need")),
    ] {
        let (status, said) =
            run_after(&folder, "ulimit -v 976562", &format!("delay {arguments} --tail 0"));
        assert_eq!(status, Some(refusal.is_some().into()), "{arguments}: {said}");
        assert!(said.contains(refusal.unwrap_or_default()), "{said}");
    }
}

#[test]
fn a_closed_pipe_is_no_fault() {
    let folder = Folder::new();
    let mut dice = fastrand::Rng::with_seed(1);
    folder.put("in.wav", &float_wav(&(0..48_000).map(|_| dice.f32() - 0.5).collect::<Vec<_>>()));
    for arguments in
        ["align in.wav in.wav", "delay in.wav out.wav --output 12", "design fir --delay 16.4"]
    {
        let (_, closed) = std::io::pipe().unwrap();
        let mut command = start(&folder, "true", arguments);
        assert!(
            command.stdout(closed.try_clone().unwrap()).stderr(closed).status().unwrap().success()
        );
    }
}

#[test]
fn a_replaced_file_keeps_its_mode_and_a_link_is_written_through() {
    let folder = Folder::new();
    folder.put("in.wav", &float_wav(&[0.5]));
    std::os::unix::fs::symlink("out.wav", folder.path("link.wav")).unwrap();
    for mode in [0o600, 0o664] {
        assert_eq!(folder.render(&format!("delay in.wav link.wav {DRY}")).1, [0.5]);
        std::fs::set_permissions(folder.path("out.wav"), PermissionsExt::from_mode(mode)).unwrap();
        folder.render(&format!("delay in.wav link.wav {DRY}"));
        assert_eq!(folder.path("out.wav").metadata().unwrap().permissions().mode() & 0o777, mode);
        assert!(folder.path("link.wav").is_symlink());
    }
}
