"""A record for each row of `bench`."""

from typing import NamedTuple


class Kernel(NamedTuple):
    """A row. Saved rates are matched by `work`, so other work needs another name."""

    work: str
    unit: str
    baseline: str  # says "only" if it does less for each unit than the kernel, or "more"
    workloads: str  # a function in this folder that returns the kernel's and the baseline's


KERNELS: tuple[Kernel, ...] = (
    Kernel(
        "trains",
        "a valid 10-link train, enumerated",
        "Python, only checking and naming each",
        "trains:counting",
    ),
    Kernel(
        "evaluations",
        "speeds, torques and efficiency of one design",
        "Python's exact solver, forwards only",
        "reducers:evaluating",
    ),
    Kernel(
        "tooth sets",
        "one Wolfrom tooth set, ruled in or out by the search",
        "NumPy, only finding each set's ratio",
        "reducers:searching",
    ),
    Kernel(
        "constrained",
        "a 10-link train of Chatterjee's class, counted",
        "only counting every 10-link train",
        "trains:constrained_counting",
    ),
    Kernel(
        "stored",
        "a 10-link train, found, described and made Parquet",
        "the same, with pyarrow's writer",
        "trains:storing",
    ),
    Kernel(
        "fits",
        "the most efficient sound teeth of one Wolfrom",
        "Python, only checking the fitted teeth",
        "reducers:fitting",
    ),
    Kernel(
        "sizings",
        "the diameter and mass of one Wolfrom for a duty",
        "the full sizing, which does more",
        "reducers:sizing",
    ),
    Kernel(
        "lever layouts",
        "a layout of three sets and five elements, listed",
        "Python, only naming each",
        "gearboxes:listing",
    ),
    Kernel(
        "transmissions",
        "the row of such a layout, with its best sequence",
        "no search, but more analysis of the best",
        "gearboxes:evaluating",
    ),
    Kernel(
        "sifted",
        "a four-set layout, sifted for the ZF 8HP70's ratios",
        "matching each in full, which does more",
        "gearboxes:sifting",
    ),
)
# These come first, and each has a key of its own in the JSON.
RELEASED = {
    "trains": "trains_per_second",
    "evaluations": "evaluations_per_second",
    "tooth sets": "tooth_sets_per_second",
}
# In plain Python the usual sizes would take many minutes, as would setting up the other rows.
UNCOMPILED = "Uncompiled, on 6-link trains and small wheels."
