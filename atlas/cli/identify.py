"""`gearatlas identify`."""

from textwrap import fill
from typing import Annotated

from typer import Argument

from atlas.cli.options import Json
from atlas.cli.output import TABLE_WIDTH, print_json, print_line, print_table


def command(
    file: Annotated[
        str, Argument(metavar="FILE", help="A train file, a train or drive id, or a Lévai code.")
    ],
    json: Json = False,
) -> None:
    """A train's id in the atlas, its species, and its Lévai type or Sanger group.

    Example: gearatlas identify simpson.toml
    """
    from atlas.commands.identify import identify

    found = identify(file)
    if json:
        print_json(found.to_dict())
        return
    sanger = f"{found.sanger_code}, {found.sanger_dof} DOF with nothing held"
    lines = {
        "train_id": found.train_id or f"none: {found.reason}",
        "drive_id": found.drive_id,
        "rotation graph": found.rotation_graph_id,
        "links": f"{found.links}: {', '.join(found.link_names)}",
        "dof": f"{found.dof} with one link held",
        "class": found.class_,
        "Sanger group": found.sanger_code and sanger,
        "axes": " ".join(f"[{', '.join(axis)}]" for axis in found.axes),
        "meshes": ", ".join("-".join(mesh) for mesh in found.meshes),
    }
    for label, text in lines.items():
        if text:
            print_line(fill(f"{label:16}{text}", TABLE_WIDTH, subsequent_indent=" " * 16))
    if found.parts:
        rows = [
            [part.train_id or "-", part.class_, ", ".join(part.link_names), str(part.dof)]
            for part in found.parts
        ]
        print_line()
        print_table("Parts", ["train_id", "class", "links", "dof"], rows, left=3)
