"""The `trains` table: its columns, and the rows of one shard."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from atlas.store.columns import column
from enumerate.columns import TrainColumns, train_columns
from enumerate.kernels.mechanisms import REASONS
from enumerate.known import known_trains
from enumerate.shards import Shard
from enumerate.species import SPECIES

_LINKS = pa.list_(pa.int8())

FIRST_SCHEMA = pa.schema(  # that of format 1
    [
        column("train_id", pa.string(), "Permanent id of the train; it decodes without an atlas"),
        column("links", pa.int8(), "Number of links, which are numbered from 0"),
        column("dof", pa.int8(), "Degrees of freedom with one link held"),
        column("axes", pa.list_(_LINKS), "The links on each axis"),
        column("meshes", pa.list_(_LINKS), "The two links of each mesh"),
        column("carriers", _LINKS, "The carrier of each mesh"),
        column(
            "symmetry_order", pa.int64(), "Number of renumberings that leave the train as it is"
        ),
        column(
            "rotation_graph_id",
            pa.string(),
            "Id shared by trains with the same meshes and carriers, so the same speed equations",
        ),
        column("species", pa.string(), f"Lévai's class: {', '.join(SPECIES)}"),
    ]
)
SCHEMA = pa.schema(
    [
        *FIRST_SCHEMA,
        column("name", pa.string(), "The name of a known train, such as Wolfrom; else null"),
        column(
            "planar",
            pa.bool_(),
            "Whether the graph can be drawn without crossings, with a vertex for each link and "
            "each axis, and edges for the meshes and from each axis to its links",
        ),
        column("mechanisms", pa.int32(), "Number of its mechanisms, up to symmetry"),
        column("no_mechanisms_reason", pa.string(), "Why it has no mechanism; null if it has"),
    ]
)
_MOST_NAMED_LINKS = 9


def train_rows(shard: Shard) -> pa.Table:
    """The trains of one shard."""
    return train_table(train_columns(shard)).cast(SCHEMA)


def train_table(trains: TrainColumns) -> pa.Table:
    """Flat columns as a table. A column of few different strings is a dictionary array."""
    mechanisms = trains.mechanisms()
    counts = np.bincount(mechanisms.train_row, minlength=len(trains)).astype(np.int32)
    columns = structure_of(trains)
    columns |= {
        "symmetry_order": trains.symmetry,
        "rotation_graph_id": id_array(trains.rotation_ids()),
        "name": _names(columns["train_id"], trains.links),
        "planar": trains.planar(),
        "mechanisms": counts,
        "no_mechanisms_reason": _words(mechanisms.reasons, REASONS, counts > 0),
    }
    return pa.table(columns).select(SCHEMA.names)


def structure_of(trains: TrainColumns) -> dict[str, Any]:
    """The columns that other tables repeat, since their formulas name meshes by their place."""
    rows, meshes = trains.carriers.shape
    axes = pa.ListArray.from_arrays(trains.link_offsets, trains.axis_links)
    pairs = even_lists(pa.array(trains.meshes.ravel()), 2)
    return {
        "train_id": id_array(trains.ids),
        "links": np.full(rows, trains.links, np.int8),
        "dof": np.full(rows, trains.dof, np.int8),
        "species": _words(trains.species(), SPECIES),
        "axes": pa.ListArray.from_arrays(trains.axis_offsets, axes),
        "meshes": even_lists(pairs, meshes),
        "carriers": even_lists(pa.array(trains.carriers.ravel()), meshes),
    }


def _names(ids: pa.Array, links: int) -> pa.Array:
    known = known_trains()
    if links > _MOST_NAMED_LINKS:
        places = pa.nulls(len(ids), pa.int8())
    else:
        places = pc.index_in(ids, pa.array(list(known))).cast(pa.int8())
    return pa.DictionaryArray.from_arrays(places, list(known.values()))


def _words(places: np.ndarray, words: Sequence[str], null: np.ndarray | None = None) -> pa.Array:
    return pa.DictionaryArray.from_arrays(pa.array(places, mask=null), pa.array(words), safe=False)


def id_array(ids: np.ndarray) -> pa.Array:
    """A matrix of ASCII bytes as strings."""
    return string_array(ids.ravel(), np.arange(0, ids.size + 1, ids.shape[1]))


def string_array(text: np.ndarray, offsets: np.ndarray) -> pa.Array:
    """ASCII bytes cut at the offsets. The cast refuses more text than a string column can hold."""
    buffers = pa.py_buffer(offsets.astype(np.int64, copy=False)), pa.py_buffer(text)
    return pa.LargeStringArray.from_buffers(len(offsets) - 1, *buffers).cast(pa.string())


def even_lists(values: pa.Array, width: int) -> pa.Array:
    """The values cut into lists of one length. A length of 0 comes only with no rows."""
    return pa.FixedSizeListArray.from_arrays(values, max(width, 1))
