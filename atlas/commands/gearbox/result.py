"""The result of `gearbox`."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from atlas.commands.gearbox.design import GearboxDesign
from atlas.commands.gearbox.refusals import parts_of
from atlas.commands.gearbox.tables import design_blocks, ranking_blocks, request_of
from atlas.commands.running import FIGURES
from atlas.commands.searched import Searched
from atlas.files.values import parse_choice
from atlas.result import (
    Block,
    DataFrame,
    Paragraph,
    SearchResult,
    data_frame,
    json_fields,
    saved_blocks,
    warning_blocks,
)
from kinematics.gearboxes.spec import GearboxSpec, gear_names
from kinematics.mesh.involute import InvoluteModel

_FIGURES = (
    "error",
    "diameter",
    "efficiency",
    "planet_speed",
    "element_torque",
    "planet_rows",
    "double_shifts",
    "inline",
    "layout",
)
_MORE_FIGURES: tuple[str, ...] = (
    "merit",
    "mean_loss",
    "drag",
    "bypasses",
    "family",
    "other_placings",
)
_MORE_FIGURES += ("mass_kg", "outer_diameter_mm", "length_mm")
_GEAR_FIGURES: tuple[str, ...] = ("error", "efficiency", "planet_speed", "element_torque", "drag")
_GEAR_FIGURES += ("running_efficiency",)
_LAST_FIGURES = (*FIGURES, "carrier_speed")
_INDENTED_DESIGNS = 100


@dataclass(frozen=True, repr=False)
class GearboxResult(Searched, SearchResult):
    """Gearboxes for the wanted ratios.

    Attributes
    ----------
    ratios : tuple of Fraction
        The wanted ratios in gear order: the reverse gears, and then the forward ones from first up.
        For a range this is its middle, and for a gear that only steps limit it is a mere guide.
    tolerance : Fraction
        The largest relative error allowed in a ratio.
    sets : int
        The last number of planetary sets that was tried. No design has more.
    max_elements : int
        The most clutches and brakes allowed.
    rank : str
        The order of the designs.
    complete : bool
        True if no design in the space searched ranks above those listed.
    designs : tuple of GearboxDesign
        Best first: one for each of what `listing` names.
    reason : str or None
        Why there is no design, if there is none.
    warnings : tuple of str
        Why the search is not complete, if it is not.
    saved : tuple of Path
        The train file that `save` wrote for each design.
    request : str
        The requirements in words, with any that were assumed.
    command : str
        The command line that repeats the search, with every option that was given.
    assumptions : tuple of str
        What the figures rest on, in words.
    listing : str
        What the designs differ in: "families", "layouts", "teeth", or "front" for a Pareto front.
    model : str
        "involute" or "pitch".
    friction : float or None
        The coefficient of friction that the involute model assumes.
    notes : tuple of str
        What to know before building, such as which rings no shaper cutter fits.
    """

    ratios: tuple[Fraction, ...]
    tolerance: Fraction
    sets: int
    max_elements: int
    rank: str
    complete: bool
    designs: tuple[GearboxDesign, ...]
    reason: str | None
    warnings: tuple[str, ...]
    saved: tuple[Path, ...] = ()
    listing: str = "layouts"
    model: str = "pitch"
    friction: float | None = None
    notes: tuple[str, ...] = ()

    @classmethod
    def empty(cls, spec: GearboxSpec, reason: str | None) -> GearboxResult:
        """The result of a complete search for the spec, with no designs."""
        space = spec.ratios, spec.tolerance, spec.sets, spec.max_elements, spec.rank
        result = cls(*space, True, (), reason, (), request=request_of(spec), listing=spec.listing)
        if isinstance(spec.model, InvoluteModel):
            return replace(result, model="involute", friction=spec.model.friction)
        return result

    @property
    def statement(self) -> dict[str, Any]:
        return super().statement | json_fields(self, "notes")

    def blocks(self) -> Iterator[Block]:
        yield Paragraph(f"Wanted: {self.request}.", 2)
        if self.designs:
            yield from ranking_blocks(self.designs, self.rank, self.listing, self.friction)
            yield from map(Paragraph, self.notes)
            yield from design_blocks(self.designs[0])
            yield from saved_blocks(self.saved) or [
                "--save DIR writes every design as a train file."
            ]
        else:
            yield Paragraph(f"No design: {self.reason}.")
        yield from map(Paragraph, self.assumptions)
        yield from warning_blocks(self.warnings)
        scope = f" for {parts_of(self.sets, self.max_elements)}" * (
            not self.designs and self.listing != "teeth"
        )
        yield f"The search was {f'complete{scope}' if self.complete else 'not complete'}."

    def to_dict(self) -> dict[str, Any]:
        return self._summary() | {"designs": [_entry(design) for design in self.designs]}

    def _json_lines(self) -> Iterator[str]:
        """A long list has a line for each design, and is never all in memory at once."""
        if len(self.designs) <= _INDENTED_DESIGNS:
            yield from super()._json_lines()
            return
        yield json.dumps(self._summary()).removesuffix("}") + ', "designs": ['
        for number, design in enumerate(self.designs, 1):
            yield json.dumps(_entry(design), allow_nan=False) + "," * (number < len(self.designs))
        yield "]}"

    def _summary(self) -> dict[str, Any]:
        names = (one.name for one in fields(self) if one.name != "designs")
        return json_fields(self, *names) | {"tolerance": float(self.tolerance)}

    def to_frame(self, table: str = "designs") -> DataFrame:
        """A row for each of the `designs`, or for each of their `gears`."""
        numbered = list(enumerate(self.designs, 1))
        if parse_choice(table, "table", ("designs", "gears")) == "gears":
            rows = [
                [number, gear.name, " ".join(gear.engaged), float(gear.target), float(gear.ratio)]
                + [getattr(gear, figure) for figure in _GEAR_FIGURES]
                for number, design in numbered
                for gear in design.gears
            ]
            columns = ["design", "gear", "engaged", "target", "ratio", *_GEAR_FIGURES]
            return self._stating(data_frame(rows, columns=columns))
        rows = [
            [number, " ".join(one.teeth for one in design.sets), len(design.elements)]
            + [getattr(design, figure) for figure in _FIGURES]
            + [bool(design.ravigneaux), *(float(gear.ratio) for gear in design.gears)]
            + [*(gear.efficiency for gear in design.gears), json.dumps(design.train)]
            + [getattr(design, figure) for figure in _MORE_FIGURES]
            + [float(design.spread), float(design.final_drive)]
            + [_in_a_cell(getattr(design, figure)) for figure in _LAST_FIGURES]
            for number, design in numbered
        ]
        names = gear_names(self.ratios)
        by_gear = [f"{figure}_{name}" for figure in ("ratio", "efficiency") for name in names]
        columns = ["design", "teeth", "elements", *_FIGURES, "ravigneaux", *by_gear, "train"]
        columns += [*_MORE_FIGURES, "spread", "final_drive", *_LAST_FIGURES]
        return self._stating(data_frame(rows, columns=columns))

    def _caption(self) -> str:
        kind = self.listing if self.listing in ("layouts", "families") else "designs"
        found = self.reason or f"{len(self.designs)} {kind} of {self.sets} sets, by {self.rank}"
        return f"{found}; {'complete' if self.complete else 'not complete'}"


def _in_a_cell(figure: object) -> object:
    return json.dumps(figure) if isinstance(figure, dict) else figure


def _entry(design: GearboxDesign) -> dict[str, Any]:
    keys = "name", "engaged", "target", "ratio", *_GEAR_FIGURES
    exact = "steps", "spread", "final_drive"
    return json_fields(design, *_FIGURES, "ravigneaux", *_MORE_FIGURES, *exact, *_LAST_FIGURES) | {
        "elements": len(design.elements),
        "gears": [json_fields(gear, *keys) for gear in design.gears],
        "train": design.train,
    }
