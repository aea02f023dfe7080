#!/usr/bin/python3
"""Scores `pianosep transcribe --score` on the labelled recordings, and compares a recording's notes with its score."""

from __future__ import annotations

import argparse
import csv
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from judge import matches, run
from scenes import Note, random_for, read_csv, write_csv

REAL_SCORES = {"asap-bach-bwv858": "bach-bwv858.mid"}
ALTERED_SHARE = 0.05

Verdicts = dict[str, list[Note]]


def transcribe(command: str, audio: Path, score: Path | list[Note] | None) -> Verdicts:
    """The notes by their `score` column."""
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder) / "notes.csv"
        if isinstance(score, list):
            write_csv(Path(folder) / "score.csv", score)
            score = Path(folder) / "score.csv"
        run(command, "transcribe", str(audio), "--out", str(out), *(["--score", str(score)] if score else []))
        with open(out, newline="", encoding="utf-8-sig") as file:
            words = [row.get("score", "") for row in csv.DictReader(file)]
        notes = read_csv(out)
    return {kind: [n for n, word in zip(notes, words) if word == kind] for kind in ("match", "extra", "missing", "")}


def warped(notes: list[Note], rng: np.random.Generator) -> list[Note]:
    """At 0.6 to 1.6 times the tempo, which swings by a further 35% over 5 to 12 s, and up to five semitones away."""
    stretch, period, phase = 2 ** rng.uniform(-0.7, 0.7), rng.uniform(5, 12), rng.uniform(0, 2 * np.pi)
    keys = [n.key for n in notes]
    shift = int(np.clip(rng.integers(-5, 6), 21 - min(keys), 108 - max(keys)))

    def warp(seconds: float) -> float:
        return 2 + stretch * (seconds + 0.35 * period / (2 * np.pi) * np.sin(2 * np.pi * seconds / period + phase))

    return [Note(warp(n.onset), warp(n.offset), n.key + shift) for n in notes]


def share(wanted: list[Note], found: list[Note]) -> float:
    return 100 * len(matches(wanted, found)) / len(wanted)


def judge_recording(command: str, labels: Path) -> list[float]:
    audio, truth, rng = labels.with_suffix(".flac"), read_csv(labels), random_for(labels.stem)
    whole = transcribe(command, audio, warped(truth, rng))
    altered = [truth[i] for i in rng.choice(len(truth), max(2, round(2 * ALTERED_SHARE * len(truth))), replace=False)]
    removed = altered[::2]
    added = [replace(n, key=n.key + int(rng.choice([-2, -1, 1, 2]))) for n in altered[1::2] if 23 <= n.key <= 106]
    flagged = transcribe(command, audio, warped([n for n in truth if n not in removed] + added, rng))
    return [
        share(truth, whole["match"]),
        share(truth, whole["match"] + whole["missing"]),
        100 * (len(whole["extra"]) + len(whole["missing"])) / len(truth),
        share(removed, flagged["extra"]),
        share(added, flagged["missing"]) if added else np.nan,
    ]


def judge_alignment(command: str, data: Path) -> None:
    columns = ("matched", "placed", "false flags", "removed: extra", "added: missing")
    print(" " * 28 + "".join(f"{name:>16}" for name in columns))
    rows = {f.stem: judge_recording(command, f) for f in sorted((data / "labelled").glob("*.csv"))}
    rows["mean without a real score"] = list(np.nanmean([r for name, r in rows.items() if name not in REAL_SCORES], 0))
    for name, row in rows.items():
        print(f"{name:28}" + "".join(f"{value:16.1f}" for value in row))
    for name in rows.keys() & REAL_SCORES.keys():
        found = transcribe(command, data / "labelled" / f"{name}.flac", data / "scores" / REAL_SCORES[name])
        truth = read_csv(data / "labelled" / f"{name}.csv")
        print(f"{REAL_SCORES[name]}: {share(truth, found['match']):.1f}% of the played notes matched within 50 ms,")
        print(f"  {share(truth, found['match'] + found['extra']):.1f}% with the extra ones; {counts(found)}")


def counts(found: Verdicts) -> str:
    return ", ".join(f"{len(found[kind])} {kind}" for kind in ("match", "extra", "missing"))


def compare(command: str, audio: Path, score: Path) -> None:
    """What detection finds without the score, against the alignment."""
    alone, found = transcribe(command, audio, None)[""], transcribe(command, audio, score)
    heard = {i for i, _ in matches(found["match"], alone)}
    found["faint"] = [note for i, note in enumerate(found["match"]) if i not in heard]
    print(f"{len(alone)} notes detected; with the score {counts(found)}; {len(found['faint'])} of the matches faint")
    for kind in ("extra", "faint", "missing"):
        for note in found[kind]:
            near = [n.key - note.key for n in found["match"] if abs(n.onset - note.onset) < 0.06 and n != note]
            print(f"{kind:8}{note.onset:8.2f} s  key {note.key:3}  semitones to notes struck with it: {sorted(near)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", help="how to run pianosep")
    job = parser.add_mutually_exclusive_group(required=True)
    job.add_argument("--data", type=Path, help="a folder that holds labelled/ and scores/")
    job.add_argument("--compare", type=Path, nargs=2, metavar=("AUDIO", "SCORE"))
    args = parser.parse_args()
    if args.compare:
        compare(args.command, *args.compare)
    else:
        judge_alignment(args.command, args.data)


if __name__ == "__main__":
    main()
