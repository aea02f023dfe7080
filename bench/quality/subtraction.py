#!/usr/bin/python3
"""Meron and Hirose's comparison on the judge's voice scenes: a comb filter, least squares and our note model."""

from __future__ import annotations

import argparse
import csv
import os
from pathlib import Path

import numpy as np
import soundfile as sf
from scipy import signal

from baselines import HOP, WINDOW, istft, stft
from judge import DEFAULT_DATA, read_audio, sdr, separated
from scenes import RATE, standard_scenes

BINS = 400  # up to 4.3 kHz
RELEASE_SECONDS = 0.15
SINGER_PEAKS = 30
RIDGE = 0.01  # against 1.5 for a lone partial: it steadies the partials that coincide


def atoms(centres: np.ndarray) -> np.ndarray:
    """Bins x sinusoids: the Hann window's transform around each centre, with phases taken from mid-frame."""
    away = np.arange(BINS)[:, None] - centres
    return (np.sinc(away) + 0.5 * (np.sinc(away - 1) + np.sinc(away + 1))) * (-1.0) ** np.arange(BINS)[:, None]


def fitted(frame: np.ndarray, piano: np.ndarray, singer: np.ndarray) -> np.ndarray:
    """The piano's part of a least-squares fit of both sets of sinusoids to one frame (channels x bins)."""
    basis = atoms(np.r_[piano, singer])
    weights = np.linalg.solve(basis.T @ basis + RIDGE * np.eye(basis.shape[1]), basis.T @ frame.T)
    return (basis[:, : len(piano)] @ weights[: len(piano)]).T


def peaks(frame: np.ndarray) -> np.ndarray:
    """The strongest peaks, in bins, placed by a parabola."""
    level = np.log((np.abs(frame) ** 2).sum(axis=0) + 1e-20)
    found = signal.find_peaks(level)[0]
    found = found[np.argsort(level[found])[-SINGER_PEAKS:]]
    left, middle, right = level[found - 1], level[found], level[found + 1]
    return found + 0.5 * (left - right) / (left - 2 * middle + right - 1e-12)


def piano_partials(rows: list[dict[str, str]], seconds: float) -> np.ndarray:
    """In bins, for the keys that sound in a frame, on the strings that the tracker fitted."""
    reach = WINDOW / RATE / 2
    strings = {
        row["midi"]: (float(row["f0_hz"]), float(row["inharmonicity"]))
        for row in rows
        if float(row["onset_s"]) - reach < seconds < float(row["offset_s"]) + RELEASE_SECONDS
    }
    m = np.arange(1, 31)
    bins = np.array([m * f0 * np.sqrt(1 + b * (m**2 - 1)) for f0, b in strings.values()]).ravel() * WINDOW / RATE
    return bins[bins < BINS - 2]


def subtract(mix: np.ndarray, rows: list[dict[str, str]]) -> tuple[np.ndarray, np.ndarray]:
    """What the comb filter leaves, and what least squares leaves once it knows the singer's peaks from that."""
    comb, squares = stft(mix), stft(mix)
    for t in range(comb.shape[2]):
        frame, piano = comb[:, :BINS, t].copy(), piano_partials(rows, t * HOP / RATE)
        if len(piano):
            comb[:, :BINS, t] -= fitted(frame, piano, np.empty(0))
            squares[:, :BINS, t] -= fitted(frame, piano, peaks(comb[:, :BINS, t]))
    return istft(comb)[: len(mix)], istft(squares)[: len(mix)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", help="how to run pianosep")
    parser.add_argument("--data", type=Path, default=os.environ.get("PIANOSEP_DATA", DEFAULT_DATA))
    args = parser.parse_args()
    scores = []
    for file, scene in zip(sorted((args.data / "voice").glob("*.flac")), standard_scenes(args.data)[::2]):
        song, rate = sf.read(file, always_2d=True)
        song = np.resize(signal.resample_poly(song[:, 0], RATE, rate), len(scene.mix))
        voice = np.c_[song, song] * scene.mix.std() / song.std()
        with separated(args.command, scene.mix + voice, scene.given_notes(), "--soloist") as out:
            with open(out / "notes.csv", newline="", encoding="utf-8-sig") as table:
                rows = list(csv.DictReader(table))
            estimates = (*subtract(scene.mix + voice, rows), read_audio(out / "residual.wav"))
        scores.append([sdr(voice, estimate) for estimate in estimates])
    print("comb_db={:.2f} least_squares_db={:.2f} note_model_db={:.2f}".format(*np.mean(scores, axis=0)))


if __name__ == "__main__":
    main()
