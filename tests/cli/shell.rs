//! The command among other programs: signals, pipes, modes and links.

use std::io::Write;
use std::os::unix::fs::PermissionsExt;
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
fn a_hang_up_ends_a_render_and_leaves_nothing_unless_it_is_ignored() {
    let input = float_wav(&[0.5; 1000]);
    for (before, survives) in [("true", false), ("trap '' HUP", true)] {
        let folder = Folder::new();
        let mut run = start(&folder, before, "delay - out.wav").spawn().unwrap();
        run.stdin.as_ref().unwrap().write_all(&input[..2000]).unwrap();
        while count_files(&folder) == 0 {
            std::thread::sleep(Duration::from_millis(5));
        }
        signal(&run, "HUP");
        let mut stdin = run.stdin.take();
        if survives {
            std::thread::sleep(Duration::from_millis(200));
            stdin.take().unwrap().write_all(&input[2000..]).unwrap();
        }
        assert_eq!(
            (run.wait().unwrap().success(), count_files(&folder)),
            (survives, survives.into())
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
