#!/usr/bin/python3
"""Scores each stage of note detection on labelled recordings, as Table 1 of Carabias-Orti et al. does."""

from __future__ import annotations

import argparse
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import soundfile as sf

from judge import matches, piano_roll
from scenes import Note, read_csv

PROJECT = Path(__file__).resolve().parent.parent / "stages"
COLUMNS = ("Onset F1", "Accuracy", "Total error", "Substituted", "Missed", "False alarms")


def figures(truth: list[Note], found: list[Note], seconds: float) -> list[float]:
    """In per cent. The errors are Poliner and Ellis's, counted per 10 ms against the true notes."""
    true_roll, roll = (piano_roll(notes, int(seconds * 100)) for notes in (truth, found))
    true, reported, correct = true_roll.sum(axis=1), roll.sum(axis=1), (true_roll & roll).sum(axis=1)
    errors = [np.minimum(true, reported) - correct, np.maximum(0, true - reported), np.maximum(0, reported - true)]
    shares = [100 * error.sum() / true.sum() for error in errors]
    f1 = 200 * len(matches(truth, found)) / (len(truth) + len(found))
    return [f1, 100 * correct.sum() / (true_roll | roll).sum(), sum(shares), *shares]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="a folder that holds labelled/")
    recordings = sorted((parser.parse_args().data / "labelled").glob("*.flac"))
    with tempfile.TemporaryDirectory() as out:
        subprocess.run(["dotnet", "run", "--project", PROJECT, "--", out, *recordings], check=True)
        print("| Stage | " + " | ".join(COLUMNS) + " |\n|---" + "|---" * len(COLUMNS) + "|")
        for stage in sorted(Path(out).iterdir()):
            rows = [
                figures(read_csv(f.with_suffix(".csv")), read_csv(stage / f"{f.stem}.csv"), sf.info(f).duration)
                for f in recordings
            ]
            print(f"| {stage.name[2:]} | " + " | ".join(f"{value:.1f}" for value in np.mean(rows, axis=0)) + " |")


if __name__ == "__main__":
    main()
