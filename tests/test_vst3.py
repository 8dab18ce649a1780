"""Plays the release VST3 bundle in pedalboard, a third-party host. `.ci/run` runs this."""

import os
from pathlib import Path

import numpy as np
import pedalboard
import pytest

BUNDLE = os.environ.get(
    "SLIVER_VST3", str(Path(__file__).parents[1] / "target/bundled/Sliver.vst3")
)


@pytest.fixture(autouse=True)
def no_parameter_scan(monkeypatch):
    """The host would otherwise probe VST3's 2000 hidden MIDI parameters, for half a minute."""
    monkeypatch.setattr(pedalboard.VST3Plugin, "__set_initial_parameter_values__", lambda *_: None)


def load(name, **texts):
    plugin = pedalboard.VST3Plugin(BUNDLE, plugin_name=name)
    for key, text in texts.items():
        type_into(plugin, key, text)
    return plugin


def type_into(plugin, name, text):
    parameter = plugin._get_parameter(name)
    parameter.raw_value = parameter.get_raw_value_for_text(text)


def play(plugin, signal, rate):
    return plugin(np.stack([signal, signal]).astype("f4"), rate, buffer_size=256, reset=False)[0]


def test_the_delay_is_the_first_plugin():
    assert pedalboard.VST3Plugin.get_plugin_names_for_file(BUNDLE) == [
        "Sliver Delay",
        "Sliver String",
    ]


@pytest.mark.parametrize("rate", [44100, 96000])
@pytest.mark.parametrize("interpolator", ["Allpass", "Thiran", "Farrow", "FIR"])
def test_a_typed_delay_is_the_delay_heard(rate, interpolator):
    plugin = load("Sliver Delay", Time="3,21ms", Mix="100", Feedback="0", Interpolator=interpolator)
    impulse = play(plugin, np.eye(1, 1024)[0], rate)
    omega = 2 * np.pi * 200 / rate
    gain = np.sum(impulse * np.exp(1j * omega * (0.00321 * rate - np.arange(1024))))
    assert abs(np.angle(gain) / omega) < 0.01
    assert abs(abs(gain) - 1) < 0.01


def test_automated_time_bends_a_tone_without_splatter():
    rate, plugin = 48000, load("Sliver Delay", Time="10", Mix="100", Feedback="0")
    tone, blocks = 0.5 * np.sin(2 * np.pi * 1000 * np.arange(4 * rate) / rate), []
    for start in range(0, len(tone), 256):
        type_into(plugin, "Time", f"{10 + np.sin(2 * np.pi * start / rate):.7f}")
        blocks.append(play(plugin, tone[start : start + 256], rate))
    heard = np.concatenate(blocks)[rate:]
    power = np.abs(np.fft.rfft(heard * np.kaiser(len(heard), 24))) ** 2
    distance = np.abs(np.fft.rfftfreq(len(heard), 1 / rate) - 1000)
    assert power[distance > 30].sum() < 1e-11 * power.sum()
    assert power[distance > 2].sum() > 0.25 * power.sum()


@pytest.mark.parametrize("widths", [(1, 2), (2, 1, 2)])
def test_one_instance_takes_mono_and_stereo_files_in_turn(widths):
    plugin = load("Sliver Delay", Time="1", Mix="100", Feedback="0")
    for width in widths:
        impulses = np.tile(np.eye(1, 600, dtype="f4"), (width, 1))
        assert np.allclose(plugin(impulses, 48000), np.roll(impulses, 48), atol=1e-4)


def test_saved_state_sounds_the_same_in_a_new_instance():
    first, second = load("Sliver Delay", Time="7.77", Feedback="-60"), load("Sliver Delay")
    noise = np.random.default_rng(1).uniform(-0.5, 0.5, 9000)
    expected = play(first, noise, 48000)
    second.raw_state = first.raw_state
    assert np.array_equal(play(second, noise, 48000), expected)


@pytest.mark.parametrize(("wheel", "hz"), [((0, 64), 440.0), ((127, 127), 440 * 2 ** (2 / 12))])
def test_the_string_is_in_tune_with_the_wheel_centred_and_bent(wheel, hz):
    rate, events = 48000, [(bytes([0xE0, *wheel]), 0.0), (bytes([0x90, 69, 100]), 0.1)]
    sound = load("Sliver String")(events, duration=1.0, sample_rate=rate, reset=False)[0]
    shifted = sound * np.exp(-2j * np.pi * hz * np.arange(rate) / rate)
    early, late = (np.sum(shifted[at : at + 4800] * np.kaiser(4800, 20)) for at in (9600, 33600))
    assert abs(1200 * np.log2(1 + np.angle(late / early) / np.pi / hz)) < 0.01
    assert abs(early) > 1
