//! Many files at once, and what a run says of its settings.

use crate::folder::*;
use crate::makers::*;

fn stems() -> Folder {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("stems")).unwrap();
    folder.put("stems/a.wav", &float_wav(&[0.5]));
    folder.put("stems/b.mp3", &fixture("tone.mp3"));
    folder.put("stems/c.flac", &fixture("tone.flac"));
    folder.put("stems/notes.txt", b"not audio");
    folder.put("stems/._a.wav", b"not audio");
    folder
}

fn names(folder: &Folder, inner: &str) -> Vec<String> {
    let entries = folder.path(inner).read_dir().unwrap();
    let mut names: Vec<_> =
        entries.map(|it| it.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn each_file_of_a_folder_is_rendered_as_it_is_alone() {
    let folder = stems();
    let outcome = folder.run("delay stems stems/a.wav --into new/wet --time 7", b"");
    assert!(outcome.succeeded && outcome.error.is_empty(), "{}", outcome.error);
    assert_eq!(names(&folder, "new/wet"), ["a.wav", "b.wav", "c.flac"]);
    for (from, to) in [("a.wav", "a.wav"), ("b.mp3", "b.wav"), ("c.flac", "c.flac")] {
        folder.run(&format!("delay stems/{from} {to} --time 7"), b"");
        let read = |path: &str| std::fs::read(folder.path(path)).unwrap();
        assert!(read(to) == read(&format!("new/wet/{to}")));
    }
    assert_eq!(
        folder.run("delay stems --into new/wet", b"").error,
        "sliver: replaced 3 of the files in new/wet\n"
    );
}

#[test]
fn each_file_that_fails_or_is_warned_of_is_named_and_the_rest_are_rendered() {
    let folder = stems();
    folder.put("broken.wav", b"not audio");
    folder.put("b.wav", &float_wav(&[0.5]));
    folder.put("A.wav", &float_wav(&[0.5]));
    folder.put("short.aiff", &fixture("tone.aiff")[..1000]);
    let outcome =
        folder.run("delay broken.wav stems none.wav b.wav A.wav short.aiff --into wet", b"");
    assert_eq!(names(&folder, "wet"), ["a.wav", "b.wav", "c.flac", "short.aiff"]);
    for words in [
        "broken.wav: it is not",
        "none.wav: ",
        "b.wav is kept for the result of b.wav",
        "A.wav is kept for the result of stems",
        "warning: short.aiff: ",
        "4 of 8 files",
    ] {
        assert!(!outcome.succeeded && outcome.error.contains(words), "{}", outcome.error);
    }
}

#[test]
fn no_input_is_ever_replaced() {
    let folder = stems();
    folder.put("stems/b.wav", &float_wav(&[0.25]));
    let before = names(&folder, "stems");
    for (arguments, cause) in [
        ("delay stems --into stems/../stems", "a.wav is also an input"),
        ("delay stems/b.mp3 --into stems", "may be an original"),
        ("delay stems/a.wav stems/b.wav stems/c.flac", "add --into FOLDER"),
        ("delay stems wet", "--into"),
        ("delay stems/a.wav --into stems/b.wav", "it is not a folder"),
    ] {
        let outcome = folder.run(arguments, b"");
        assert!(!outcome.succeeded && outcome.error.contains(cause), "{}", outcome.error);
    }
    assert_eq!(names(&folder, "stems"), before);
    assert_eq!(std::fs::read(folder.path("stems/b.wav")).unwrap(), float_wav(&[0.25]));
}

#[test]
fn a_run_that_would_replace_a_file_beside_any_input_writes_nothing() {
    let folder = stems();
    std::fs::create_dir(folder.path("takes")).unwrap();
    for name in ["takes/a.wav", "takes/new.wav", "stems/snare.wav"] {
        folder.put(name, &float_wav(&[0.25]));
    }
    let before = names(&folder, "stems");
    for arguments in [
        "delay takes stems/snare.wav --into stems",
        "delay takes stems/b.mp3 --into takes/../stems",
        "delay takes --sidechain stems/snare.wav --into stems",
        "align stems/snare.wav takes --into stems",
    ] {
        let outcome = folder.run(arguments, b"");
        let is_named = outcome.error.contains("a.wav lies beside the input stems");
        assert!(!outcome.succeeded && is_named, "{}", outcome.error);
        assert_eq!(names(&folder, "stems"), before);
        assert_eq!(std::fs::read(folder.path("stems/a.wav")).unwrap(), float_wav(&[0.5]));
    }
    // A result may go beside an input, if it replaces nothing.
    assert!(folder.run("delay stems/b.mp3 takes/new.wav --into stems", b"").succeeded);
    assert_eq!(names(&folder, "stems").len(), before.len() + 2);
}

#[test]
fn a_run_says_what_it_replaced_and_what_it_took_for_granted() {
    let folder = stems();
    let said =
        |flags: &str| folder.run(&format!("delay stems/a.wav out.wav --tail 0 {flags}"), b"").error;
    assert_eq!(said("--time 1"), "");
    let replaced = "sliver: replaced out.wav\n";
    for (flags, hint, cure) in [
        ("--ping-pong", "--stereo", "--stereo"),
        ("--automate spread_0:0_1:9", "--stereo", "--stereo"),
        ("--division 1/8", "taken as 120 beats", "--tempo 90"),
        ("--mod-sync 1/4 --mod-depth 1", "taken as 120 beats", "--tempo 120"),
    ] {
        assert!(said(flags).contains(hint));
        assert_eq!(said(&format!("{flags} {cure}")), replaced);
    }
}

#[test]
fn a_sidechain_ducks_the_echoes_and_one_that_cannot_is_named() {
    let folder = Folder::new();
    folder.put("in.wav", &float_wav(&[0.5; 20_000]));
    folder.put("key.wav", &float_wav(&[[0.0; 10_000], [1.0; 10_000]].concat()));
    let run = |flags: &str| {
        folder.run(&format!("delay in.wav out.wav --time 0 --feedback 0 --mix 100 {flags}"), b"")
    };
    assert_eq!(run("--ducking 20 --sidechain key.wav").error, "");
    let heard = hear(&std::fs::read(folder.path("out.wav")).unwrap()).0;
    assert!(heard[9_999] == 0.5 && (heard[19_999] - 0.05).abs() < 1e-4);
    for (flags, words) in [
        ("--automate send_0:0", "Send is at 0"),
        ("--sidechain key.wav", "needs --ducking"),
        ("--ducking 20 --duck-key sidechain", "--sidechain names one"),
        ("--sidechain none.wav", "--sidechain none.wav: "),
        ("--sidechain out.wav", "also an input"),
    ] {
        assert!(run(flags).error.contains(words), "{}", run(flags).error);
    }
}
