"""Count how runs end on random networks, and verify every one.

python -m tests.endless_search [--small N] [--grids N] [--large-grids N]
                               [--sioux-falls N SiouxFalls_net.tntp] [--workers N]
"""

import argparse
import random
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

import exactflow as ef
from tests.networks import MODELS, small_network, two_way_grid

MAX_PHASES = 1000


def sioux_falls(seed, path):
    draw = random.Random(seed)
    source, sink = draw.sample(range(1, 25), 2)
    inflow, model = 600 * draw.randint(20, 120), draw.choice(["spillback", "waves"])
    return ef.read(path, source=source, sink=sink, inflow=inflow, model=model)


def ending(job):
    family, seed, path = job
    model = MODELS[1 + seed % 3]
    network = {
        "small": lambda: small_network(seed, model),
        "grids": lambda: two_way_grid(seed, model, 3 + seed // 3 % 3),
        "large-grids": lambda: two_way_grid(seed, MODELS[2 + seed % 2], 6 + seed // 2 % 5),
        "sioux-falls": lambda: sioux_falls(seed, path),
    }[family]()
    nash = ef.solve(network, max_phases=MAX_PHASES)
    if not ef.verify(nash).ok:
        return "NOT VERIFIED"
    kind = "stops at the limit" if nash.status == "limit" else nash.long_run.kind
    return kind + (" after a Zeno point" if any(r.ratio < 1 for r in nash.repeats) else "")


def main(argv=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--small", type=int, default=0)
    parser.add_argument("--grids", type=int, default=0)
    parser.add_argument("--large-grids", type=int, default=0)
    parser.add_argument("--workers", type=int)
    parser.add_argument("--sioux-falls", nargs=2, default=(0, None), metavar=("N", "FILE"))
    arguments = parser.parse_args(argv)
    count, path = arguments.sioux_falls
    families = {
        "small": arguments.small,
        "grids": arguments.grids,
        "large-grids": arguments.large_grids,
        "sioux-falls": int(count),
    }
    with ProcessPoolExecutor(arguments.workers) as pool:
        for family, size in families.items():
            jobs = [(family, seed, path) for seed in range(size)]
            endings = list(pool.map(ending, jobs, chunksize=20))
            for kind, total in sorted(Counter(endings).items()):
                seeds = [seed for seed, found in enumerate(endings) if found == kind]
                print(f"{family}: {total:,} of {size:,}: {kind} (seeds {seeds[:8]})", flush=True)


if __name__ == "__main__":
    main()
