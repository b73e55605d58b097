"""The process formulas of Hu et al. 2024, and the fixed list from which a derived field names one. No Django."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from process.rules.errors import Invalid

# The shallowest depth that the paper measured after one to four cycles, in µm.
ETCH_DEPTHS_UM = {"horizontal": (7.3, 18.9, 28.5, 35.2), "vertical": (5.4, 13.0, 22.5, 29.1)}
ETCH_ORIENTATION = {"axial": "horizontal", "lateral": "vertical"}
DAMAGE_PER_GRIT = 3.0


def etch_depth_um(cycles: int, orientation: str) -> float:
    """The depth to expect after some cycles. Past the table, each adds a quarter of the four-cycle depth."""
    depths = ETCH_DEPTHS_UM[orientation]
    if cycles < 1:
        raise Invalid("Give a whole number from 1 up.", field="cycles")
    if cycles <= len(depths):
        return depths[cycles - 1]
    return depths[-1] * cycles / len(depths)


def etch_cycles(grit_um: float, orientation: str) -> int:
    """The fewest cycles that are expected to remove three times the grit."""
    depths = ETCH_DEPTHS_UM[orientation]
    needed = rounded(DAMAGE_PER_GRIT * grit_um)
    for cycles, depth in enumerate(depths, 1):
        if depth >= needed:
            return cycles
    return math.ceil(rounded(needed * len(depths) / depths[-1]))


def primer_thickness_um(
    wavelength_nm: float, view_angle_deg: float, fringes_before: float, fringes_after: float
) -> float:
    """The primer's thickness, from the shift of its fringes: t = λ·ΔN·sin θ / 2."""
    return wavelength_nm / 1000 * (fringes_after - fringes_before) * math.sin(math.radians(view_angle_deg)) / 2


def wedge_pct(tilt_deg: float, bondline_mm: float, pad_diameter_mm: float) -> float:
    """The wedge of a tilted pad, Δt = D·tan α, as a share of the bond line."""
    return 100 * pad_diameter_mm * math.tan(math.radians(abs(tilt_deg))) / bondline_mm


def rounded(value: float) -> float:
    """A value without the last bits of binary arithmetic, so that 3 × 6.3 is 18.9 and a value on a bound passes."""
    return float(f"{value:.12g}")


@dataclass(frozen=True)
class Formula:
    """One way to derive a field.

    `compute` takes the inputs by name, and gives a value and a note. An `optional` input may be None.
    """

    inputs: tuple[str, ...]
    compute: Callable[..., tuple[float, str]]
    optional: tuple[str, ...] = ()
    # What it takes beside fields: `pad_kind`, `cure` for the cure so far, or `tries` for its inputs at earlier tries.
    needs: tuple[str, ...] = ()


def _effective_depth(
    depth_um: float | None, cycles: float, pad_kind: str, tries: Iterable[Mapping[str, Any]] = ()
) -> tuple[float, str]:
    """A pad's etch depth: the measured one, or else an estimate from its cycles.

    Until the pad has had another cycle, an estimate does not take the place of a depth that an earlier try measured.
    """
    if depth_um is not None:
        return depth_um, ""
    for earlier in reversed(list(tries)):
        etched_since = earlier["cycles"] and earlier["cycles"] < cycles
        if earlier["depth_um"] is not None and not etched_since:
            return earlier["depth_um"], "measured earlier"
    orientation = ETCH_ORIENTATION[pad_kind]
    estimate = etch_depth_um(int(cycles), orientation)
    if cycles > len(ETCH_DEPTHS_UM[orientation]):
        return estimate, "estimate, extrapolated"
    return estimate, "estimate"


FORMULAS = {
    "etch_depth": Formula(
        ("depth_um", "cycles"), _effective_depth, optional=("depth_um",), needs=("pad_kind", "tries")
    ),
    "primer_thickness": Formula(
        ("wavelength_nm", "view_angle_deg", "fringes_before", "fringes_after"),
        lambda **inputs: (primer_thickness_um(**inputs), ""),
    ),
    "wedge": Formula(("tilt_deg", "bondline_mm", "pad_diameter_mm"), lambda **inputs: (wedge_pct(**inputs), "")),
    "difference": Formula(("after", "before"), lambda after, before: (after - before, "")),
    "ratio": Formula(("numerator", "denominator"), lambda numerator, denominator: (numerator / denominator, "")),
    "cure": Formula(
        ("hours", "min_temperature_c", "max_temperature_c"),
        lambda cure, **reading: cure(**reading),
        optional=("max_temperature_c",),
        needs=("cure",),
    ),
}
