"""The `designs` table: its shards, and the rows of one shard."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from atlas.store.contents import BuildOptions, ToothOptions
from atlas.store.lists import nested
from atlas.store.records import TableSize
from atlas.store.tables import DESIGNS
from enumerate.constraints import Constraints
from enumerate.drive import Drive
from enumerate.drives import shard_drives
from enumerate.ids import DIGITS, train_id
from enumerate.shards import plan_shards
from kinematics.catalogue.appraisal import Appraisal, Appraiser, SharedWork
from kinematics.catalogue.band_rule import BANDS_PER_SIGN, bands_of
from kinematics.catalogue.bands import band_designs, sound_band_designs
from kinematics.catalogue.wheels import layout_names, turn_together
from kinematics.drive.topology import DriveTopology, no_designs_reason
from kinematics.reducers.design import design_ids

# Sets of three terminals in a shard, by links: about a second's work.
_TRIPLES_PER_SHARD = {4: 1, 5: 1, 6: 2, 7: 6, 8: 16}
_MOST_TRIPLES = 32

_SCHEMA = DESIGNS.schema()
_train_id = lru_cache(maxsize=64)(train_id)  # the drives of a train come together


class DesignShard(NamedTuple):
    """Drives in groups that share a train and three terminals, and are searched together."""

    groups: tuple[tuple[Drive, ...], ...]

    @property
    def key(self) -> str:
        """What the digest of a plan is taken of."""
        return repr(self)


class DriveDesigns(NamedTuple):
    """Some designs of one drive, with their diameters and whether none of a band is smaller."""

    topology: DriveTopology
    found: Appraisal
    diameters: np.ndarray
    exhaustive: np.ndarray


def passing_drives(links: int, constraints: Constraints) -> Iterator[Drive]:
    """The drives of the trains that meet the constraints."""
    for shard in plan_shards(links, 1, constraints=constraints):
        yield from shard_drives(shard)


def design_shards(size: TableSize, options: BuildOptions) -> list[DesignShard]:
    """Cut the drives of one size into pieces of work."""
    groups: list[tuple[Drive, ...]] = []
    drives = passing_drives(size["links"], options.constraints)
    for _, of_train in groupby(drives, lambda drive: drive.train):
        by_links: dict[frozenset[int], list[Drive]] = {}
        for drive in of_train:
            by_links.setdefault(frozenset(drive.terminals), []).append(drive)
        groups += [tuple(some) for some in by_links.values() if not no_designs_reason(some[0])]
    step = _TRIPLES_PER_SHARD.get(size["links"], _MOST_TRIPLES)
    return [DesignShard(tuple(groups[at : at + step])) for at in range(0, len(groups), step)]


def design_rows(shard: DesignShard, build: BuildOptions) -> pa.Table:
    """The smallest design of each drive in each band."""
    options, rules, designs, shared = build.teeth, build.teeth.rules, [], SharedWork()
    for group in shard.groups:
        topologies = [DriveTopology(drive) for drive in group]
        appraisers = [Appraiser(one, rules, options.involute, shared) for one in topologies]
        bands = (
            sound_band_designs(appraisers) if options.involute else band_designs(topologies, rules)
        )
        for appraiser, (teeth, diameters, proved) in zip(appraisers, bands, strict=True):
            if len(teeth):
                found = appraiser.recall(teeth) if options.involute else appraiser.appraise(teeth)
                diameters, proved = diameters[found.source], proved[found.source]
                designs.append(DriveDesigns(appraiser.topology, found, diameters, proved))
    return rows_of(designs, options)


def rows_of(designs: Sequence[DriveDesigns], options: ToothOptions) -> pa.Table:
    """The rows for designs of some drives, which all have the same number of links."""
    designs = [one for one in designs if len(one.diameters)]
    if not designs:
        return _SCHEMA.empty_table()
    # Arrow's calls cost more than their work on one drive's rows, so all drives go at once.
    parts = [_arrays_of(one) for one in designs]
    arrays = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    top, bottom = arrays.pop("fraction").T
    above, below = (pa.array(part).cast(pa.string()) for part in (top, bottom))
    drives = [_canonical_id(one.topology.drive) for one in designs]
    owners = np.repeat(np.arange(len(designs)), [len(one.diameters) for one in designs])
    ids = (
        design_ids(drive, one.topology, one.found.teeth.reshape(len(one.diameters), -1).tolist())
        for drive, one in zip(drives, designs, strict=True)
    )
    constants = {
        "links": designs[0].topology.drive.train.links,
        "dof": 1,
        "planets": options.planets,
        "friction": options.friction,
    }
    if not options.involute:
        constants |= dict.fromkeys(("mass_per_torque", "shifts", "tips"))
    columns = {
        **{name: nested(values) for name, values in arrays.items()},
        **{name: pa.repeat(value, len(top)) for name, value in constants.items()},
        "design_id": pa.concat_arrays([pa.array(some, pa.string()) for some in ids]),
        "drive_id": pa.array(drives).take(owners),
        "train_id": pa.array([drive.rpartition("-")[0] for drive in drives]).take(owners),
        "ratio": top / bottom,
        "exact_ratio": pc.if_else(
            bottom == 1, above, pc.binary_join_element_wise(above, below, "/")
        ),
        "band": bands_of(np.abs(top / bottom)) - BANDS_PER_SIGN // 2,
        "self_locking": arrays["back_efficiency"] == 0,
    }
    return pa.table(columns).select(_SCHEMA.names).cast(_SCHEMA)


def _arrays_of(designs: DriveDesigns) -> dict[str, np.ndarray]:
    topology, found, diameters, exhaustive = designs
    figures, meshes = found.figures, zip(topology.meshes, topology.drive.train.meshes, strict=True)
    turned = [mesh[:2] != ends for mesh, ends in meshes]
    return {
        "fraction": figures.ratio,
        "diameter": diameters.round(9),
        "efficiency": figures.efficiency,
        "back_efficiency": figures.back_efficiency,
        "circulating_power": figures.circulating,
        "teeth": _as_in_train(found.teeth, turned).astype(np.int16),
        "speeds": figures.speeds + 0.0,  # adding zero clears negative zeros
        "torques": figures.torques,
        "mesh_torques": _as_in_train(figures.mesh_torques, turned),
        "exhaustive": exhaustive,
        "layout": layout_names(topology, found.teeth, found.wheels),
        "wheels": found.wheels,
        "fewest_teeth": np.abs(found.teeth).min(axis=(1, 2)),
        "links_turn_together": turn_together(topology, figures.speeds),
        "mass_per_torque": found.mass,
        "shifts": _as_in_train(found.shifts + 0.0, turned),
        "tips": _as_in_train(found.tips + 0.0, turned),
    }


def _canonical_id(drive: Drive) -> str:
    """The `drive_id` of a drive from the enumeration, which needs no labelling of its own."""
    return f"{_train_id(drive.train)}-{''.join(DIGITS[link] for link in drive.terminals)}"


def _as_in_train(by_end: np.ndarray, turned: Sequence[bool]) -> np.ndarray:
    """A topology lists a mesh's central end first, and the train its lower link."""
    ends = [2 * mesh + (end ^ turn) for mesh, turn in enumerate(turned) for end in range(2)]
    return by_end.reshape(len(by_end), -1).take(ends, axis=1).reshape(by_end.shape)
