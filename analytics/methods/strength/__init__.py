"""Strength limits from coupons, as pure functions. docs/methods.md gives the equations and assumptions.

>>> sample = Sample.of([13.2, 14.3, 14.5, 14.4, 13.0, 14.8])
>>> round(strength_limit("fleet_weibull", sample, pads=2214).limit_mpa, 3)
6.606
"""

from analytics.methods.strength.acceptance import accept_lot
from analytics.methods.strength.analysis import METHOD_VERSION, Analysis, analyse, plain
from analytics.methods.strength.diagnostics import diagnose
from analytics.methods.strength.fleet_mixes import equivalent_bonds
from analytics.methods.strength.inputs import BASIS_METHODS, DEFAULT_GOVERNING, FLEET_METHODS, METHODS, Coupon, Settings
from analytics.methods.strength.limits import strength_limit
from analytics.methods.strength.mix_checks import MixCheck
from analytics.methods.strength.mix_standards import mix_thresholds
from analytics.methods.strength.mix_verdicts import MixJudgement, judge_mixes
from analytics.methods.strength.planner import plan_coupons
from analytics.methods.strength.plots import limit_curves, probability_plot
from analytics.methods.strength.populations import by_population
from analytics.methods.strength.sample import Sample
from analytics.methods.strength.segments import segment_limit, segment_limits
from analytics.methods.strength.wording import METHOD_NAMES
from process.rules.unit_slips import find_unit_slips

__all__ = [
    "BASIS_METHODS",
    "DEFAULT_GOVERNING",
    "FLEET_METHODS",
    "METHODS",
    "METHOD_NAMES",
    "METHOD_VERSION",
    "Analysis",
    "Coupon",
    "MixCheck",
    "MixJudgement",
    "Sample",
    "Settings",
    "accept_lot",
    "analyse",
    "by_population",
    "diagnose",
    "equivalent_bonds",
    "find_unit_slips",
    "judge_mixes",
    "limit_curves",
    "mix_thresholds",
    "plain",
    "plan_coupons",
    "probability_plot",
    "segment_limit",
    "segment_limits",
    "strength_limit",
]
