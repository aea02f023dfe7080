#!/usr/bin/python3
"""Makes the detector's weights again from nothing: gathers the material, trains, and exports. See docs/detection.md."""

from __future__ import annotations

import argparse
from pathlib import Path

from clips import Studio
from export import export
from fit import fit
from material import gather

STEPS = 11000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="a folder that holds pianos/ and performances/")
    parser.add_argument("work", type=Path, help="for the material and the checkpoint; a stopped run goes on from there")
    parser.add_argument("--steps", type=int, default=STEPS)
    args = parser.parse_args()
    material, checkpoint = args.work / "material", args.work / "checkpoint.pt"
    if not checkpoint.exists():
        gather(args.data, material)
    export(fit(Studio(material), args.steps, checkpoint))


if __name__ == "__main__":
    main()
