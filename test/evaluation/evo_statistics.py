"""Usage: evo_statistics.py ESTIMATE.tum REFERENCE.tum se3|sim3|none RPE_FRAMES

Prints evo's rmse, mean, median and max, for ATE and RPE of position and rotation in turn.
"""

import sys

from evo.core import metrics
from evo.tools import file_interface


def main() -> None:
    estimate = file_interface.read_tum_trajectory_file(sys.argv[1])
    reference = file_interface.read_tum_trajectory_file(sys.argv[2])
    if sys.argv[3] != "none":
        estimate.align(reference, correct_scale=sys.argv[3] == "sim3")
    relations = (metrics.PoseRelation.translation_part, metrics.PoseRelation.rotation_angle_deg)
    absolute = [metrics.APE(relation) for relation in relations]
    relative = [
        metrics.RPE(relation, int(sys.argv[4]), metrics.Unit.frames, all_pairs=True)
        for relation in relations
    ]
    for metric in (*absolute, *relative):
        metric.process_data((reference, estimate))
        statistics = metric.get_all_statistics()
        print(*(statistics[name] for name in ("rmse", "mean", "median", "max")))


if __name__ == "__main__":
    main()
