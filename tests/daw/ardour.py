"""Makes an Ardour 7 project with both plugins, saves it, reopens it, exports it and checks it.

It needs Debian's `ardour`, so it is run by name: see docs/architecture.md.
"""

import os
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from pedalboard.io import AudioFile

HERE = Path(__file__).parent
BUNDLE = HERE.parents[1] / "target/bundled/Sliver.vst3"
RATE, HZ = 48000, 432


def export(home, mix):
    environment = {"PATH": os.environ["PATH"], "HOME": str(home), "PROJECT": str(home / "project")}
    environment["MIX"] = str(mix)
    bundle = shutil.copytree(BUNDLE, home / ".vst3/Sliver.vst3")
    (home / ".config/ardour7/scripts").mkdir(parents=True)
    shutil.copy(HERE / "note.lua", home / ".config/ardour7/scripts")

    def run(*command, **more):
        subprocess.run(command, env=environment | more, check=True, timeout=120)

    run("/usr/lib/ardour7/ardour-vst3-scanner", bundle, LD_LIBRARY_PATH="/usr/lib/ardour7")
    run("ardour7-lua", HERE / "project.lua")
    # A script cannot set the range to export, so it is added to the saved file.
    saved = ElementTree.parse(home / "project/project.ardour")
    span = {"id": "99999", "name": "session", "start": "0", "end": str(5 * RATE), "locked": "0"}
    ElementTree.SubElement(saved.find("Locations"), "Location", span, flags="IsSessionRange")
    saved.write(home / "project/project.ardour")
    run("ardour7-export", "-b", "float", "-o", home / "export.wav", home / "project", "project")
    with AudioFile(str(home / "export.wav")) as file:
        return file.read(file.frames).sum(axis=0)


def phase(sound, centres):
    """The phase of the fundamental round each centre."""
    shifted = sound * np.exp(-2j * np.pi * HZ * np.arange(len(sound)) / RATE)
    seen = [np.sum(shifted[at - 720 : at + 720] * np.kaiser(1440, 20)) for at in centres]
    return np.unwrap(np.angle(seen))


def test_the_export_has_the_tuning_and_the_automated_delay(tmp_path):
    dry, wet = export(tmp_path / "dry", mix=0), export(tmp_path / "wet", mix=1)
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
