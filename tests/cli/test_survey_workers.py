"""Surveys on real processes and a real Dask cluster, with things going wrong part-way."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
from dataclasses import asdict, replace
from time import sleep

import psutil
import pytest
from distributed import Client, LocalCluster

import saddleflex
from frameworks import case, path_of
from saddleflex.cli.cluster import run_on_cluster
from saddleflex.cli.processes import run_on_processes
from saddleflex.cli.survey_tasks import Task, read_files

NAMES = ("four-bar", "heptagon-1", "heptagon-2")


class Fatal(Task):
    def run(self):
        os._exit(1)


class Threads(Task):
    def run(self):
        return os.environ["OPENBLAS_NUM_THREADS"]


@pytest.fixture(scope="module")
def expected():
    surveys = {f"{name}.json": saddleflex.survey(case(name)) for name in NAMES}
    return {(file, bar.bar): asdict(bar) for file in surveys for bar in surveys[file].bars}


@pytest.fixture
def start(tmp_path):
    """Start the command on paths that mean nothing in the cluster's working directory."""
    for name in NAMES:
        shutil.copy(path_of(name), tmp_path)
    runs = []
    # A shell's background job ignores Ctrl-C, and its children would inherit that.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)

    def launch(*arguments):
        run = subprocess.Popen(
            [sys.executable, "-m", "saddleflex", "survey", ".", "--out", "out.jsonl", *arguments],
            cwd=tmp_path,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        runs.append(run)
        return run

    yield launch
    signal.signal(signal.SIGINT, inherited)
    for run in runs:
        with run:
            run.kill()


@pytest.fixture
def cluster():
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        yield cluster


def lines(folder):
    out = folder / "out.jsonl"
    return out.read_text().split("\n")[:-1] if out.exists() else []


def await_results(run, folder):
    while len(lines(folder)) < 5:
        assert run.poll() is None, run.stderr.read()
        sleep(0.01)


def workers_of(run):
    return [p for p in psutil.Process(run.pid).children() if "spawn_main" in str(p.cmdline())]


def assert_each_result_once(run, folder, expected):
    errors = run.communicate(timeout=300)[1]
    assert run.returncode == 0, errors
    records = [json.loads(line) for line in lines(folder)]
    assert len(records) == 4 + 10 + 10
    assert sorted((record["file"], record["bar"]) for record in records) == sorted(expected)
    for record in records:
        fields = expected[record["file"], record["bar"]]
        assert {name: record[name] for name in fields} == pytest.approx(fields)


def four_bar_tasks():
    return read_files([path_of("four-bar")], None, 0, 20.0)[0].tasks


@pytest.mark.slow
def test_a_process_is_killed(start, tmp_path, expected):
    run = start("--jobs", "2")
    await_results(run, tmp_path)
    workers_of(run)[0].kill()
    assert len(lines(tmp_path)) < len(expected)
    assert_each_result_once(run, tmp_path, expected)


@pytest.mark.skipif(os.name == "nt", reason="sends a signal to a process group")
def test_ctrl_c_is_clean_and_the_next_run_resumes(start, tmp_path, expected):
    run = start("--jobs", "2")
    await_results(run, tmp_path)
    workers = workers_of(run)
    os.killpg(run.pid, signal.SIGINT)
    assert "Traceback" not in run.communicate(timeout=60)[1]
    assert (run.returncode, [worker.is_running() for worker in workers]) == (130, [False, False])
    assert len(lines(tmp_path)) < len(expected)
    assert_each_result_once(start(), tmp_path, expected)


def test_failing_tasks_do_not_stop_the_rest(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    a, b, c, d = four_bar_tasks()
    tasks = [Fatal(**asdict(a)), replace(b, version="0"), Threads(**asdict(c)), d]
    outcomes = {task.bar: outcome for task, outcome in run_on_processes(tasks, 2)}
    assert "died 3 times" in outcomes[0]
    assert "a worker has saddleflex" in outcomes[1]
    assert (outcomes[2], os.environ["OPENBLAS_NUM_THREADS"]) == ("1", "2")
    assert outcomes[3].certified


@pytest.mark.slow
def test_a_dask_worker_is_killed(start, cluster, tmp_path, expected):
    with Client(cluster) as client:
        pids = client.run(os.getpid)
    run = start("--scheduler", cluster.scheduler_address)
    await_results(run, tmp_path)
    busy = next(name for name, worker in cluster.scheduler.workers.items() if worker.processing)
    psutil.Process(pids[busy]).kill()
    assert len(lines(tmp_path)) < len(expected)
    assert_each_result_once(run, tmp_path, expected)
    assert busy not in cluster.scheduler.workers


def test_a_task_fails_on_the_cluster(cluster):
    a, *others = four_bar_tasks()
    with Client(cluster) as client:
        outcomes = [o for _, o in run_on_cluster(client, [replace(a, version="0"), *others], 1)]
    assert "a worker has saddleflex" in outcomes[0]
    assert [outcome.bar for outcome in outcomes[1:]] == [1, 2, 3]


def test_another_version_on_the_cluster_is_named(cluster, capsys):
    with Client(cluster) as client:
        client.run(exec, "import saddleflex; saddleflex.__version__ = '0.0.1'")
        list(run_on_cluster(client, four_bar_tasks()[:1], 1))
    note = f"A worker has saddleflex 0.0.1, not {saddleflex.__version__}."
    assert capsys.readouterr().err.count(note) == 1


@pytest.mark.slow
def test_the_survey_says_when_the_last_worker_leaves(start, cluster, tmp_path, expected):
    run = start("--scheduler", cluster.scheduler_address, "--jobs", "1")
    await_results(run, tmp_path)
    cluster.scale(0)
    assert any("has no workers" in line for line in run.stderr)
    cluster.scale(1)
    assert_each_result_once(run, tmp_path, expected)


@pytest.mark.slow
def test_the_scheduler_goes_and_the_survey_resumes(start, cluster, tmp_path, expected):
    run = start("--scheduler", cluster.scheduler_address, "--jobs", "1")
    await_results(run, tmp_path)
    cluster.close()
    errors = run.communicate(timeout=120)[1]
    assert (run.returncode, "has gone" in errors, "Traceback" in errors) == (2, True, False), errors
    assert_each_result_once(start(), tmp_path, expected)


def test_no_scheduler_and_no_dask(refusal, tmp_path, monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        arguments = (path_of("four-bar"), "--out", tmp_path / "out", "--scheduler", address)
        assert "No Dask scheduler" in refusal("survey", *arguments)
        monkeypatch.setitem(sys.modules, "distributed", None)
        assert "not installed" in refusal("survey", *arguments)
    assert not (tmp_path / "out").exists()
