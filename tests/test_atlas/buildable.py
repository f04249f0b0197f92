"""What `analyze` must say of any design that a search returns."""

import atlas

# Remarks on quality, which the searches leave to the designer.
_ADVICE = ("undercut", "common factor", "circulating power", "self-locking")


def assert_passes_analyze(train):
    """Return the design's only gear."""
    analysis = atlas.analyze(train)
    assert [warning for warning in analysis.warnings if not warning.startswith(_ADVICE)] == []
    (gear,) = analysis.gears
    return gear
