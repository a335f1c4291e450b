"""Formulas in the inflow on Sioux Falls: python -m tests.benchmarks.formulas NET.tntp TREE...

Each source tree solves and prints in a process of its own, and the trees take turns.
"""

import subprocess
import sys
from pathlib import Path

PROGRAM = """
import hashlib, sys, time
import exactflow as ef
from exactflow import symbolic

document = {**ef.read(sys.argv[1], source="1", sink="20", inflow=1).to_dict(), "inflow": "u"}
start = time.process_time()
regimes = symbolic.solve(document, "u", (0, "inf"), max_samples=50)
solved = time.process_time()
text = str(regimes)
printed = time.process_time()
ends = [getattr(end, "_key", end) for regime in regimes for end in regime._group.range]
print(
    f"solving {solved - start:.1f} s, printing {printed - solved:.1f} s, {len(text):,} characters,",
    f"{len(regimes)} regimes with ends {hashlib.sha256(repr(ends).encode()).hexdigest()[:8]}",
)
"""


def main(network, *trees):
    for tree in trees * 2:
        print(tree, end=": ", flush=True)
        command = [sys.executable, "-c", PROGRAM, Path(network).resolve()]
        subprocess.run(command, cwd=tree, check=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
