"""Each kind of doubt in words."""

from collections.abc import Callable, Sequence

from analytics.limits.loosening import changed_settings
from analytics.limits.models import Criteria
from analytics.methods.strength.loads import LoadVerdict
from analytics.methods.strength.populations import Population
from analytics.methods.strength.wording import METHOD_NAMES, stress
from analytics.verdicts.counting import TestedCoupon
from analytics.verdicts.models import LotVerdict, MixVerdict
from process.rules.wording import listed, number

Describe = Callable[[Sequence[TestedCoupon]], str]

SETTING_LABELS = {
    "tensile_stress_mpa": "design stress in tension",
    "shear_stress_mpa": "design stress in shear",
    "safety_factor": "safety factor",
    "confidence": "confidence",
    "governing": "governing methods",
    "glass_material": "glass",
    "glass_surface": "glass's surface",
    "glass_medium": "glass's medium",
    "glass_strength_mpa": "glass's strength",
    "glass_weibull_modulus": "glass's Weibull modulus",
    "glass_corrosion_constant": "glass's stress corrosion constant",
    "service_years": "service life in years",
    "failure_probability": "glass's failure probability",
}


def _coupons(coupons: Sequence[TestedCoupon]) -> str:
    """Such as `T7 (0.5 MPa, mix M-3) and T9 (6 MPa)`, weakest first."""
    names = []
    for each in sorted((each.coupon for each in coupons), key=lambda coupon: coupon.strength_mpa):
        mix = f", mix {each.mix}" if each.mix else ""
        names.append(f"{each.serial} ({number(each.strength_mpa, 4)} MPa{mix})")
    return listed(names, most=4)


def _population(population: Population) -> str:
    return f"{population.load} {population.geometry} coupons"


def _methods(methods: Sequence[str]) -> str:
    return listed(f"“{METHOD_NAMES[method]}”" for method in methods)


def refuted(population: Population) -> Describe:
    def describe(coupons: Sequence[TestedCoupon]) -> str:
        limit = stress(population.withheld_mpa or 0)
        return (
            f"The limit of {limit} from the {_population(population)} is withheld: "
            f"{_coupons(coupons)} broke below it, and lower than chance explains."
        )

    return describe


def run_outs(population: Population) -> Describe:
    def describe(coupons: Sequence[TestedCoupon]) -> str:
        return (
            f"{_methods(population.removed_methods)} can no longer govern the {_population(population)}, "
            f"because the test was stopped early for {_coupons(coupons)}. The limit may be higher for it."
        )

    return describe


def below_limit(load: LoadVerdict) -> Describe:
    return lambda coupons: f"{_coupons(coupons)} broke below the {load.load} limit of {stress(load.limit_mpa or 0)}."


def process_faults(coupons: Sequence[TestedCoupon]) -> str:
    return f"{_coupons(coupons)} broke at an interface or in the glass, and nobody has reviewed that."


def fit(population: Population, answered_at_mpa: float | None) -> str:
    distribution = "Weibull" if population.failed_fit == "weibull" else population.failed_fit
    text = (
        f"The {_population(population)} fail the test for a {distribution} distribution, which the governing method, "
        f"{_methods([population.governing.method])}, assumes. So its confidence is not assured."
    )
    if answered_at_mpa:
        text += f" This was answered at a limit of {stress(answered_at_mpa)}, which has since fallen by a tenth."
    return text


def failed_mix(code: str, verdict: MixVerdict) -> str:
    return f"Mix {code} failed, and quality has not decided it. {verdict.reasons[0]}"


def failed_lot(code: str, verdict: LotVerdict) -> str:
    return f"Lot {code} failed lot acceptance, and quality has not decided it. {verdict.reasons[0]}"


def setting_changes(before: Criteria, now: Criteria) -> list[str]:
    """Each setting that differs, as a phrase: `the safety factor from 4 to 1`."""
    return [
        f"the {SETTING_LABELS[name]} from {_setting(name, before)} to {_setting(name, now)}"
        for name in changed_settings(before, now)
    ]


def _setting(name: str, criteria: Criteria) -> str:
    value = criteria.values[name]
    if isinstance(value, list):
        return _methods(value)
    if isinstance(value, float):
        return f"{number(value)} MPa" if name.endswith("_mpa") else number(value)
    return str(value or "none")


def loosened(before: Criteria, now: Criteria, pads_before: int, pads_now: int) -> str:
    changes = setting_changes(before, now)
    if pads_before != pads_now:
        changes.append(f"the pad count from {pads_before:,} to {pads_now:,}")
    return (
        "The settings are looser than those last released under or answered for. "
        f"A margin was raised or removed by changing {'; '.join(changes)}."
    )
