import gc
import subprocess
import sys
import weakref

import numpy as np
import pytest
from support import CHECKOUT

import haltere

START_NS = 1_600_000_000 * 10**9


def fly(tracks, backend, residual, **more):
    player = haltere.Player(tracks)
    odometry = haltere.Odometry(player.calibration, backend=backend)
    bias = odometry.add_variable("bias", value=[0.0], sigma=[100.0])
    stamps = [START_NS + i * 10**8 for i in range(30, 45)]
    for t_ns in stamps:
        odometry.add_factor(residual, t_ns=[t_ns], variables=[bias], **more)
    for measurement in player:
        odometry.add(measurement)
    return odometry, bias


def speed_offset(state, bias):
    return [(state.velocity[2] + bias[0] - 7) / 0.5]


@pytest.mark.parametrize("backend", ["window", "filter"])
def test_a_jacobian_gives_what_differences_do(tracks, backend):
    def jacobian(state, bias):
        return np.eye(16)[[8]] * 2 + np.eye(16)[[15]] * 2

    odometry, bias = fly(tracks, backend, speed_offset, loss=("huber", 50))
    other, its_bias = fly(tracks, backend, speed_offset, jacobian=jacobian, loss=("huber", 50))
    value, covariance = odometry.value(bias)
    assert value == pytest.approx(7, abs=1)
    assert covariance.shape == (1, 1)
    assert covariance[0, 0] == pytest.approx(0.5**2 / 15, rel=0.3)
    assert other.value(its_bias)[0] == pytest.approx(value, abs=1e-6)
    with pytest.raises(haltere.InputError, match="another odometry"):
        other.value(bias)


@pytest.mark.parametrize(
    ("residual", "cause"),
    [
        (lambda state, bias: 1 / 0, "ZeroDivisionError"),
        (lambda state, bias: [np.nan], "not finite"),
        (lambda state, bias: [1.0] * (1 + (bias[0] > 0)), "changed its size"),
    ],
)
def test_a_bad_residual_is_named(tracks, residual, cause):
    with pytest.raises(haltere.InputError, match=f"(?s)the factor 'mine'.*{cause}"):
        fly(tracks, "window", residual, name="mine")


def test_bad_arguments_are_refused(tracks):
    odometry = haltere.Odometry(haltere.Player(tracks).calibration)
    with pytest.raises(haltere.InputError, match="'mount' needs 6 sigmas"):
        odometry.add_variable("mount", value=[0, 0, 0, 0, 0, 0, 1], sigma=[1], kind="pose")
    with pytest.raises(haltere.InputError, match="loss must be one of"):
        odometry.add_factor(speed_offset, t_ns=[1], loss="tukey")


def test_a_factor_that_refers_to_its_odometry_is_collected(tracks):
    def make():
        odometry = haltere.Odometry(haltere.Player(tracks).calibration)
        odometry.add_factor(lambda state: [id(odometry)], t_ns=[1])
        return weakref.ref(odometry)

    reference = make()
    gc.collect()
    assert reference() is None


def test_the_barometer_example_helps_every_back_end():
    example = CHECKOUT / "examples/barometer.py"
    lines = subprocess.check_output([sys.executable, "-B", example], text=True).splitlines()
    for line in lines[-3:]:
        words = line.split()
        assert float(words[6]) < float(words[3])
