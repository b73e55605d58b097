"""`python -m tests.validation` rewrites docs/validation.md, and exits 1 if any value disagrees."""

import os
import sys
from pathlib import Path

from analytics.methods.strength import DEFAULT_GOVERNING, METHOD_VERSION
from analytics.methods.strength.normal import fleet_factor
from tests.validation import comparisons, coverage, mix_examples, programmes, reference_cases

PAGE = Path(__file__).parents[2] / "docs" / "validation.md"
EXAMPLES = "## Worked examples and whole tables"
TRIALS = 2000
PROGRAMMES = 80
SIZES = (3, 6, 10, 30, 100)

TEMPLATE = """\
# Validation of the strength methods

`python -m tests.validation` writes this page, for method version {version}, in under ten minutes. The tests hold the
same comparisons, and shorter simulations. [methods.md](methods.md) has the equations and the full references.

## The paper's limits

`hu2024` on the paper's twelve coupons, in MPa. Its shear limits are a little higher, because it rounds s to 0.47.

{paper}

## Fleet limits

No one has published these. The reference values were computed from the same equations, apart from this code, for the
paper's coupons at 95 % confidence, in MPa. Those for shear `fleet_normal` are simulated, and hold to ±0.03 MPa.

{fleet}

## Limits that allow for mixes

Nor has anyone published these. The reference values come from a prototype of the same equations, apart from this code,
for [twenty example coupons in six mixes](methods.md#limits-that-allow-for-mixes), in MPa.

{mixes}

## Handbook factors

{factors}

## Coverage (simulated)

The chance that all {c.PADS:,} pads exceed the limit, when 95 % is asked for, from {trials:,} seeded trials a row.
± is one standard error. `governing` is the lowest of the four methods. A trial with no usable limit makes no claim
and counts as covered; `usable` is the share of trials that had a governing limit. Coupons name their mix only
where mixes differ; elsewhere `fleet_mixes` equals `fleet_weibull`.

| shop | true strength of a bond |
|---|---|
| normal | mean {c.MEAN:g} MPa, standard deviation {c.SD} MPa |
| Weibull | shape {c.SHAPE:g}, scale {c.SCALE} MPa: about the same mean and scatter |
| mixes differ | normal, plus an offset for each mix with the same standard deviation. A mix gives \
{c.COUPONS_PER_MIX} coupons or {c.PADS_PER_MIX} pads |
| Weibull, half run out | tests stop at the true median, so only the Weibull methods govern |

{coverage}

## Whole programmes (simulated)

Each programme makes {p.MIXES} mixes, with {p.WITNESSES} witnesses and {c.PADS_PER_MIX} pads each.
{p.WEAK_MIXES} mixes, chosen at random, lose the share of their strength that the row gives. `judge_mixes` judges them
all. Those that fail are left out together with their pads, and `analyse` gives the default limit of the rest at 95 %
confidence, for the whole fleet's pad count. Bonds are normal or Weibull as above. Where mixes differ, each has a
lognormal level with a deviation of {level_percent:g} %. A row has {programmes_a_row} seeded programmes, and ± is one
standard error.

- **Coverage** is the chance that every released pad exceeds the limit, counting the pads of weak mixes that passed.
- **No limit** counts programmes whose limit was withheld or missing. They release nothing, and are left out of the
  coverage, not counted as covered.
- **Unjudged** is the same coverage had every mix been kept and released, over the programmes that then had a limit.

{programmes}

{findings}

What judging mixes cannot catch:

- **A slightly weak mix.** Where sound mixes differ, a mix that lost a fifth sometimes passes, and one that lost less
  passes more often. Its coupons then count, but its pads are weaker than the fit expects.
- **A weak pad in a sound mix**, from dirt, a void or a missed step. No witness shares that fault, and only a proof
  load finds it.
- **Weakness from the start, or slow drift.** The standard is the mixes that passed. Their coupons count, so the limit
  falls with them, but no mix fails.
- **Weak mixes early in a programme, until twelve have passed.** A standard of a few mixes is loose, and two weak mixes
  can hide each other. The table has the verdicts at the programme's end.
- **A mix whose only witnesses are the first of their load and geometry.** Nothing stands beside them, so any three
  failures pass it. If that load has no design stress, they cost no margin either.
- **A weak mix after a strength that was entered far too high.** That widens the standard, and cuts the limit,
  until it is corrected.
- **A weak mix whose witnesses were not pulled to failure**, if they held the least single strength.

## The double-lap factor (simulated)

`fleet_normal` finds k for double-lap coupons by quadrature. Here it stands beside a direct simulation of ten million
coupons a row, for {c.PADS:,} pads.

{double_lap}

"""
EXAMPLES_INTRODUCTION = """\
The data sets are not ours to ship. With `BONDTRACK_REFERENCE_DATA` naming a folder that holds them as
`statistics/cases.json`, the command rewrites this section too; without it, the section is kept. The values from
CMH-17-1G, STAT-17, HYTEQ and Vangel are as quoted in the R package cmstatr. `osl` is a fit test's observed
significance level, and `_b` and `_a` mark B- and A-basis values. A whole table shows its row that differs most."""


def table(header, rows):
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in [header, ["---"] * len(header), *rows])


def shown(value):
    return "none" if value is None else ("no", "yes")[value] if isinstance(value, bool) else f"{value:.6g}"


def compared(rows, expected="published"):
    return table(
        ["source", "quantity", expected, "ours", "tolerance", "agrees"],
        [
            [row.source, row.quantity, shown(row.expected), shown(row.ours), f"{row.tolerance:.2g}", shown(row.agrees)]
            for row in rows
        ],
    )


def coverage_rows():
    for shop in coverage.SHOPS:
        methods = ("fleet_weibull", "fleet_mixes") if shop.endswith("run out") else DEFAULT_GOVERNING
        for geometry in ("butt", "double-lap"):
            print(f"Simulating {shop}, {geometry}", file=sys.stderr)
            for n in SIZES:
                found = coverage.simulate(shop, methods, n=n, double_lap=geometry == "double-lap", trials=TRIALS)
                shares = [found.get(name) for name in (*DEFAULT_GOVERNING, "lowest")]
                cells = [f"{one.share:.3f} ± {one.error:.3f}" if one else "–" for one in shares]
                yield [shop, geometry, n, *cells, f"{found['lowest'].usable:.2f}"]


def programme_outcomes():
    outcomes = {}
    for shop in programmes.SHOPS:
        for geometry in ("butt", "double-lap"):
            print(f"Simulating programmes: {shop}, {geometry}", file=sys.stderr)
            for loss in programmes.LOSSES:
                outcomes[shop, geometry, f"{100 * loss:.0f} %"] = programmes.simulate(shop, geometry, loss, PROGRAMMES)
    return outcomes


def programme_row(labels, outcomes):
    def cell(name, scale, digits):
        values = [getattr(outcome, name) for outcome in outcomes]
        if all(value is None for value in values):
            return "–"
        mean, error = programmes.mean_and_error(values)
        return f"{scale * mean:.{digits}f} ± {scale * error:.{digits}f}"

    return [
        *labels,
        cell("sound_failed", 100, 1),
        cell("weak_passed", 100, 1),
        cell("coverage", 1, 3),
        sum(outcome.coverage is None for outcome in outcomes),
        cell("coverage_unjudged", 1, 3),
        sum(outcome.coverage_unjudged is None for outcome in outcomes),
    ]


def programme_table(outcomes):
    header = ["shop", "coupons", "loss", "sound mixes failed, %", "weak mixes passed, %", "coverage", "no limit"]
    rows = [programme_row(labels, each) for labels, each in outcomes.items()]
    rows.append(programme_row(["all", "", ""], [outcome for each in outcomes.values() for outcome in each]))
    return table([*header, "unjudged", "unjudged: no limit"], rows)


def programme_findings(outcomes):
    """Says which shops miss the stated confidence."""
    short = []
    for shop in programmes.SHOPS:
        own = [outcome.coverage for labels, each in outcomes.items() if labels[0] == shop for outcome in each]
        mean, error = programmes.mean_and_error(own)
        if mean < 0.95:
            short.append(f"{mean:.3f} ± {error:.3f} in the shop “{shop}”")
    if not short:
        return "Every shop is covered at 0.95 or more."
    return (
        f"**Coverage falls short of 0.95**: it is {' and '.join(short)}.\n"
        "Where the Weibull limit is exact it has nothing to spare, and the sound mixes that fail take the weakest\n"
        "sound coupons with them, which raises it."
    )


def double_lap_rows():
    for n in SIZES:
        simulated, error = coverage.simulated_double_lap_factor(n, coverage.PADS, 10**7)
        ours = fleet_factor(n, coverage.PADS, 0.95, True)
        yield [n, f"{simulated:.3f} ± {error:.3f}", f"{ours:.3f}", f"{100 * (ours / simulated - 1):+.2f} %"]


def example_rows():
    for case_id in reference_cases.CASES:
        rows = list(reference_cases.compare(case_id))
        if ", n = " in rows[0].quantity:
            worst = max(rows, key=lambda row: abs(row.ours - row.expected))
            rows = [comparisons.Comparison(**vars(worst) | {"quantity": f"{worst.quantity} (of {len(rows)} values)"})]
        yield from rows


def main():
    paper, fleet, factors = map(list, (comparisons.paper(), comparisons.fleet_limits(), comparisons.handbook_factors()))
    mixes = list(mix_examples.comparisons())
    outcomes = programme_outcomes()
    examples = []
    if os.environ.get("BONDTRACK_REFERENCE_DATA"):
        examples = list(example_rows())
        ending = f"{EXAMPLES}\n\n{EXAMPLES_INTRODUCTION}\n\n{compared(examples, 'published or recomputed')}\n"
    else:
        print("BONDTRACK_REFERENCE_DATA is not set, so the worked examples are kept as they are.", file=sys.stderr)
        ending = "".join(PAGE.read_text(encoding="utf-8").partition(EXAMPLES)[1:])
    methods = [f"`{method}`" for method in DEFAULT_GOVERNING]
    page = TEMPLATE.format(
        version=METHOD_VERSION,
        trials=TRIALS,
        c=coverage,
        paper=compared(paper),
        fleet=compared(fleet, "reference"),
        mixes=compared(mixes, "reference"),
        factors=compared(factors),
        p=programmes,
        level_percent=100 * programmes.LEVEL_SD,
        programmes_a_row=PROGRAMMES,
        programmes=programme_table(outcomes),
        findings=programme_findings(outcomes),
        coverage=table(["shop", "coupons", "n", *methods, "governing", "usable"], coverage_rows()),
        double_lap=table(["n", "simulated k", "ours", "difference"], double_lap_rows()),
    )
    PAGE.write_text(page + ending, encoding="utf-8")
    wrong = [row for row in (*paper, *fleet, *mixes, *factors, *examples) if not row.agrees]
    print(f"Wrote {PAGE}. Values that disagree: {len(wrong)}.")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
