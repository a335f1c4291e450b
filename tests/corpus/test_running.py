"""The search, and that neither it nor a build depends on where it runs."""

import multiprocessing
import subprocess
import sys
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import exactflow as ef
from exactflow import corpus
from exactflow._cli import main
from exactflow.corpus._tasks import attempt
from exactflow.generators import generate
from tests.corpus import helpers
from tests.corpus.helpers import SMALL, contents

ONE_KIND = {"families": "parallel", "models": "point-queue", "count": 4}


def seeds(search):
    return [match.seed for match in search.matches]


def killing_a_worker_once():
    """A progress function. It touches only the processes that are started after this call."""
    others, killed = set(multiprocessing.active_children()), []

    def progress(done, total):
        if done == 2:
            killed.append(min(set(multiprocessing.active_children()) - others, key=id))
            killed[0].kill()

    return progress, killed


def test_the_search_finds_what_a_loop_finds():
    networks = [generate("random", size=4, seed=seed) for seed in range(5, 25)]
    expected = [network for network in networks if helpers.has_three_phases(network)]
    kind = {"families": "random", "sizes": 4, "models": "point-queue", "seed": 5, "count": 20}
    found = corpus.search(helpers.has_three_phases, **kind)
    assert 1 < len(expected) < 20 and [match.network() for match in found.matches] == expected
    assert (found.status, found.examined, found.failures) == ("complete", 20, ())
    first = corpus.search(helpers.has_three_phases, **kind | {"count": 10**15}, max_matches=1)
    assert first.matches == found.matches[:1] and first.examined == first.matches[0].seed - 4


def test_the_first_match_is_not_the_quickest():
    with ThreadPoolExecutor(3) as threads:
        found = corpus.search(
            helpers.is_slow_on_the_first, **ONE_KIND, max_matches=2, executor=threads
        )
    assert (seeds(found), found.examined) == ([0, 1], 2)


def test_an_error_in_the_predicate_is_recorded():
    found = corpus.search(lambda network: 1 / (helpers.seed_of(network) - 2), **ONE_KIND)
    assert seeds(found) == [0, 1, 3]
    assert str(*found.failures).startswith("parallel-6-point-queue-2: ZeroDivisionError")


def test_threads_give_the_same_bytes(reference, tmp_path):
    with ThreadPoolExecutor(3) as threads:
        corpus.build(tmp_path, **SMALL, executor=threads)
        assert corpus.check(tmp_path, executor=threads).ok
    assert contents(tmp_path) == contents(reference)


def test_workers_give_the_same_bytes_when_one_is_killed(reference, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONHASHSEED", "random")
    progress, killed = killing_a_worker_once()
    corpus.build(tmp_path, **SMALL, workers=2, progress=progress)
    assert killed and contents(tmp_path) == contents(reference)


def test_a_broken_pool_does_not_end_a_build(reference, tmp_path):
    progress, _ = killing_a_worker_once()
    pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
    with pool, pytest.warns(RuntimeWarning, match="executor broke"):
        # The one worker takes the first two networks and then waits, so it dies with work left.
        submit, count = pool.submit, iter(range(99))

        def submit_with_a_pause(job):
            if next(count) == 2:
                submit(helpers.time.sleep, 600)
            return submit(job)

        pool.submit = submit_with_a_pause
        corpus.build(tmp_path, **SMALL, executor=pool, progress=progress)
    assert contents(tmp_path) == contents(reference)


def test_only_the_network_that_kills_its_workers_fails():
    found = corpus.search(helpers.dies_on_the_second, **ONE_KIND, workers=2)
    assert seeds(found) == [0, 2, 3]
    assert str(*found.failures).startswith("parallel-6-point-queue-1: each worker")


def test_an_interruption_stops_busy_workers_and_keeps_the_matches():
    def interrupt(done, total):
        if done == 3:
            raise KeyboardInterrupt

    before = set(multiprocessing.active_children())
    found = corpus.search(helpers.hangs_on_the_second, **ONE_KIND, workers=2, progress=interrupt)
    assert (found.status, seeds(found)) == ("limit", [0, 2, 3])
    assert set(multiprocessing.active_children()) <= before


def test_an_executor_that_is_shut_down_stops_the_run():
    threads = ThreadPoolExecutor()
    threads.shutdown()
    found = corpus.search(bool, **ONE_KIND, executor=threads)
    assert found.status == "limit" and "takes no work" in found.reason


def test_a_predicate_that_cannot_travel_is_refused():
    with pytest.raises(ef.InputError, match="Define it with def"):
        corpus.search(lambda network: True, **ONE_KIND, workers=1)


def test_a_worker_with_another_release_gives_no_result():
    assert "and not 0.0" in attempt(abs, -1, "0.0").message
    assert attempt(abs, -1, ef.__version__) == 1


def test_the_command_saves_its_matches(tmp_path, capsys):
    (tmp_path / "neighbour_of_lemma.py").write_text("LEAST = 40\n")
    (script := tmp_path / "lemma.py").write_text(
        "import neighbour_of_lemma\ndef busy(n):\n    return n.inflow >= neighbour_of_lemma.LEAST\n"
    )
    kind = ["--families", "parallel", "--models", "waves", "--count", "8", "--workers", "1"]
    assert main(["corpus", "search", f"{script}:busy", *kind, "-o", str(tmp_path / "found")]) == 0
    networks = [generate("parallel", model="waves", seed=seed) for seed in range(8)]
    saved = [ef.read(path) for path in sorted((tmp_path / "found").iterdir())]
    assert 0 < len(saved) < 8 and saved == [n for n in networks if n.inflow >= 40]
    assert f"Found {len(saved)} among 8" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        ("def holds(n): pass", "", "FILE.py:FUNCTION"),
        ("def holds(n): pass", ":hold", "Did you mean 'holds'"),
        ("def holds(n) pass", ":holds", "SyntaxError"),
    ],
)
def test_a_bad_script(text, name, message, tmp_path, capsys):
    (script := tmp_path / "lemma.py").write_text(text)
    assert main(["corpus", "search", f"{script}{name}"]) == 2
    assert message in capsys.readouterr().err


def test_jobs_that_an_executor_loses_run_again_alone():
    class KilledWorker(Exception):
        """Dask's name for it."""

    class LosesTheFirstThreeAndAlwaysTheSecond(ThreadPoolExecutor):
        def submit(self, job):
            seed = job.args[1][1].seed
            order.append(seed)
            if len(order) > 3 and seed != 1:
                return super().submit(job)
            (lost := Future()).set_exception(KilledWorker())
            return lost

    order = []
    with LosesTheFirstThreeAndAlwaysTheSecond() as executor:
        found = corpus.search(bool, **ONE_KIND, executor=executor)
    assert (order, seeds(found)) == ([0, 1, 2, 3, 0, 1, 2], [0, 2, 3])
    assert str(*found.failures).startswith("parallel-6-point-queue-1: each worker")


def test_results_are_kept_when_the_executor_then_refuses_work():
    class TakesOneBatch(ThreadPoolExecutor):
        taken = 0

        def submit(self, job):
            if self.taken == 64:
                raise RuntimeError("closed")
            self.taken += 1
            (done := Future()).set_result(True)
            return done

    with TakesOneBatch() as executor:
        found = corpus.search(bool, **ONE_KIND | {"count": 70}, executor=executor)
    assert (found.status, seeds(found)) == ("limit", list(range(64)))


def test_a_lost_job_does_not_wait_for_a_busy_worker():
    def interrupt(done, total):
        if done == 3:
            raise KeyboardInterrupt

    predicate = helpers.hangs_on_the_first_and_dies_on_the_second
    found = corpus.search(predicate, **ONE_KIND, workers=2, progress=interrupt, time_limit=60)
    assert (found.reason, seeds(found), len(found.failures)) == ("it was interrupted", [2, 3], 1)


def test_a_script_without_a_main_guard_is_told_so(tmp_path):
    (script := tmp_path / "unguarded.py").write_text(
        "from exactflow import corpus\ncorpus.search(bool, count=1, workers=1)\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=120)
    assert "The worker processes do not start" in done.stderr.splitlines()[-1]
