#!/usr/bin/python3
"""Scores the `pianosep` command against ground truth. See README.md beside this file."""

from __future__ import annotations

import argparse
import csv
import os
import shlex
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import mir_eval
import numpy as np
import soundfile as sf
from scipy import signal

import baselines
from scenes import RATE, Note, Scene, Stem, hiss_and_hum, random_for, read_csv, standard_scenes, write_csv

Figures = dict[str, float]

DEFAULT_DATA = Path(__file__).resolve().parents[3] / "shared" / "data"


def sdr(truth: np.ndarray, estimate: np.ndarray) -> float:
    """Signal over error in dB, with no rescaling: muting a note leaves exactly this error behind."""
    return float(10 * np.log10(np.sum(truth**2) / (np.sum((truth - estimate) ** 2) + 1e-30)))


def spectral_sdr(truth: np.ndarray, estimate: np.ndarray) -> float:
    """The same on magnitude spectrograms, for a resynthesis that does not keep the phase."""
    return sdr(*(np.abs(baselines.stft(np.pad(x, ((0, baselines.WINDOW), (0, 0))))) for x in (truth, estimate)))


def placed(stem: Stem, start: int, end: int) -> np.ndarray:
    return np.pad(stem.audio, ((stem.start - start, end - stem.start - len(stem.audio)), (0, 0)))


def as_arrays(notes: list[Note]) -> tuple[np.ndarray, np.ndarray]:
    spans = np.array([(n.onset, max(n.offset, n.onset + 0.01)) for n in notes]).reshape(-1, 2)
    return spans, np.array([440 * 2 ** ((n.key - 69) / 12) for n in notes])


def matches(truth: list[Note], found: list[Note]) -> list[tuple[int, int]]:
    """Pairs with the same key and onsets within 50 ms."""
    return mir_eval.transcription.match_notes(*as_arrays(truth), *as_arrays(found), offset_ratio=None) if found else []


def note_sdrs(scene: Scene, found: list[Stem], spectral: bool = False) -> np.ndarray:
    """One SDR for each true note; a note that was not found scores 0 dB, as silence would."""
    scores = np.zeros(len(scene.stems))
    for i, j in matches([s.note for s in scene.stems], [s.note for s in found]):
        pair = scene.stems[i], found[j]
        start, end = min(s.start for s in pair), max(s.start + len(s.audio) for s in pair)
        scores[i] = (spectral_sdr if spectral else sdr)(*(placed(s, start, end) for s in pair))
    return scores


@contextmanager
def separated(command: str, mix: np.ndarray, notes: list[Note] | None, *flags: str) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        sf.write(folder / "mix.wav", mix, RATE, subtype="FLOAT")
        if notes is not None:
            write_csv(folder / "given.csv", notes)
            flags += ("--notes", str(folder / "given.csv"))
        run(command, "separate", str(folder / "mix.wav"), "--out", str(folder / "out"), *flags)
        yield folder / "out"


def run(command: str, *arguments: str) -> None:
    done = subprocess.run([*shlex.split(command), *arguments], capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"{arguments[0]} exited with {done.returncode}: {done.stderr.strip()[-300:]}")


def read_audio(path: Path) -> np.ndarray:
    return sf.read(path, always_2d=True)[0]


def read_stems(out: Path) -> list[Stem]:
    with open(out / "notes.csv", newline="", encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    notes = read_csv(out / "notes.csv")
    return [Stem(n, int(r["start_sample"]), read_audio(out / r["file"])) for n, r in zip(notes, rows)]


def summarise(by_scene: dict[str, np.ndarray]) -> Figures:
    for name, scores in by_scene.items():
        print(f"{name:48} {len(scores):4} notes  median {np.median(scores):6.2f} dB")
    scores = np.concatenate(list(by_scene.values()))
    return {"median_db": float(np.median(scores)), "p10_db": float(np.percentile(scores, 10))}


def judge_separation(args: argparse.Namespace) -> Figures:
    by_scene, null = {}, np.inf
    for scene in chosen_scenes(args):
        with separated(args.command, scene.mix, None if args.auto else scene.given_notes(), *args.flags) as out:
            stems, total = read_stems(out), read_audio(out / "residual.wav")
        for stem in stems:
            total[stem.start : stem.start + len(stem.audio)] += stem.audio
        null = min(null, sdr(scene.mix, total))
        by_scene[scene.name] = note_sdrs(scene, stems, args.spectral)
    return summarise(by_scene) | {"null_db": null}


def judge_baseline(args: argparse.Namespace) -> Figures:
    separate = baselines.BY_NAME[args.command]
    return summarise({s.name: note_sdrs(s, separate(s), args.spectral) for s in chosen_scenes(args)})


def knob_gain(command: str, scene: Scene, noisy: np.ndarray) -> float:
    """What Denoise alone gains, with no silent lead-in to learn from and every third note unmarked."""
    clean, noisy = scene.mix[RATE:], noisy[RATE:]
    notes = [Note(n.onset - 1, n.offset - 1, n.key) for i, n in enumerate(scene.given_notes()) if i % 3 and n.onset > 1]
    with tempfile.TemporaryDirectory() as folder:
        source, given, out = (Path(folder) / name for name in ("mix.wav", "given.csv", "out.wav"))
        sf.write(source, noisy, RATE, subtype="FLOAT")
        write_csv(given, notes)
        run(command, "render", str(source), "--notes", str(given), "--denoise", "100", "--out", str(out))
        return sdr(clean, read_audio(out)) - sdr(clean, noisy)


def judge_denoising(args: argparse.Namespace) -> Figures:
    gains, untouched, knob = [], [], []
    for scene in chosen_scenes(args)[::3]:
        noisy = scene.mix + hiss_and_hum(len(scene.mix), random_for(scene.name)) * scene.mix.std() * 10 ** (-15 / 20)
        scores = []
        for mix in (noisy, scene.mix):
            with separated(args.command, mix, None if args.auto else scene.given_notes(), *args.flags) as out:
                scores.append(sdr(scene.mix, read_audio(out / "reconstruction.wav")))
        gains.append(scores[0] - sdr(scene.mix, noisy))
        untouched.append(scores[1])
        knob.append(knob_gain(args.command, scene, noisy))
        print(f"{scene.name:48} gain {gains[-1]:5.2f}  clean input {untouched[-1]:5.1f}  knob {knob[-1]:5.2f} dB")
    return {"gain_db": float(np.mean(gains)), "clean_db": float(np.mean(untouched)), "knob_db": float(np.mean(knob))}


def judge_voice(args: argparse.Namespace) -> Figures:
    scores = []
    for file, scene in zip(sorted((args.data / "voice").glob("*.flac")), chosen_scenes(args)[::2]):
        song, rate = sf.read(file, always_2d=True)
        song = np.resize(signal.resample_poly(song[:, 0], RATE, rate), len(scene.mix))
        voice = np.c_[song, song] * scene.mix.std() / song.std()
        notes = None if args.auto else scene.given_notes()
        with separated(args.command, scene.mix + voice, notes, *args.flags) as out:
            scores.append(sdr(voice, read_audio(out / "residual.wav")))
        print(f"{file.stem} over {scene.name}: {scores[-1]:.2f} dB")
    return {"voice_db": float(np.mean(scores))}


def piano_roll(notes: list[Note], frames: int) -> np.ndarray:
    roll = np.zeros((frames, 128), bool)
    for n in notes:
        roll[max(0, round(n.onset * 100)) : round(n.offset * 100), n.key] = True
    return roll


def judge_transcription(args: argparse.Namespace) -> Figures:
    f1s, accuracies = [], []
    for labels in sorted((args.data / "labelled").glob("*.csv")):
        audio, truth = labels.with_suffix(".flac"), read_csv(labels)
        with tempfile.TemporaryDirectory() as folder:
            run(args.command, "transcribe", str(audio), "--out", f"{folder}/notes.csv", *args.flags)
            found = read_csv(Path(folder) / "notes.csv")
        true_roll, roll = (piano_roll(notes, int(sf.info(audio).duration * 100)) for notes in (truth, found))
        f1s.append(200 * len(matches(truth, found)) / (len(truth) + len(found)))
        accuracies.append(100 * np.sum(true_roll & roll) / np.sum(true_roll | roll))
        print(f"{labels.stem:40} onset F1 {f1s[-1]:5.1f}  frame accuracy {accuracies[-1]:5.1f}")
    return {"onset_f1": float(np.mean(f1s)), "frame_accuracy": float(np.mean(accuracies))}


def chosen_scenes(args: argparse.Namespace) -> list[Scene]:
    return standard_scenes(args.data, args.only)


JUDGES = {
    "separation": judge_separation,
    "baseline": judge_baseline,
    "denoising": judge_denoising,
    "voice": judge_voice,
    "transcription": judge_transcription,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=JUDGES)
    parser.add_argument("command", help="how to run pianosep; for `baseline`, nmf or ideal-mask")
    parser.add_argument("--data", type=Path, default=os.environ.get("PIANOSEP_DATA", DEFAULT_DATA))
    parser.add_argument("--only", default="", help="only the scenes whose name contains this")
    parser.add_argument("--auto", action="store_true", help="give no notes: the product finds them")
    parser.add_argument("--spectral", action="store_true", help="compare notes by magnitude spectrogram")
    parser.add_argument("--flags", type=shlex.split, default=[], help='passed on, as in --flags="--method imitation"')
    parser.add_argument("--least", action="append", default=[], metavar="FIGURE=N", help="exit 1 below this")
    args = parser.parse_args()
    figures = JUDGES[args.what](args)
    print(" ".join(f"{name}={value:.2f}" for name, value in figures.items()))
    floors = (floor.split("=") for floor in args.least)
    raise SystemExit(any(not figures[name] >= float(value) for name, value in floors))


if __name__ == "__main__":
    main()
