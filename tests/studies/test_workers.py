"""A user's own kinds reach workers that never ran their script, and a study outlives its cluster."""

import importlib
import sys

import numpy as np
import pytest

import studies
from disturbances import DEVICE_KINDS
from studies.parallel import checkpoint, local, parcel
from tests.support import body
from timeline import InputError, WorkersLost, load, simulate

OWN_KIND = """
from typing import Literal
from acs import kernel, new_record, quantities
from disturbances import DEVICE_KINDS, Device, Law

class Settings:
    torque: float

@kernel
def doubled(value):
    return 2 * value

@kernel
def push(motion, settings, effect):
    effect.torque[0] = doubled(settings.torque)

@DEVICE_KINDS.register
class Pusher(Device):
    kind: Literal["pusher"] = "pusher"
    torque: quantities.Number

    def law(self, host):
        return Law(new_record(Settings, torque=self.torque), load=push)
"""
MASS = {"mass": {"key": "vehicle.mass", "uniform": "5 kg"}}


@pytest.fixture
def pushed(tmp_path, monkeypatch):
    """With a kind from a module that no worker can import."""
    (tmp_path / "own_kind.py").write_text(OWN_KIND)
    monkeypatch.setattr(DEVICE_KINDS, "_specs", dict(DEVICE_KINDS))
    with monkeypatch.context() as briefly:
        briefly.syspath_prepend(tmp_path)
        importlib.import_module("own_kind")
    dispersions = {"push": {"key": "devices.mine.torque", "normal": "10 %"}}
    yield body([10] * 3, 5, devices={"mine": {"kind": "pusher", "torque": 0.01}}, dispersions=dispersions)
    del sys.modules["own_kind"]


def check_rates(study):
    assert study.errors == {}
    np.testing.assert_allclose(study.outputs["final_rate_rad_s"], 2 * study.inputs["devices.mine.torque"] * 5 / 10)


def test_a_users_kind_reaches_a_spawned_worker(pushed, monkeypatch):
    monkeypatch.setattr(local, "START_METHOD", "spawn")
    check_rates(studies.montecarlo(pushed, 2, workers=2))


def test_on_dask_a_users_kind_flies_and_a_lost_cluster_leaves_a_study_that_resumes(pushed, tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr("studies.parallel.cluster.PATIENCE_S", 0.1)
    monkeypatch.setattr("studies.parallel.cluster.POLL_S", 0.1)
    monkeypatch.setattr("studies.parallel.cluster.CONNECT_TIMEOUT_S", 1)
    settings = {"host": "127.0.0.1", "processes": True, "dashboard_address": None, "silence_logs": 50}
    with distributed.LocalCluster(n_workers=0, threads_per_worker=1, scheduler_port=0, **settings) as cluster:
        there = {"scheduler": cluster.scheduler_address, "resume_in": tmp_path}
        with pytest.raises(WorkersLost, match="has no workers"):
            studies.montecarlo(pushed, 60, **there)
        monkeypatch.setattr("studies.parallel.cluster.PATIENCE_S", 120)
        cluster.scale(1)
        with monkeypatch.context() as other, pytest.raises(InputError, match="another version of desat"):
            other.setattr(parcel, "code_version", lambda: "other")
            studies.montecarlo(pushed, 60, **there)
        with pytest.raises(WorkersLost, match="has gone"):
            studies.montecarlo(pushed, 60, progress=lambda done, total: done == 5 and cluster.close(), **there)
    counts = []
    check_rates(
        studies.montecarlo(pushed, 60, workers=1, resume_in=tmp_path, progress=lambda done, _: counts.append(done))
    )
    assert counts[0] >= 5


def test_what_cannot_be_sent_gives_one_error_that_says_how():
    generator = (number for number in range(3))
    with pytest.raises(InputError, match="in a module that is installed"):
        parcel.pack(lambda number: next(generator))


def test_windows_gets_no_more_workers_than_its_pool_takes(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    assert [local.pool_size(asked) for asked in (4, 128)] == [4, 61]


def interrupted(study, after, *arguments, **keys):
    def stop(done, total):
        if done == after:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        study(*arguments, workers=1, progress=stop, **keys)


def test_a_smaller_study_keeps_a_larger_ones_checkpoint_and_another_version_does_not_use_it(tmp_path, monkeypatch):
    scenario, flights = body(duration=5, dispersions=MASS), []
    interrupted(studies.montecarlo, 6, scenario, 10, resume_in=tmp_path)
    monkeypatch.setattr("studies.report.html.render", lambda *_: b"")
    monkeypatch.setattr(
        "studies.monte_carlo.cases.simulate", lambda case, **keys: flights.append(1) or simulate(case, **keys)
    )
    studies.montecarlo(scenario, 3, workers=1, resume_in=tmp_path).write(tmp_path)
    studies.montecarlo(scenario, 10, workers=1, resume_in=tmp_path)
    assert len(flights) == 4
    monkeypatch.setattr(checkpoint, "code_version", lambda: "other")
    studies.montecarlo(scenario, 10, workers=1, resume_in=tmp_path)
    assert len(flights) == 4 + 10


def test_a_failure_study_resumes(tmp_path):
    day, counts = load("skylab", {"duration": 60}), []
    keys = {"betas_deg": np.array([30, 30]), "time_sweep": False, "headroom": False}
    interrupted(studies.failures, 4, day, resume_in=tmp_path, **keys)
    resumed = studies.failures(day, workers=1, resume_in=tmp_path, progress=lambda done, _: counts.append(done), **keys)
    assert counts[0] == 5 and resumed.to_dict() == studies.failures(day, workers=1, **keys).to_dict()
