"""The `mechanisms` table: its columns, and the rows of one shard."""

import pyarrow as pa

from atlas.store import train_rows
from atlas.store.columns import column
from enumerate.columns import TrainColumns, train_columns
from enumerate.shards import Shard
from kinematics.ratio_formula import torque_formulas

_FROM_TRAIN = ["train_id", "links", "dof", "species", "axes", "meshes", "carriers"]

SCHEMA = pa.schema(
    [
        column(
            "mechanism_id",
            pa.string(),
            "Permanent id: the train's, then the terminals, `h` and the held link",
        ),
        *map(train_rows.SCHEMA.field, _FROM_TRAIN),
        column("held", pa.int8(), "The held link"),
        column("terminals", pa.list_(pa.int8()), "The DOF + 1 links that take outside torque"),
        column("coaxial", pa.bool_(), "Whether all the terminals turn on one axis"),
        column(
            "torque_formulas",
            pa.list_(pa.string()),
            "Each terminal's share of torque without losses, up to a common factor, in the mesh "
            "ratios of `ratio_formula`. The shares times the terminals' speeds add up to zero",
        ),
    ]
)


def mechanism_rows(shard: Shard) -> pa.Table:
    """The mechanisms of one shard, up to symmetry."""
    found = train_columns(shard).mechanisms()
    rows, terminals = found.terminals.shape
    if not rows:
        return SCHEMA.empty_table()
    trains = TrainColumns(found.trains.packed[found.train_row], shard.dof)
    formulas = torque_formulas(trains.circuits, found.held, found.terminals)
    columns = train_rows.structure_of(trains) | {
        "mechanism_id": train_rows.id_array(found.ids),
        "held": found.held,
        "terminals": train_rows.even_lists(pa.array(found.terminals.ravel()), terminals),
        "coaxial": found.coaxial,
        "torque_formulas": train_rows.even_lists(train_rows.string_array(*formulas), terminals),
    }
    return pa.table(columns).select(SCHEMA.names).cast(SCHEMA)
