"""How methods, numbers and serials read in a sentence."""

from collections.abc import Sequence

SERIALS_SHOWN = 5
METHOD_NAMES = {
    "hu2024": "Hu et al. 2024",
    "hu2024_eq1": "Hu et al. 2024, Eq. 1 as printed",
    "fleet_normal": "Normal, all pads",
    "fleet_weibull": "Weibull, all pads",
    "fleet_mixes": "Weibull, mixes differ",
    "basis_normal": "Normal basis value",
    "basis_lognormal": "Lognormal basis value",
    "basis_weibull": "Weibull basis value",
    "basis_nonparametric": "Nonparametric basis value",
    "basis_anova": "ANOVA basis value",
}
DISTRIBUTION_NAMES = {"normal": "normal", "lognormal": "lognormal", "weibull": "Weibull"}


def named(*methods: str) -> str:
    """Methods within a sentence. Their names have commas, and so are quoted."""
    return " and ".join(f"“{METHOD_NAMES[method]}”" for method in methods)


def load_noun(load: str) -> str:
    return "tension" if load == "tensile" else load


def counted(count: int, noun: str) -> str:
    """A count with its noun: 1 coupon, 2,214 pads, 3 mixes."""
    if count == 1:
        return f"{count:,} {noun}"
    ending = "es" if noun.endswith("x") else "s"
    return f"{count:,} {noun}{ending}"


def digits(value: float) -> str:
    """Three decimals, as the published limits have, or four significant digits below 1."""
    return f"{value:,.3f}" if 1 <= abs(value) < 1e9 else f"{value:.4g}"


def stress(value_mpa: float) -> str:
    return f"{digits(value_mpa)} MPa"


def percent(share: float) -> str:
    return f"{100 * share:.9g} %"


def signed_percent(share: float) -> str:
    """A share as a percentage with its sign. It never rounds a shortfall to zero."""
    return f"{100 * share:+,.0f} %" if abs(share) >= 0.1 else f"{100 * share:+.2g} %"


def first_serials(serials: Sequence[str]) -> str:
    """The first few serials, and a count of the rest."""
    shown = ", ".join(serials[:SERIALS_SHOWN])
    rest = len(serials) - SERIALS_SHOWN
    return f"{shown} and {rest:,} more" if rest > 0 else shown
