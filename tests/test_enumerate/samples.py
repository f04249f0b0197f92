"""Trains that several test modules use."""

from functools import cache

from enumerate.generate import trains
from enumerate.train import Train

SIMPLE = Train(axes=((0, 1, 2), (0, 3)), meshes=((1, 3), (2, 3)))
# Amaral's numbering, from equation 4.6.
GM_440 = Train(
    axes=((0, 1, 2, 3), (0, 5), (1, 4)),
    meshes=((0, 4), (3, 4), (1, 5), (2, 5)),
    names=("A1B2", "B1A2", "S2", "S1", "P1", "P2"),
)


@cache
def all_trains(links, dof=1):
    return list(trains(links, dof))


def shuffled(train, rng):
    """The same train with its links, axes and meshes in another order."""
    numbers = rng.sample(range(train.links), train.links)

    def mixed(groups):
        moved = [rng.sample([numbers[link] for link in group], len(group)) for group in groups]
        return rng.sample(moved, len(moved))

    return Train(mixed(train.axes), mixed(train.meshes))


def ring_of_sets(sets):
    """Simple sets in a closed chain, the ring of each being the sun of the next."""
    axes = [tuple(range(2 * sets))] + [(sets + i, 2 * sets + i) for i in range(sets)]
    meshes = [(link % sets, 2 * sets + i) for i in range(sets) for link in (i, i + 1)]
    return Train(axes, meshes)


def stepped_planet(wheels):
    """One planet that meshes with this many central links."""
    planet = wheels + 1
    return Train((range(planet), (0, planet)), [(link, planet) for link in range(1, planet)])
