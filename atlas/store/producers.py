"""Where each table's rows come from. These functions run on threads or on dask workers."""

from functools import cache
from hashlib import sha256
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from atlas.store import best, designs, drive_rows, mechanism_rows, train_rows
from atlas.store.contents import AtlasFile, ShardGroup, TableSize, ToothOptions
from atlas.store.shard_file import encode, encode_trains
from enumerate.columns import train_columns
from enumerate.shards import plan_shards

SCHEMAS = {
    "trains": train_rows.SCHEMA,
    "mechanisms": mechanism_rows.SCHEMA,
    "drives": drive_rows.SCHEMA,
    "designs": designs.SCHEMA,
    "best": best.SCHEMA,
}
FIRST_SCHEMAS = {  # those of format 1
    "trains": train_rows.FIRST_SCHEMA,
    "drives": drive_rows.SCHEMA,
    "designs": designs.FIRST_SCHEMA,
}


class ShardPlan(NamedTuple):
    """A group, and the work behind each of its shards."""

    group: ShardGroup
    shards: list[Any]


class FileTask(NamedTuple):
    """All that it takes to make one file."""

    part: AtlasFile
    stamp: dict[str, Any]
    shard: Any
    teeth: ToothOptions


def make_plan(size: TableSize) -> ShardPlan:
    """Cut one size into shards. The cut depends on nothing but the size."""
    shards: list[Any]
    if size.table == "best":
        shards, keys = [None], [repr(size)]
    elif size.table == "designs":
        shards = list(designs.design_shards(size.links))
        keys = [repr(shard) for shard in shards]
    else:
        shards = list(plan_shards(size.links, size.dof))
        keys = [shard.key for shard in shards]
    digest = sha256("\n".join(keys).encode())
    return ShardPlan(ShardGroup(size, len(shards), digest.hexdigest()[:16]), shards)


def make_file(task: FileTask) -> bytes:
    """A file's bytes. The caller writes them, so workers need no shared disk."""
    first = task.stamp["format"] == 1
    schema = (FIRST_SCHEMAS if first else SCHEMAS)[task.part.table]
    if task.part.group is None:
        return encode(schema.empty_table(), task.stamp)
    if task.part.table == "trains" and not first:
        _keep_freed_memory()
        return encode_trains(train_rows.train_table(train_columns(task.shard)), schema, task.stamp)
    return encode(_rows(task).select(schema.names), task.stamp)


@cache
def _keep_freed_memory() -> None:
    """Once it has freed a block this large, glibc reuses smaller ones and saves the page faults."""
    np.empty(31 << 20, np.uint8)


def _rows(task: FileTask) -> pa.Table:
    if task.part.table == "trains":
        return train_rows.train_rows(task.shard)
    if task.part.table == "mechanisms":
        return mechanism_rows.mechanism_rows(task.shard)
    if task.part.table == "drives":
        return drive_rows.drive_rows(task.shard)
    return designs.design_rows(task.shard, task.teeth)
