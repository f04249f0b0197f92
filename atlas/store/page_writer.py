"""Write the `trains` table as Parquet, several times faster than pyarrow does.

pyarrow hashes and encodes each of a train's fifty link numbers in turn, which takes longer than to
find and label the train. These columns have so regular a shape that NumPy lays out whole pages at
once. The file is ordinary Parquet: one Zstandard page with a checksum for each column of each row
group. Only these columns are covered: strings of one length, strings from a short dictionary,
flags, integers, and lists, never empty, of numbers under 16.
"""

import base64
import math
import zlib
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from atlas.store.thrift import Long, encode_struct, varint

# Parquet's numbers for its types, repetitions, annotations, encodings, kinds of page and codec.
_BOOLEAN, _INT32, _INT64, _BYTE_ARRAY = 0, 1, 2, 6
_OPTIONAL, _REPEATED = 1, 2
_UTF8, _LIST, _INT_8 = 0, 3, 15
_PLAIN, _RLE, _RLE_DICTIONARY = 0, 3, 8
_DATA_PAGE, _DICTIONARY_PAGE = 0, 2
_ZSTD = 6
_MAGIC = b"PAR1"
_TYPES = {pa.bool_(): _BOOLEAN, pa.int64(): _INT64, pa.string(): _BYTE_ARRAY}
_ANNOTATIONS = {pa.int8(): _INT_8, pa.string(): _UTF8}

Struct = dict[int, Any]


class _Column(NamedTuple):
    """The pages of one column in one row group."""

    values: int
    data: bytes | bytearray
    dictionary: tuple[int, bytes] | None = None  # its entries, counted and written out
    extremes: tuple[bytes, bytes] | None = None


def write_pages(
    rows: pa.Table, schema: pa.Schema, metadata: Mapping[str, bytes], group_size: int
) -> bytearray:
    """A file with this schema. In `rows`, strings may have a dictionary, and lists a fixed size."""
    file, groups = bytearray(_MAGIC), []
    for batch in filter(len, rows.to_batches(group_size)):
        chunks = [_append(file, field, _column(batch[field.name])) for field in schema]
        size = sum(chunk[3][6] for chunk in chunks)
        groups.append({1: chunks, 2: Long(size), 3: Long(len(batch))})
    pairs = {**(schema.metadata or {}), **metadata}
    pairs["ARROW:schema"] = base64.b64encode(schema.serialize())
    elements = [element for field in schema for element in _elements(field.name, field.type)]
    footer = {
        1: 2,
        2: [{4: "schema", 5: len(schema)}, *elements],
        3: Long(len(rows)),
        4: groups,
        5: [{1: key, 2: value} for key, value in pairs.items()],
        6: "gearatlas",
        7: [{1: {}}] * len(schema),  # each column is ordered as its type is
    }
    written = encode_struct(footer)
    file += written + len(written).to_bytes(4, "little") + _MAGIC
    return file


def _elements(name: str, kind: pa.DataType) -> Iterator[Struct]:
    """A column's nodes in the schema, from the outermost to the one that holds values."""
    if pa.types.is_list(kind):
        yield {3: _OPTIONAL, 4: name, 5: 1, 6: _LIST}
        yield {3: _REPEATED, 4: "list", 5: 1}
        yield from _elements("element", kind.value_type)
    else:
        yield {1: _TYPES.get(kind, _INT32), 3: _OPTIONAL, 4: name, 6: _ANNOTATIONS.get(kind)}


def _append(file: bytearray, field: pa.Field, column: _Column) -> Struct:
    """Add a column's pages to the file. Returns its entry in the footer."""
    start, size, encoding = len(file), 0, _PLAIN
    if column.dictionary:
        entries, content = column.dictionary
        size += _append_page(file, _DICTIONARY_PAGE, content, {7: {1: entries, 2: _PLAIN}})
        encoding = _RLE_DICTIONARY
    data_start = len(file)
    header = {5: {1: column.values, 2: encoding, 3: _RLE, 4: _RLE}}
    size += _append_page(file, _DATA_PAGE, column.data, header)
    path = list(_elements(field.name, field.type))
    about = {
        1: path[-1][1],
        2: sorted({_PLAIN, _RLE, encoding}),
        3: [element[4] for element in path],
        4: _ZSTD,
        5: Long(column.values),
        6: Long(size),
        7: Long(len(file) - start),
        9: Long(data_start),
        11: Long(start) if column.dictionary else None,
        12: column.extremes and {3: Long(0), 5: column.extremes[1], 6: column.extremes[0]},
    }
    return {2: Long(0), 3: about}


def _append_page(file: bytearray, kind: int, content: bytes | bytearray, header: Struct) -> int:
    """Returns the size that the page would have without compression."""
    packed = pa.Codec("zstd", 1).compress(content, asbytes=True)
    checksum = (zlib.crc32(packed) ^ 1 << 31) - (1 << 31)  # as a signed number
    written = encode_struct({1: kind, 2: len(content), 3: len(packed), 4: checksum} | header)
    file += written
    file += packed
    return len(written) + len(content)


def _column(array: pa.Array) -> _Column:
    if pa.types.is_fixed_size_list(array.type):
        return _even_lists(array)
    if pa.types.is_list(array.type):
        return _lists(array)
    if pa.types.is_dictionary(array.type):
        return _from_dictionary(array)
    if pa.types.is_integer(array.type):
        return _integers(array.to_numpy())
    count = len(array)
    if pa.types.is_string(array.type):
        offsets = np.frombuffer(array.buffers()[1], np.int32)[array.offset :]
        width = int(offsets[1] - offsets[0])
        if (np.diff(offsets[: count + 1]) != width).any():
            raise ValueError("strings of several lengths need a dictionary")
        text = np.frombuffer(array.buffers()[2], f"V{width}", count, int(offsets[0]))
        return _Column(count, _strings(text))
    return _Column(count, _all_at_level(1, count) + _packed(_flags(array), 1).tobytes())


def _flags(array: pa.BooleanArray) -> np.ndarray:
    bits = np.unpackbits(np.frombuffer(array.buffers()[1], np.uint8), bitorder="little")
    return bits[array.offset : array.offset + len(array)]


def _strings(text: np.ndarray) -> bytearray:
    """The page is filled in place, as ids are most of a file."""
    present, kind = _all_at_level(1, len(text)), np.dtype([("length", "<i4"), ("text", text.dtype)])
    page = bytearray(len(present) + len(text) * kind.itemsize)
    page[: len(present)] = present
    values = np.frombuffer(page, kind, offset=len(present))
    values["length"], values["text"] = text.itemsize, text
    return page


def _integers(values: np.ndarray) -> _Column:
    """Small numbers are their own places in a dictionary, and so take a byte each."""
    stored = "<i8" if values.itemsize == 8 else "<i4"
    least, most = int(values.min()), int(values.max())
    extremes = np.array(least, stored).tobytes(), np.array(most, stored).tobytes()
    present = _all_at_level(1, len(values))
    if least < 0 or most > 255:
        return _Column(len(values), present + values.astype(stored).tobytes(), None, extremes)
    dictionary = most + 1, np.arange(most + 1, dtype=stored).tobytes()
    return _Column(len(values), present + b"\x08" + _run(values, 8), dictionary, extremes)


def _from_dictionary(array: pa.DictionaryArray) -> _Column:
    words = [word.encode() for word in array.dictionary.to_pylist()]
    entries = b"".join(len(word).to_bytes(4, "little") + word for word in words)
    present = _sized(_run(_flags(array.is_valid()), 1))
    data = present + b"\x08" + _run(array.indices.drop_null().to_numpy(), 8)
    return _Column(len(array), data, (len(words), entries))


def _lists(array: pa.ListArray) -> _Column:
    """A value's repetition level is the depth of the innermost list that it does not begin."""
    starts = []
    while pa.types.is_list(array.type):
        offsets = array.offsets.to_numpy()
        starts.append(np.subtract(offsets[:-1], offsets[0], dtype=np.intp))
        array = array.flatten()
    depth, count = len(starts), len(array)
    levels, firsts = np.full(count, depth, np.uint8), None
    for level in reversed(range(depth)):
        firsts = starts[level] if firsts is None else firsts.take(starts[level])
        levels[firsts] = level
    return _nested(array, _run(levels, depth.bit_length()), depth)


def _even_lists(array: pa.FixedSizeListArray) -> _Column:
    """Every row has the same repetition levels, so those of eight rows are packed and repeated."""
    widths = []
    while pa.types.is_fixed_size_list(array.type):
        widths.append(array.type.list_size)
        array = array.flatten()
    depth, levels = len(widths), np.empty((8, *widths), np.uint8)
    for level in range(depth, -1, -1):
        levels.reshape(-1, math.prod(widths[level:]))[:, 0] = level
    groups, bits = -(-len(array) // 8), depth.bit_length()
    pattern = _packed(levels.ravel(), bits).tobytes()
    packed = (pattern * (groups * bits // len(pattern) + 1))[: groups * bits]
    return _nested(array, varint(groups << 1 | 1) + packed, depth)


def _nested(values: pa.Array, repetitions: bytes, depth: int) -> _Column:
    data = _sized(repetitions) + _all_at_level(2 * depth + 1, len(values))
    data += b"\x04" + _run(values.to_numpy(), 4)
    return _Column(len(values), data, (16, np.arange(16, dtype="<i4").tobytes()))


def _all_at_level(level: int, count: int) -> bytes:
    return _sized(varint(count << 1) + bytes([level]))


def _sized(data: bytes) -> bytes:
    return len(data).to_bytes(4, "little") + data


def _run(values: np.ndarray, bits: int) -> bytes:
    """One run of bit-packed values, in groups of eight."""
    return varint(-(-len(values) // 8) << 1 | 1) + _packed(values, bits).tobytes()


def _packed(values: np.ndarray, bits: int) -> np.ndarray:
    """Values of 1, 2, 4 or 8 bits, from the low end of each byte up."""
    packed = np.zeros(-(-len(values) // 8) * 8, np.uint8)
    packed[: len(values)] = values
    while bits < 8:
        pairs = packed.view("<u2")
        packed, bits = (pairs | pairs >> 8 - bits).astype(np.uint8), 2 * bits
    return packed
