"""The records of `gearbox`'s own options."""

from atlas.commands.gearbox.refusals import MOST_SEARCHED_GEARS
from atlas.commands.gearbox.shares import BEARING_SHARES
from atlas.commands.gearbox.wanted import read_basic_ratio
from atlas.commands.options import CHOICE, FILE, FLAG, WHOLE, Kind, Option, by_flag
from atlas.commands.options.duty import TORQUE
from atlas.commands.options.search import (
    MAX_DIAMETER,
    MIN_EFFICIENCY,
    PLANET_COUNT,
    TOLERANCE,
    TOP,
    limit_options,
)
from atlas.commands.options.teeth import MODEL
from atlas.files.values import parse_exact, parse_whole, shown
from enumerate.errors import InputError
from enumerate.levers.limits import MOST_GEARS
from kinematics.gearboxes.limits import LIMITS
from kinematics.gearboxes.spec import MAX_GEARS, RANKS

MOST_TOOTH_CHOICES = 50_000  # that --top 0 lists of a given layout, which can have billions


def _speeds(value: object, option: Option) -> int:
    if not option.low <= (count := parse_exact(value, option.flag)) <= option.high:
        raise InputError(
            f"{option.flag}: must be from 2 to {option.high}, or 1 with --reverse, "
            f"not {shown(count)}"
        )
    return parse_whole(count, option.flag, 1, MAX_GEARS)


# These are read together, by `read_wanted`.
_RANGE = Kind(None, "RANGE", "range")
WANTED = (
    Option(
        "ratios",
        "The wanted ratios or their ranges, reverse negative: 2.8..3.2,1.5,1,-2.5.",
        Kind(None, "LIST", "str or iterable of numbers"),
        more=f"A ratio is input speed over output speed. Give 2 to {MOST_SEARCHED_GEARS} of them, "
        f"or with --layout up to {MAX_GEARS}, in any order. The gears are named R, 1, 2 and so on.",
    ),
    Option(
        "speeds",
        "The number of forward gears, in place of their ratios. 1 needs --reverse.",
        WHOLE._replace(parse=_speeds),
        low=1,
        high=MOST_SEARCHED_GEARS,
    ),
    Option("first", "With --speeds: first gear's ratio.", _RANGE, between=".."),
    Option("spread", "First gear's ratio over top gear's.", _RANGE, between=".."),
    Option(
        "steps",
        "Each gear's ratio over the next one's.",
        _RANGE._replace(type_text="range or list of ranges"),
        default_text="any, or 1.1..2 with --speeds",
        more="Give one range for all steps, or a list with one for each. The default widens if the "
        "spread needs that, and the output states it.",
    ),
    Option("falling_steps", "No step is larger than the one before it.", FLAG),
    Option(
        "reverse",
        "The size of a reverse gear's ratio.",
        _RANGE,
        default_text="no reverse",
        between="..",
    ),
    Option(
        "final_drive",
        "A further reduction that the ratios include. If it is free, only the steps count.",
        _RANGE._replace(type_text='range or "free"'),
        more="It does not change which gears are forward, and its teeth and losses are left out.",
        between="..",
    ),
)
MAX_ELEMENTS = Option(
    "max_elements",
    "Most clutches and brakes, counted together.",
    WHOLE,
    low=1,
    high=max(map(max, MOST_GEARS.values())),
    default_text="6, or 5 with four sets",
    more="The limits for one to four sets are 8, 8, 7 and 6.",
)
OWN_OPTIONS = (
    *WANTED,
    Option(
        "layout",
        "Keep this train file's sets, elements and shift table, and search only its teeth.",
        Kind(None, "FILE", "path, str, dict or Gearbox"),
        more="A transmission id, or its row, keeps only the lever layout: the kinds of set, the "
        "places of the clutches and the shift table are searched too.",
    ),
    Option(
        "fix",
        "With --layout: keep a wheel's teeth, as in S1, or set them, as in R2=85.",
        Kind(None, "WHEEL[=N]", "str, list of str or dict"),
        repeated=True,
    ),
    TOLERANCE.but(more="It holds for a ratio that is given as one number."),
    Option(
        "sets",
        "Use exactly so many planetary sets.",
        WHOLE,
        low=1,
        high=max(MOST_GEARS),
        default_text="the fewest that will do",
        more="With --torque it goes past two only if the ratios need more.",
    ),
    MAX_ELEMENTS,
    PLANET_COUNT.but(more="In a set with meshing planets, it counts the pairs."),
    Option(
        "rank",
        "The order of the designs: elements, shifts, merit, error, diameter, efficiency, "
        "planet-speed or element-torque. pareto lists all that no other beats in every way.",
        CHOICE,
        choices=tuple(RANKS),
        differs="a gearbox has figures that a reducer lacks",
    ),
    TOP.but(
        help="How many families to list. 0 lists every layout.",
        more=f"With --layout, 0 lists up to {MOST_TOOTH_CHOICES:,} choices of teeth.",
    ),
    Option(
        "placings", "After each design, list the other places that its clutches could have.", FLAG
    ),
    Option(
        "basic_ratio",
        "Ring teeth over sun teeth, in every set: 1.5..4.",
        _RANGE._replace(parse=by_flag(read_basic_ratio)),
        more="A range below 1 is taken as sun over ring.",
        between="..",
    ),
    MAX_DIAMETER.but(help="Largest pitch diameter of a ring, in modules.", metavar="MODULES"),
    MIN_EFFICIENCY.but(
        help="Least efficiency of every gear, such as 95%. With --torque, as it runs."
    ),
    *(option.but(metavar="TIMES") for option in limit_options(LIMITS)),
    Option(
        "single_swap",
        "Each shift to the next gear swaps one element.",
        FLAG,
        more="That allows no double shift between neighbouring forward gears.",
    ),
    Option(
        "inline",
        "Input and output at opposite ends of the axis.",
        FLAG,
        more="Only layouts whose shafts nest in that way are allowed.",
    ),
    MODEL.but(
        more="pitch lists layouts and not families, and uses the error in place of the merit."
    ),
    TORQUE.but(
        help="Size each set for its worst gear at this input torque, and weigh it.",
        more=f"Only designs that run are then listed. {TORQUE.more}",
    ),
    BEARING_SHARES,
    Option("checkpoint", "Keep progress in this file, not in the cache folder.", FILE),
)
