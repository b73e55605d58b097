"""Control charts, capability, and what drives strength. The names here are the public ones."""

from analytics.methods.control.baseline import Baseline, estimate_baseline
from analytics.methods.control.capability import Capability, capability
from analytics.methods.control.charts import Chart, ewma_chart, individuals_chart, range_chart, s_chart, xbar_chart
from analytics.methods.control.factors import FactorEffect, GroupEffect, factor_effects
from analytics.methods.control.histogram import Histogram, histogram
from analytics.methods.control.subgroups import Subgroups
from analytics.methods.control.western_electric import SIGNALS

__all__ = [
    "SIGNALS",
    "Baseline",
    "Capability",
    "Chart",
    "FactorEffect",
    "GroupEffect",
    "Histogram",
    "Subgroups",
    "capability",
    "estimate_baseline",
    "ewma_chart",
    "factor_effects",
    "histogram",
    "individuals_chart",
    "range_chart",
    "s_chart",
    "xbar_chart",
]
