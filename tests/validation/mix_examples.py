"""Twenty example coupons in six mixes, and reference values for them.

The values come from a prototype of the same equations, written apart from this code. They are no published table.
"""

from analytics.methods.strength import Coupon, Sample, mix_thresholds, segment_limit, strength_limit
from tests.validation.comparisons import Comparison

MIXES = {
    "A": (13.2, 14.3, 14.5, 14.4),
    "B": (13.0, 13.6, 12.8),
    "C": (14.8, 15.1, 14.2, 14.9, 15.4),
    "D": (13.9, 14.1),
    "E": (14.6, 13.7, 14.0),
    "F": (13.1, 13.8, 13.5),
}
AREA_MM2 = 100.0
TOLERANCE = 0.04


def example_coupons(mixes="ABCDEF", *, geometry="butt", unnamed="", stop=float("inf")):
    return [
        Coupon(
            serial=f"{mix}{place}",
            load="tensile",
            geometry=geometry,
            strength_mpa=min(strength, stop),
            failure_mode="run_out" if strength > stop else None,
            mix=None if mix in unnamed else mix,
            area_mm2=AREA_MM2,
        )
        for mix in mixes
        for place, strength in enumerate(MIXES[mix], start=1)
    ]


def comparisons():
    def row(quantity, expected, ours):
        return Comparison("reference value", quantity, expected, ours, TOLERANCE)

    for case, coupons, limits in (
        ("as given", example_coupons(), (11.201, 9.284, 8.474)),
        ("as double-lap coupons", example_coupons(geometry="double-lap"), (11.460, 9.520, 8.696)),
        ("E and F name no mix", example_coupons(unnamed="EF"), (10.926, 8.817, 7.942)),
        ("A alone", example_coupons("A"), (8.534, 4.905, 3.922)),
        ("tests stopped at 14.45", example_coupons(stop=14.45), (10.932, 8.738, 7.807)),
    ):
        for pads, expected in zip((27, 2214, 21546), limits, strict=True):
            ours = strength_limit("fleet_mixes", Sample.of_coupons(coupons), pads=pads).limit_mpa
            yield row(f"`fleet_mixes`, {case}, m = {pads:,}", expected, ours)
    sample = Sample.of_coupons(example_coupons())
    larger = strength_limit("fleet_mixes", sample, pads=2214, pad_area_mm2=4 * AREA_MM2).limit_mpa
    yield row("`fleet_mixes`, pads of 4 times the area, m = 2,214", 8.823, larger)
    thresholds = mix_thresholds(sample, 4)
    yield row("least single strength of 4 witnesses", 10.704, thresholds.least_single_mpa)
    yield row("least mean of 4 witnesses", 11.355, thresholds.least_mean_mpa)
    yield row("a segment's 27 pads of mix B", 10.842, segment_limit(sample, {"B": 27}).limit_mpa)
    yield row("a segment's 27 pads of mix C", 12.169, segment_limit(sample, {"C": 27}).limit_mpa)
