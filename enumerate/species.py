"""Lévai's species of planetary train, told from the graph alone."""

from enumerate.train import Train

# Where several axes could be the main one, the species that comes first here wins.
SPECIES = ("elementary", "simple", "linked", "incorporated", "satellite-and-planet", "other")
ELEMENTARY, SIMPLE, LINKED, INCORPORATED, SATELLITE, OTHER = range(len(SPECIES))


def species(train: Train) -> str:
    """The species of a train, seen from an axis with the most links.

    >>> species(Train(axes=((0, 1, 2), (0, 3)), meshes=((1, 3), (2, 3))))
    'simple'
    """
    return SPECIES[min((_seen_from(train, set(axis)) for axis in train.main_axes), default=OTHER)]


def _seen_from(train: Train, central: set[int]) -> int:
    near = central.union(*map(train.coaxial, central))
    if len(near) < train.links:
        with_satellites = near.union(*map(train.coaxial, near))
        return SATELLITE if len(with_satellites) == train.links else OTHER
    wheels = [
        sum(not central.isdisjoint(mesh) and not group.isdisjoint(mesh) for mesh in train.meshes)
        for group in _planet_groups(train, near - central)
    ]
    if wheels == [1]:
        return ELEMENTARY
    if min(wheels, default=0) < 2:
        return OTHER
    if max(wheels) > 2:
        return INCORPORATED
    return SIMPLE if len(wheels) == 1 else LINKED


def _planet_groups(train: Train, planets: set[int]) -> set[frozenset[int]]:
    """The planets, grouped by their meshes with each other."""
    group = {planet: frozenset([planet]) for planet in planets}
    for a, b in train.meshes:
        if a in planets and b in planets:
            joined = group[a] | group[b]
            group.update(dict.fromkeys(joined, joined))
    return set(group.values())
