"""The saved progress of a gearbox search, from which the same search resumes."""

import hashlib
import json
import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any

from atlas.files.writing import check_writable, write_text
from atlas.progress import notice
from enumerate.errors import InputError
from kinematics.gearboxes.layout import ConnectedSet, GearboxCandidate, GearboxLayout
from kinematics.gearboxes.search.placings import Suspect
from kinematics.gearboxes.spec import GearboxSpec

_HEADING = "gearatlas gearbox checkpoint"
_FORMAT = 7  # shards are saved by number, so any change to their plan needs a new one


@dataclass
class Progress:
    """What a search has done and found."""

    done: set[tuple[int, int]] = field(default_factory=set)  # sets, shard number
    candidates: list[GearboxCandidate] = field(default_factory=list)
    exhaustive: bool = True
    unmatched: set[tuple[int, int]] = field(default_factory=set)  # shards in which nothing matched
    suspects: set[Suspect] = field(default_factory=set)


class Checkpoint:
    """A file of progress: the one named, or else one in the cache folder, kept only till the end.

    Its first line names the search, its second is a checksum, and the rest is JSON.
    """

    def __init__(self, specs: Sequence[GearboxSpec], path: str | os.PathLike[str] | None) -> None:
        # Sets are saved as places in their table, which depends on the release and the options.
        search = _digest(repr((version("gearatlas"), _FORMAT, list(specs))))
        self._heading = f"{_HEADING} {search}"
        self.named = path is not None
        self.path = _cache() / f"gearbox-{search}.txt" if path is None else check_writable(path)
        self._failed = False

    def load(self) -> Progress:
        """The progress saved so far. A named file that holds anything else is refused."""
        try:
            return self._read()
        except FileNotFoundError:
            return Progress()
        except (OSError, ValueError) as error:
            if not self.named:
                return Progress()
            cause = getattr(error, "strerror", None) or error
            raise InputError(f"{self.path}: {cause}; give --checkpoint another name") from None

    def save(self, progress: Progress) -> None:
        """Write the progress. Failing to is no reason to lose the search."""
        sets: tuple[set, ...] = progress.done, progress.unmatched, progress.suspects
        body = json.dumps([progress.candidates, progress.exhaustive, *([*one] for one in sets)])
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            write_text(self.path, f"{self._heading}\n{_digest(body)}\n{body}")
        except (OSError, InputError) as error:
            if not self._failed:
                notice(f"This search cannot be resumed if it is interrupted: {error}")
            self._failed = True

    def finish(self, progress: Progress) -> None:
        """The search has ended."""
        if self.named:
            self.save(progress)
        else:
            with suppress(OSError):
                self.path.unlink()

    def _read(self) -> Progress:
        with self.path.open(encoding="utf-8", errors="replace") as stream:
            heading = stream.readline(200).strip()
            if not heading.startswith(_HEADING):
                raise ValueError("is not a checkpoint")
            if heading != self._heading:
                raise ValueError(
                    "is the checkpoint of a search with other options or another release"
                )
            checksum, body = stream.readline(200).strip(), stream.read()
        if checksum != _digest(body):
            raise ValueError("the checkpoint is damaged")
        candidates, exhaustive, done, unmatched, suspects = _frozen(json.loads(body))
        found = [_candidate(*row) for row in candidates]
        return Progress(set(done), found, exhaustive, set(unmatched), set(suspects))


def _frozen(value: Any) -> Any:
    """The value with tuples for its lists."""
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def _candidate(key: tuple, layout: tuple, *rest: tuple) -> GearboxCandidate:
    sets, elements = layout
    return GearboxCandidate(
        key, GearboxLayout(tuple(map(ConnectedSet._make, sets)), elements), *rest
    )


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:20]


def _cache() -> Path:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser(os.path.join("~", ".cache"))
    return Path(home) / "gearatlas"
