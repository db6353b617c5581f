"""Adds a barometer with a drifting bias to a simulated flight, and compares the back ends."""

import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import haltere

SIGMA_M = 0.02
WALK = 0.002  # Of the bias, in metres per root second.
Array = NDArray[np.float64]


def height_error(measured_m: float) -> Callable[[haltere.State, Array], list[float]]:
    def barometer(state: haltere.State, bias: Array) -> list[float]:
        return [(state.position[2] + bias[0] - measured_m) / SIGMA_M]

    return barometer


def estimate(flight: Path, backend: str, heights: dict[int, float]) -> list[list[haltere.State]]:
    """The causal states, and the smoothed ones."""
    player = haltere.Player(flight)
    odometry = haltere.Odometry(player.calibration, backend=backend, smooth=True)
    bias = odometry.add_variable("barometer.bias", value=[0.0], sigma=[1000.0], random_walk=[WALK])
    for t_ns, measured_m in heights.items():
        odometry.add_factor(height_error(measured_m), t_ns=[t_ns], variables=[bias])
    causal: list[haltere.State] = [it for measured in player for it in odometry.add(measured)]
    if heights:
        value, covariance = odometry.value(bias)
        print(f"{backend} finds a bias of {value[0]:.2f} +- {covariance[0, 0] ** 0.5:.2f} m")
    return [causal, odometry.smooth()]


def main(folder: Path) -> None:
    # With few and short tracks, the height drifts.
    tracks = {"count": 25, "mean_life_s": 0.7, "pixel_noise_px": 1}
    flight = haltere.simulate(folder, duration_s=30, tracks=tracks)
    truth = folder / "mav0/state_groundtruth_estimate0/data.csv"
    stamps = np.loadtxt(truth, np.int64, delimiter=",", usecols=0)
    true_m = np.loadtxt(truth, delimiter=",", usecols=3)
    random = np.random.default_rng(1)
    count = len(stamps[::40])  # At 5 Hz.
    bias_m = 430 + np.cumsum(random.normal(0, WALK * 0.2**0.5, count))
    readings = true_m[::40] + bias_m + random.normal(0, SIGMA_M, count)
    heights = dict(zip(stamps[::40].tolist(), readings.tolist(), strict=True))

    errors_m: dict[str, list[float]] = {"window": [], "filter": [], "smoother": []}
    for given in ({}, heights):
        window, smoothed = estimate(flight, "window", given)
        runs = {"window": window, "filter": estimate(flight, "filter", given)[0]}
        for name, states in (runs | {"smoother": smoothed}).items():
            path = haltere.Trajectory.of(states)
            errors = path.position[:, 2] - np.interp(path.t_ns, stamps, true_m)
            errors_m[name].append(float(np.std(errors)))
    for name, (without, aided) in errors_m.items():
        print(f"{name:9} height error {without:.4f} m without, {aided:.4f} m with the barometer")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
