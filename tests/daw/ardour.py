"""Makes Ardour 7 projects with the plugins, and saves, reopens, exports and checks them.

It needs Debian's `ardour`, so it is run by name: see CONTRIBUTING.md.
"""

import json
import os
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from pedalboard.io import AudioFile

HERE = Path(__file__).parent
BUNDLE = HERE.parents[1] / "target/bundled/Sliver.vst3"
CLI = HERE.parents[1] / "target/debug/sliver"
RATE, HZ = 48000, 432


def export(home, script="project.lua", buffer=None, **variables):
    environment = {"PATH": os.environ["PATH"], "HOME": str(home), "PROJECT": str(home / "project")}
    environment |= variables
    bundle = shutil.copytree(BUNDLE, home / ".vst3/Sliver.vst3")
    (home / ".config/ardour7/scripts").mkdir(parents=True)
    for name in ("note.lua", "chord.lua", "legato.lua", "sound.lua", "drums.lua"):
        shutil.copy(HERE / name, home / ".config/ardour7/scripts")

    def run(*command, **more):
        subprocess.run(command, env=environment | more, check=True, timeout=120)

    run("/usr/lib/ardour7/ardour-vst3-scanner", bundle, LD_LIBRARY_PATH="/usr/lib/ardour7")
    run("ardour7-lua", HERE / script)
    # A script cannot set the range to export, so it is added to the saved file.
    saved = ElementTree.parse(home / "project/project.ardour")
    span = {"id": "99999", "name": "session", "start": "0", "end": str(5 * RATE), "locked": "0"}
    ElementTree.SubElement(saved.find("Locations"), "Location", span, flags="IsSessionRange")
    saved.write(home / "project/project.ardour")
    if buffer:
        (home / ".config/ardour7/export").mkdir(exist_ok=True)
        shutil.copy(HERE / "float.preset", home / ".config/ardour7/export")
        run("ardour7-lua", HERE / "export.lua", BUFFER=str(buffer))
    else:
        run("ardour7-export", "-b", "float", "-o", home / "export.wav", home / "project", "project")
    with AudioFile(str(next(home.glob("*export*.wav")))) as file:
        return file.read(file.frames).sum(axis=0)


def phase(sound, centres, hz=HZ, half=720):
    """The phase of the fundamental round each centre."""
    shifted = sound * np.exp(-2j * np.pi * hz * np.arange(len(sound)) / RATE)
    seen = [np.sum(shifted[at - half : at + half] * np.kaiser(2 * half, 20)) for at in centres]
    return np.unwrap(np.angle(seen))


def cents_off(sound, centres, key):
    hz = 440 * 2 ** ((key - 69) / 12)
    slope = np.polyfit(centres / RATE, phase(sound, centres, hz, 9600), 1)[0]
    cents = 1200 * np.log2(1 + slope / (2 * np.pi * hz))
    print(f"key {key}: {cents:+.5f} cents")
    return cents


def test_the_export_has_the_tuning_and_the_automated_delay(tmp_path):
    dry, wet = export(tmp_path / "dry", MIX="0"), export(tmp_path / "wet", MIX="1")
    assert np.flatnonzero(wet)[0] - np.flatnonzero(dry)[0] == 480

    centres = np.arange(RATE, int(4.5 * RATE), 480)
    assert np.ptp(phase(dry, centres)) < 1e-3

    # The phase falls behind by the delay that has been added.
    behind = phase(wet, centres)[0] - phase(wet, centres)
    before, halfway, after = np.interp([1.4, 2.31, 4.4], centres / RATE, behind / (2 * np.pi * HZ))
    print(f"added {before * 1e3:.5f}, {halfway * 1e3:.5f} and {after * 1e3:.5f} ms")
    assert abs(before) < 1e-7
    # Smoothing trails a steady ramp by 60 ms, so half way comes at 2.31 s and not 2.25.
    assert abs(halfway - 0.005) < 2e-4
    assert abs(after - 0.010) < 1e-7


def test_drawn_and_stepped_lanes_export_the_same_at_small_and_large_buffers(tmp_path):
    small, large = (
        export(tmp_path / str(buffer), buffer=buffer, MIX="1", MORE_LANES="1")
        for buffer in (64, 2048)
    )
    difference_db = 20 * np.log10(np.abs(small - large).max() / np.abs(large).max())
    print(f"the exports differ by {difference_db:.1f} dB")
    assert difference_db < -80
    # These are the ends of an open sixteenth and of the shut one after it.
    opened, shut = (np.std(large[end - 1000 : end]) for end in (52000, 56000))
    assert 23 < 20 * np.log10(opened / shut) < 28


def test_two_tracks_cancel_once_they_are_aligned(tmp_path):
    def mix(name, far, near, values):
        noise = {"FAR": f"Delay=137.25;Gain={far}", "NEAR": f"Gain={near}"}
        sound = export(
            tmp_path / name, "sidechain.lua", PLUGIN="Sliver Delay", VALUES=values, **noise
        )
        return np.std(sound[RATE:]), tmp_path / name / "export.wav"

    (level, far), (_, near) = mix("far", 1, 0, "Mix=0"), mix("near", 0, -1, "Mix=0")
    found = json.loads(subprocess.check_output([CLI, "align", far, near, "--json"]))
    assert found["invert"]
    time = (found["delay_samples"] / RATE / 10) ** 0.25
    left, _ = mix("both", 1, -1, f"Time={time};Mix=1;Feedback=0.5;Order=16")
    print(f"{found['delay_samples']:.5f} samples leave {20 * np.log10(left / level):.1f} dB")
    assert left < 1e-4 * level


def test_a_burst_in_the_sidechain_rings_a_held_chord_in_tune(tmp_path):
    burst = {"FAR": "Gain=1;Seconds=0.8", "VALUES": "Pluck=0;Excite=1"}
    sound = export(tmp_path, "sidechain.lua", PLUGIN="Sliver String", **burst)
    centres = np.arange(int(1.2 * RATE), 3 * RATE, 2400)
    assert np.std(sound[RATE:]) > 1e-4
    for key in (57, 62, 67):
        assert abs(cents_off(sound, centres, key)) < 0.1


def test_three_keys_sound_a_guitar_s_shape_with_its_root_in_the_bass(tmp_path):
    guitar = {"FAR": "Gain=0", "VALUES": "Voicing=1"}
    sound = export(tmp_path, "sidechain.lua", PLUGIN="Sliver String", **guitar)
    # A, D and G make Dsus4, whose shape adds D3 below them.
    assert abs(cents_off(sound, np.arange(RATE, 2 * RATE, 2400), 50)) < 0.1


def test_a_slide_outlasts_the_controllers_that_a_reopened_project_sends(tmp_path):
    line = {"FAR": "Gain=0", "NOTES": "Two notes", "VALUES": "Voices=1;Slide=1"}
    sound = export(tmp_path, "sidechain.lua", PLUGIN="Sliver String", **line)
    lines = np.abs(np.fft.rfft(sound[2 * RATE - 2400 : 2 * RATE + 2400] * np.hanning(4800), RATE))
    # Half way through a slide of two seconds, the pitch is near 311 Hz.
    assert 300 < 200 + np.argmax(lines[200:460]) < 320


def test_a_midi_track_plays_the_comb_on_drums_in_tune(tmp_path):
    sound = export(tmp_path, "comb.lua")
    assert abs(cents_off(sound, np.arange(int(2.3 * RATE), 4 * RATE, 2400), 69)) < 0.1
    # The comb was at A3 before the note, and that has A4 among its partials.
    lines = np.abs(np.fft.rfft(sound[3 * RATE : 4 * RATE] * np.hanning(RATE)))
    assert lines[440] > 1 and lines[660] < 1e-3 * lines[440]
