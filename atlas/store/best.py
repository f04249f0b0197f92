"""The `best` table: the designs of any drive that no other of their band beats."""

from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from atlas.store.contents import BuildOptions, ToothOptions
from atlas.store.designs import DriveDesigns, passing_drives, rows_of
from atlas.store.producers import Sources
from atlas.store.records import TableSize
from atlas.store.tables import DESIGNS
from enumerate.limits import MIN_LINKS
from enumerate.train import Train
from kinematics.catalogue.appraisal import Appraiser, SharedWork
from kinematics.catalogue.band_rule import bands_of
from kinematics.catalogue.best import FamilyGroup, candidates, family_groups, is_proved
from kinematics.search.dominance import unbeaten


class BestShard(NamedTuple):
    """The one shard, which covers every size up to this."""

    links: int

    @property
    def key(self) -> str:
        """What the digest of a plan is taken of. Stored atlases hold that of this very text."""
        return f"TableSize(table='best', links={self.links}, dof=1)"


def best_shards(size: TableSize, options: BuildOptions) -> list[BestShard]:
    """Any design may beat any other, so the table is not cut."""
    return [BestShard(size["links"])]


def best_rows(shard: BestShard, options: BuildOptions, sources: Sources) -> pa.Table:
    """The table, from every shard of `designs` and from a search of its own."""
    trains = _passing_trains(shard.links, options)
    search = partial(_unbeaten_rows, options=options.teeth, trains=trains)
    sought = sources.runner.map(search, family_groups(shard.links), label="Finding the best")
    tables = [DESIGNS.schema(options.format).empty_table()]
    tables += [DESIGNS.conform(rows, options.format) for _, rows in sought]
    best = front(pa.concat_tables([*sources.shards(DESIGNS.name, front), *tables]))
    sizes = best["wheels"].to_numpy(), best["diameter"].to_numpy()
    proved = is_proved(options.teeth.rules, options.max_links, *sizes, trains)
    return best.append_column("proved", pa.array(proved))


def _passing_trains(most_links: int, options: BuildOptions) -> frozenset[Train] | None:
    """The trains with drives that meet the constraints, or None if there are no constraints."""
    if not options.constraints:
        return None
    sizes = range(MIN_LINKS, most_links + 1)
    return frozenset(one.train for n in sizes for one in passing_drives(n, options.constraints))


def _unbeaten_rows(
    group: FamilyGroup, options: ToothOptions, trains: frozenset[Train] | None = None
) -> pa.Table:
    """The unbeaten designs among those that one piece of the search finds."""
    designs, rules, shared = [], options.rules, SharedWork()
    for family, teeth, diameters in candidates(group, rules, trains):
        if len(teeth):
            found = Appraiser(family.topology, rules, options.involute, shared).appraise(teeth)
            diameters, figures = diameters[found.source], found.figures
            ratios = figures.ratio[:, 0] / figures.ratio[:, 1]
            costs = _costs(ratios, found.wheels, diameters, figures.efficiency, found.mass)
            kept = unbeaten(*costs)
            found, sizes, unproved = found.taken(kept), diameters[kept], np.zeros(len(kept), bool)
            designs.append(DriveDesigns(family.topology, found, sizes, unproved))
    return front(rows_of(designs, options))


def front(rows: pa.Table) -> pa.Table:
    """The rows of `designs` that no other of them beats. Of equals, that with the first id."""
    order = pc.sort_indices(rows, [("exhaustive", "descending"), ("design_id", "ascending")])
    order = order.to_numpy()
    bands, costs = _costs_of(rows)
    return rows.take(order[unbeaten(bands[order], costs[order])])


def _costs_of(rows: pa.Table) -> tuple[np.ndarray, np.ndarray]:
    names = "ratio", "wheels", "diameter", "efficiency", "mass_per_torque"
    return _costs(*(rows[name].to_numpy() for name in names))


def _costs(
    ratio: np.ndarray,
    wheels: np.ndarray,
    diameter: np.ndarray,
    efficiency: np.ndarray,
    mass: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Bands and costs. Rounding keeps two forms of one design from standing by a digit each."""
    costs = wheels, diameter.round(9), (1 - efficiency).round(12), np.nan_to_num(mass).round(14)
    return bands_of(np.array(ratio)), np.column_stack(costs)
