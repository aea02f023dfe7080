"""Renders labelled clips: one passage on one piano in one room, sometimes with a soloist."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.random import Generator

from features import RATE
from music import Passage, Stroke, excerpt, improvise, read_performance
from pianos import Piano, SampledPiano, play, read_samples, resonate
from rooms import record
from soloists import read_phrases, soloist
from strings import ModalPiano

SECONDS = 12
MODAL_SHARE = 0.2
PERFORMANCE_SHARE = 0.4
NO_PIANO_SHARE = 0.025
TUNING_SPREAD_CENTS = 6  # the engine measures the tuning first, so only its error is left to learn


@dataclass(frozen=True)
class Clip:
    audio: np.ndarray  # channels x samples
    notes: list[Stroke]


class Studio:
    def __init__(self, material: Path):
        self.pianos = [read_samples(folder) for folder in sorted((material / "pianos").iterdir())]
        self.performances = [read_performance(file) for file in sorted((material / "performances").glob("*.mid"))]
        self.phrases = read_phrases(material / "phrases")

    def passage(self, rng: Generator) -> Passage:
        if rng.random() < NO_PIANO_SHARE:
            return Passage([], [])
        if rng.random() < PERFORMANCE_SHARE:
            return excerpt(self.performances[rng.integers(len(self.performances))], SECONDS, rng)
        return improvise(SECONDS, rng)

    def clip(self, rng: Generator, soloist_expected: bool) -> Clip:
        passage, cents = self.passage(rng), rng.normal(0, TUNING_SPREAD_CENTS)
        first, last = (rng.uniform(0, 2), rng.uniform(7, SECONDS)) if rng.random() < 0.2 else (0, SECONDS)
        notes = replace(passage, strokes=[s for s in passage.strokes if first <= s.onset < last]).sounding()
        samples = self.pianos[rng.integers(len(self.pianos))]
        piano: Piano = ModalPiano(rng) if rng.random() < MODAL_SHARE else SampledPiano(samples, rng)
        tracks = play(notes, piano, cents, SECONDS * RATE, rng)
        if rng.random() < 0.75:
            resonate(tracks, passage, cents, rng)
        if rng.random() < (0.9 if soloist_expected else 0.04):
            level = (tracks.sum(axis=0).std() + 1e-3) * 10 ** (rng.uniform(-8, 10 if soloist_expected else 2) / 20)
            tracks[2] += level * soloist(self.phrases, notes, SECONDS * RATE, rng)
        return Clip(record(tracks, 2 if rng.random() < 0.2 else 1, rng), notes)
