#!/usr/bin/python3
"""Draws the README's before-and-after picture. Usage: demo/picture.py dist/pianosep docs/images/mute.png"""

import subprocess
import sys
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import soundfile as sf
from scipy import signal

CLIP = Path(__file__).with_name("prelude.wav")
NOTE = "E4@0.6"
SECONDS, HIGHEST_HZ, RANGE_DB = 2.4, 2800, 62


def spectrogram_db(path: Path) -> np.ndarray:
    audio, rate = sf.read(path)
    hz, seconds, spectrum = signal.stft(audio.mean(axis=1), rate, nperseg=3072, noverlap=2816, nfft=8192)
    return 20 * np.log10(np.abs(spectrum[hz < HIGHEST_HZ][:, seconds < SECONDS]) + 1e-9)


def main(command: str, picture: str) -> None:
    panels = {"The recording": spectrogram_db(CLIP)}
    with tempfile.TemporaryDirectory() as folder:
        for title, flag in ("The first E4 muted", "--mute"), ("The same note soloed", "--solo"):
            out = Path(folder) / "out.wav"
            subprocess.run([command, "render", CLIP, flag, NOTE, "--out", out], check=True)
            panels[title] = spectrogram_db(out)

    plt.style.use("dark_background")
    figure, axes = plt.subplots(1, 3, figsize=(12, 3.8), sharey=True, layout="constrained")
    top = panels["The recording"].max()
    for axis, (title, levels) in zip(axes, panels.items()):
        extent = (0, SECONDS, 0, HIGHEST_HZ)
        axis.imshow(levels, origin="lower", aspect="auto", extent=extent, vmin=top - RANGE_DB, vmax=top, cmap="magma")
        axis.set(title=title, xlabel="seconds")
    axes[0].set_ylabel("Hz")
    figure.savefig(picture, dpi=100)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        raise SystemExit(__doc__)
    main(*sys.argv[1:])
