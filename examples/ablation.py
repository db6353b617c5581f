"""Usage: ablation.py [SEQUENCE]

Prints the error of a few variants of the estimator, on a recording or on a simulated flight.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import haltere

VARIANTS: dict[str, dict[str, Any]] = {
    "window": {},
    "window without its prior": {"window": {"prior": False}},
    "window of 5 keyframes": {"window": {"keyframes": 5}},
    "filter": {"backend": "filter"},
}


def print_errors(sequence: Path) -> None:
    for name, settings in VARIANTS.items():
        result = haltere.run(sequence, **settings)
        ate_m = haltere.evaluate(result, sequence)["ate_m"]["rmse"]
        print(f"{name:<26}{ate_m:.4f} m over {len(result.t_ns)} poses")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print_errors(Path(sys.argv[1]))
    else:
        with TemporaryDirectory() as folder:
            print_errors(haltere.simulate(folder, duration_s=15))
