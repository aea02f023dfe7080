#!/usr/bin/python3
"""Renders prelude.wav, and its true notes as prelude.csv, from a sampled piano. See README.md beside this file."""

from __future__ import annotations

import argparse
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import numpy as np
import soundfile as sf
from scipy import signal

RATE = 44100
SECONDS = 10.5
LEAD_IN_SECONDS = 0.4
SIXTEENTH_SECONDS = 0.19
RELEASE_SECONDS = 0.08
HISS_DB = -28

# Each bar breaks one chord twice: two held notes, then the upper three twice over.
BARS = [(60, 64, 67, 72, 76), (60, 62, 69, 74, 77), (59, 62, 67, 74, 77)]
FIGURE = (0, 1, 2, 3, 4, 2, 3, 4)

# The piano was sampled at every third key.
SAMPLED_NAMES = {0: "C", 3: "D#", 6: "F#", 9: "A"}


@dataclass(frozen=True)
class Note:
    onset_seconds: float
    offset_seconds: float
    key: int
    gain: float


def perform(rng: np.random.Generator) -> list[Note]:
    """A key is held until it is struck again or the figure ends, and no two strokes are quite alike."""
    figures = [[chord[voice] for voice in FIGURE] for chord in BARS for _ in range(2)]
    steps = len(figures) * len(FIGURE)
    times = LEAD_IN_SECONDS + SIXTEENTH_SECONDS * np.arange(steps + 1) + rng.normal(0, 0.005, steps + 1)
    times[-1] += 0.4
    notes = []
    for number, keys in enumerate(figures):
        first = number * len(FIGURE)
        for step, key in enumerate(keys):
            end = (keys + [key]).index(key, step + 1)
            gain = (1.0 if step < 2 else 0.8) * rng.uniform(0.8, 1.1)
            notes.append(Note(times[first + step], times[first + end], key, gain))
    return notes


def stroke(samples: Path, note: Note) -> np.ndarray:
    sampled_key = 3 * round(note.key / 3)
    audio, rate = sf.read(samples / f"{SAMPLED_NAMES[sampled_key % 12]}{sampled_key // 12 - 1}v10.ogg")
    level = np.abs(audio).max(axis=1)
    audio = audio[max(0, int(np.argmax(level > 0.05 * level.max())) - rate // 500) :][: 4 * rate]
    speed = Fraction(2 ** ((note.key - sampled_key) / 12) * rate / RATE).limit_denominator(400)
    audio = signal.resample_poly(audio, speed.denominator, speed.numerator)
    age = np.arange(len(audio)) / RATE
    damped = np.maximum(0, age - (note.offset_seconds - note.onset_seconds))
    return audio * (note.gain * np.minimum(1, age / 0.001) * np.exp(-damped / RELEASE_SECONDS))[:, None]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("samples", type=Path, help="the folder that holds C4v10.ogg and the rest")
    samples = parser.parse_args().samples
    rng = np.random.default_rng(846)
    notes = perform(rng)
    mix = np.zeros((int(SECONDS * RATE), 2))
    for note in notes:
        start = round(note.onset_seconds * RATE)
        audio = stroke(samples, note)[: len(mix) - start]
        mix[start : start + len(audio)] += audio
    hiss = signal.lfilter([1], [1, -0.6], rng.standard_normal(mix.shape), axis=0)
    mix += hiss * mix.std() / hiss.std() * 10 ** (HISS_DB / 20)

    here = Path(__file__).parent
    sf.write(here / "prelude.wav", 0.7 * mix / np.abs(mix).max(), RATE, subtype="PCM_16")
    rows = "".join(f"{note.onset_seconds:.4f},{note.offset_seconds:.4f},{note.key}\n" for note in notes)
    (here / "prelude.csv").write_text("onset_s,offset_s,midi\n" + rows)


if __name__ == "__main__":
    main()
