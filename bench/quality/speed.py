#!/usr/bin/python3
"""Times the whole command beside the judge's NMF baseline, and measures its growth in time and memory."""

from __future__ import annotations

import argparse
import os
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import soundfile as sf

from baselines import score_informed_nmf
from judge import DEFAULT_DATA
from scenes import RATE, SECONDS, Scene, standard_scenes

REPEATS = 3


def separate(command: str, audio: Path) -> tuple[float, float]:
    """The wall time in seconds and the peak memory in MB of detecting, separating and writing every note."""
    out = audio.with_suffix("")
    # A child of this process would count this one's memory in its peak; a child of `time` does not.
    timed = ["/usr/bin/time", "-f", "%M", command, "separate", str(audio), "--out", str(out)]
    start = time.perf_counter()
    done = subprocess.run(timed, capture_output=True, text=True)
    seconds = time.perf_counter() - start
    if done.returncode:
        raise SystemExit(done.stderr)
    shutil.rmtree(out)
    return seconds, int(done.stderr.split()[-1]) * 1024 / 1e6


def nmf_seconds(scene: Scene) -> float:
    start = time.perf_counter()
    score_informed_nmf(scene)
    return time.perf_counter() - start


def write(path: Path, scenes: list[Scene], count: int) -> Path:
    """`count` scenes one after another. Each has a level of its own, or the engine would remember the repeats."""
    with sf.SoundFile(path, "w", RATE, 2, "FLOAT") as file:
        for i in range(count):
            file.write(scenes[i % len(scenes)].mix * (1 - 0.002 * i))
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", help="the published pianosep")
    parser.add_argument("--data", type=Path, default=os.environ.get("PIANOSEP_DATA", DEFAULT_DATA))
    parser.add_argument("--keep", type=Path, help="also writes all scenes as one WAV file there")
    args = parser.parse_args()
    scenes = standard_scenes(args.data)
    if args.keep:
        write(args.keep, scenes, len(scenes))
    with tempfile.TemporaryDirectory() as name:
        path = Path(name) / "in.wav"
        ours, theirs = [], []
        for scene in scenes:
            write(path, [scene], 1)
            ours.append(min(separate(args.command, path)[0] for _ in range(REPEATS)))
            theirs.append(min(nmf_seconds(scene) for _ in range(REPEATS)))
        short, ratio = float(np.mean(ours)), sum(ours) / sum(theirs)
        print(f"a {SECONDS:.0f} s scene: {short:.2f} s, NMF {np.mean(theirs):.2f} s, ratio {ratio:.2f}", flush=True)
        for count in (10, 90):
            seconds, megabytes = separate(args.command, write(path, scenes, count))
            figures = f"{seconds:.1f} s, {seconds / short:.1f} times a scene, peak memory {megabytes:.0f} MB"
            print(f"{count * SECONDS:.0f} s: {figures}", flush=True)


if __name__ == "__main__":
    main()
