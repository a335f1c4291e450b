"""A large road network in each model, each in a process of its own."""

import re
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import exactflow as ef
from exactflow._exact.limits import Deadline
from exactflow._solvers.nash.methods import WarmPivoting
from tests.benchmarks.measuring import largest_number, solve_with, timed, timed_verify


def road(report, path, problem, models, max_phases):
    report.table(
        f"{path.name}, {problem['source']} to {problem['sink']} at {problem['inflow']}, solved and "
        "verified once. Memory is the process's peak.",
        *("model", "arcs", "status  ", "phases", "problems", "pivots", "bits"),
        *("read (s)", "solve (s)", "verify (s)", "memory (MB)"),
    )
    for model in models:
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            *cells, megabytes = pool.submit(measure, path, problem, model, max_phases).result()
        report.row(model, *cells, megabytes, note=report.at_most(megabytes, 1000))


def measure(path, problem, model, max_phases):
    reading, network = timed(ef.read, path, model=model, **problem)
    method = WarmPivoting(Deadline())
    solving, nash = timed(solve_with, method, network, max_phases)
    verifying = timed_verify(nash)
    effort = method.effort
    return (
        *(len(network.arcs), nash.status, len(nash.phases), effort.problems, effort.pivots),
        largest_number(nash),
        *(f"{seconds:.2f}" for seconds in (reading, solving, verifying)),
        _peak_bytes() // 10**6,
    )


def _peak_bytes():
    # On Linux, getrusage would count the parent's memory from before this program started.
    status = Path("/proc/self/status")
    if status.exists():
        return 1024 * int(re.search(r"VmHWM:\s*(\d+)", status.read_text())[1])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else 1024 * peak
