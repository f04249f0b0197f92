"""A fixed-axis train as the content of a train file."""

from collections.abc import Sequence
from typing import Any

from kinematics.model import CASE
from kinematics.stages.space import Stage


def train_document(train: Sequence[Stage], reverted: bool) -> dict[str, Any]:
    """Stage n has the wheels `drivern` and `drivenn`, and drives `shaftn` or `out`."""
    shafts = ["in", *(f"shaft{n}" for n in range(1, len(train))), "out"]
    wheels = {}
    for n, (driver, driven) in enumerate(train, 1):
        wheels[f"driver{n}"] = {"link": shafts[n - 1], "teeth": driver}
        wheels[f"driven{n}"] = {"link": shafts[n], "teeth": driven}
    if not reverted:
        axes = [[shaft] for shaft in shafts]
    elif len(train) % 2:  # three equal centre distances close a triangle
        axes = [["in", "out"], *([shaft] for shaft in shafts[1:-1])]
    else:
        axes = [shafts[0::2], shafts[1::2]]
    return {
        "name": "Stages " + " x ".join(f"{driven}/{driver}" for driver, driven in train),
        "input": "in",
        "output": "out",
        "axes": [[CASE, *axis] for axis in axes],
        "meshes": [[f"driver{n}", f"driven{n}"] for n in range(1, len(train) + 1)],
        "wheels": wheels,
    }
