"""The half-section stick diagram.

`cluster` arranges the planets of one carrier in rows and mesh planes. `stations` lists those
clusters and the shift elements, each with the ports where links reach it. `sweep` orders the
stations along the axis and nests the links, as often as `routing` asks. `wiring` turns that into
tracks and nets, `heights` and `lanes` give them coordinates, and `symbols` and `diagram` draw them.
"""
