"""What the corpus tests share. Worker processes import their predicates from here."""

import os
import time

import exactflow as ef

SMALL = {"families": ["parallel", "random"], "sizes": [3], "count": 2}


def contents(folder):
    return {str(p.relative_to(folder)): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def seed_of(network):
    return int(network.notes[0].rstrip(".").split()[-1])


def has_three_phases(network):
    return len(ef.solve(network, max_phases=20).phases) == 3


def is_slow_on_the_first(network):
    time.sleep(0.3 * (seed_of(network) == 0))
    return True


def dies_on_the_second(network):
    if seed_of(network) == 1:
        os._exit(1)
    return True


def hangs_on_the_second(network):
    time.sleep(600 * (seed_of(network) == 1))
    return True


def hangs_on_the_first_and_dies_on_the_second(network):
    time.sleep(600 * (seed_of(network) == 0))
    return dies_on_the_second(network)
