"""Run the search for a spec, and describe what it finds."""

from collections.abc import Iterator
from fractions import Fraction

from atlas.commands.assumptions import of_duty, of_teeth
from atlas.commands.cutters import narrow_ring_notes, undercut_warnings
from atlas.commands.reducer.designs import describe, describe_miss
from atlas.commands.reducer.options import LINKS, MAX_TOP, ListLengths
from atlas.commands.reducer.result import ReducerResult, ratio_in_words
from atlas.commands.running import running_warnings
from atlas.commands.time_limit import TimeLimit
from atlas.commands.warm_up import compiling_ahead
from atlas.progress import announce_compilation, progress_bar
from kinematics.mesh.model import SoundLimits
from kinematics.rating.sizing import Sizing
from kinematics.reducers.find import find_reducers, load_kernels
from kinematics.reducers.misses import nearest_misses
from kinematics.reducers.spec import Reducer, ReducerSpec


def search(
    spec: ReducerSpec,
    rank: str,
    lengths: ListLengths,
    seconds: float,
    threads: int,
    *,
    saved: bool = False,
) -> ReducerResult:
    """Search for at most `seconds`, not counting a first run's compilation."""
    spare_core = spec.model is not None and threads > 1
    apart = "fit" if spec.duty is None else "products"
    with announce_compilation(), compiling_ahead(apart, wanted=spare_core) as wait:
        load_kernels(spec, wait)
        limit = TimeLimit(seconds, saved=saved)
        with progress_bar("Searching", 1) as advance:
            found, picks, complete = find_reducers(
                spec,
                rank,
                lengths.wanted,
                lengths.of_each,
                threads=threads,
                seconds=seconds,
                each=limit.each,
                advance=advance,
            )
        misses = [] if found else nearest_misses(spec, threads, limit.deadline.left)
        wanted = found[: lengths.top or MAX_TOP]
        designs = limit.listed(describe(one, spec) for one in wanted)
        picked = {name: describe(one, spec) for name, one in picks.items()}
        narrow = narrow_ring_notes(designs, picked) if spec.model else ()
        return ReducerResult(
            target=spec.ratio,
            rank=rank,
            complete=complete and not limit.is_cut,
            designs=tuple(designs),
            misses=tuple(describe_miss(miss, spec) for miss in misses),
            warnings=(
                *_warnings(spec, complete, len(wanted), len(found)),
                *limit.warnings(len(designs), len(wanted)),
                *running_warnings(_sizings(picks, wanted)),
                *undercut_warnings([*designs, *picked.values()], spec.model),
            ),
            model="pitch" if spec.model is None else "involute",
            picks=picked,
            request=_request(spec),
            ratio_range=_ratio_range(spec),
            assumptions=(*_assumptions(spec), *narrow),
        )


def _sizings(picks: dict[str, Reducer], listed: list[Reducer]) -> dict[str, Sizing | None]:
    named = {f"the {name.replace('_', ' ')}": one.sizing for name, one in picks.items()}
    return named | {f"row {number}": one.sizing for number, one in enumerate(listed, 1)}


def _request(spec: ReducerSpec) -> str:
    ratio = ratio_in_words(spec.ratio, _ratio_range(spec))
    parts = [ratio + f" within {float(100 * spec.tolerance):g}%" * (not spec.span)]
    parts += ["turning either way"] * spec.either_sign
    parts += [f"{spec.input} in"] * bool(spec.input) + [f"{spec.output} out"] * bool(spec.output)
    return ", ".join([*parts, *(f"with {_wheel(teeth)}" for teeth in spec.fixed_teeth)])


def _ratio_range(spec: ReducerSpec) -> tuple[Fraction, Fraction] | None:
    sign = 1 if spec.ratio > 0 else -1
    return (sign * spec.ends[0], sign * spec.ends[1]) if spec.span else None


def _wheel(teeth: int) -> str:
    return f"a {'ring' if teeth < 0 else 'sun'} of {abs(teeth)} teeth"


def _space(spec: ReducerSpec) -> str:
    """What "no design exists" and "smallest" are claimed for."""
    rules = spec.rules
    extra = set(map(abs, spec.fixed_teeth)) if rules.stock else set()
    teeth = [count for count in rules.teeth if count not in extra] or rules.teeth
    counts = f"{teeth[0]} to {teeth[-1]} teeth"
    counts += " as stocked" * (
        len({*rules.teeth} & {*range(teeth[0], teeth[-1])}) < teeth[-1] - teeth[0]
    )
    layouts = [
        name for name, links in LINKS.items() if name in spec.families and links <= spec.max_links
    ]
    planets = " to ".join(map(str, dict.fromkeys(rules.planets)))
    alike = "" if rules.clocked else "identical, "
    spaced = "one planet" if planets == "1" else f"{planets} {alike}equally spaced planets"
    distances = (
        f"centre distances within --shift {rules.shift}"
        if rules.shift
        else "equal unshifted centre distances"
    )
    return (
        f"The space searched is the layout{'s' * (len(layouts) > 1)} {', '.join(layouts)}, with "
        f"{counts}, {spaced} and {distances}."
    )


def _warnings(spec: ReducerSpec, complete: bool, listed: int, found: int) -> Iterator[str]:
    if not complete:
        yield (
            "the search was cut short, so better designs may exist; "
            "raise --time-limit, or narrow --max-teeth, --max-links or --layouts"
        )
    if found > listed:
        yield f"only the first {listed:,} designs are listed; more exist"
    if spec.model and listed and any(map(float.__lt__, spec.model.limits, SoundLimits())):
        yield "the limits of soundness are eased, so analyze may warn of these teeth"


def _assumptions(spec: ReducerSpec) -> Iterator[str]:
    yield _space(spec)
    yield of_teeth(spec.model)
    if (model := spec.model) is None:
        return
    if spec.fixed:
        bored = ". A ring is bored out only where its train file says" * (min(spec.fixed_teeth) < 0)
        module = " Give --module too, or the sizing chooses one." * bool(
            spec.duty and not spec.module_mm
        )
        yield (
            f"The wheels of --fix keep whole tips, however thin, and "
            f"no shift unless one is given{bored}.{module}"
        )
    if spec.self_locking:
        yield (
            f"Each still locks at a friction of {model.friction / 2:g}. Vibration can make any "
            "gear creep, so a load that hangs needs a brake as well."
        )
    elif spec.self_locking is not None:
        yield f"Each can still be driven backwards at a friction of {1.5 * model.friction:g}."
    if spec.duty:
        yield of_duty(spec.duty)
    if "other" in spec.families:
        yield (
            "The search assumes that a better mesh never makes a train less efficient. In the "
            "layout other that can fail where the wheels of a stepped planet nearly cancel."
        )
    kinds = {
        "pairs of meshing planets": spec.largest_pair,
        "planets of three wheels": spec.largest_triple,
    }
    most = min(spec.largest, 3 * spec.rules.teeth[-1])
    if cut := [f"{kind} only up to {size:g}" for kind, size in kinds.items() if size < most]:
        yield f"The search took {' and '.join(cut)} modules across; give --layouts for larger ones."
