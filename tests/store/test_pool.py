from functools import partial

from sedd._jobs.pool import Lost, run_all
from tests.store import tasks


def test_a_worker_that_dies_costs_only_its_task(tmp_path):
    work = [partial(str, 1), tasks.die, partial(tasks.die_the_first_time, tmp_path / "died"), partial(str, 4)]
    assert list(run_all(work, jobs=2)) == ["1", Lost("died", began=True), "second time", "4"]


def test_a_worker_that_hangs_costs_only_its_task(tmp_path):
    lost, after = run_all([partial(tasks.hang, tmp_path / "began"), partial(str, 2)], jobs=1, timeout=1.5)
    assert (lost.why.startswith("was stopped after"), lost.began, after) == (True, True, "2")


def test_stopping_does_not_wait_for_a_task(tmp_path):
    marker = tmp_path / "began"
    assert list(run_all([partial(tasks.hang, marker)], jobs=1, stopped=marker.exists)) == []


def test_results_keep_their_order():
    assert list(run_all((partial(str, n) for n in range(100)), jobs=3)) == [str(n) for n in range(100)]
