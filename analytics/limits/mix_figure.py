"""The strength page's picture: coupons by mix, in the order of mixing, against the limit and the required stress."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from html import escape
from typing import NamedTuple

import numpy as np
from django.urls import reverse

from analytics.limits.documents import LoadVerdictDocument
from analytics.limits.figures import STRENGTH, PlotPanel, coupon_points
from analytics.limits.models import Snapshot
from analytics.limits.shown_limits import ShownProcess, withheld_mpa
from analytics.limits.snapshot_inputs import SnapshotInputs
from analytics.methods.strength import Coupon
from analytics.verdicts.counting import TestedCoupon, counted_by_process, purpose_counts
from analytics.verdicts.models import MixStatus
from process.supplies.models import Mix
from process.web.shapes import Figure

# Of one kind, in one load.
MOST_POINTS = 700
# Above this many mixes, those that passed are drawn small.
MANY_MIXES = 150
MIXES_NAMED = 4


class PointKind(NamedTuple):
    """What a coupon's mix makes of it, and how that is drawn. The shape tells it without the colour."""

    name: str
    symbol: str
    color: str


NO_MIX = PointKind("no mix", "cross", "#0b5cad")
NOT_JUDGED = PointKind("counted", "circle", "#0b5cad")
LEFT_OUT = PointKind("rejected, left out", "x", "#7d8a97")
BY_VERDICT: dict[str, PointKind] = {
    MixStatus.PASSED: PointKind("passed", "circle", "#0b5cad"),
    MixStatus.PENDING: PointKind("pending", "square", "#55626f"),
    MixStatus.USED_AS_IS: PointKind("used as is", "triangle-up", "#c25400"),
    MixStatus.REJECTED: PointKind("rejected, counts", "triangle-down", "#8a3ffc"),
    MixStatus.FAILED: PointKind("failed", "diamond", "#b3261e"),
}
# In the order of drawing, so that nothing hides a failed mix.
KINDS = (NO_MIX, NOT_JUDGED, LEFT_OUT, *BY_VERDICT.values())
SOUND = (NO_MIX, NOT_JUDGED, BY_VERDICT[MixStatus.PASSED])


class _Point(NamedTuple):
    """`place` is that of the coupon's mix in the order of mixing."""

    place: int
    coupon: Coupon
    kind: PointKind
    label: str


def mix_panel(snapshot: Snapshot, process: str | None) -> PlotPanel | None:
    """The picture of one process in a snapshot, with a plot for each load that has coupons. None if neither has."""
    return _cached_panel(snapshot, snapshot.sha256, process)


# A snapshot never changes, so its picture is kept. `sha256` is there to be part of the cache's key.
@lru_cache(maxsize=16)
def _cached_panel(snapshot: Snapshot, sha256: str, process: str | None) -> PlotPanel | None:
    points, place_names = _placed(_kinds_of_coupons(snapshot, process))
    if not points:
        return None
    tested_loads = {point.coupon.load for point in points}
    loads = [load for load in ShownProcess.of(snapshot.read(), process or "").loads if load["load"] in tested_loads]
    coupons_url = reverse("fleet-coupons", args=[snapshot.fleet.code])
    data: list[Figure] = []
    layout: Figure = {"yaxis": {"title": {"text": STRENGTH}, "rangemode": "tozero"}, "margin": {"b": 24}}
    shown = 0
    for index, load in enumerate(loads):
        axis = f"{index + 1}" if index else ""
        of_load = [point for point in points if point.coupon.load == load["load"]]
        markers = _marker_traces(of_load, coupons_url, small=len(place_names) > MANY_MIXES)
        shown += sum(len(trace["x"]) for trace in markers)
        data += [{**trace, "xaxis": f"x{axis}"} for trace in (*markers, *_line_traces(load, len(place_names)))]
        domain = (0, 1) if len(loads) == 1 else ((0, 0.48), (0.52, 1))[index]
        layout[f"xaxis{axis}"] = _mix_axis(load["load"], place_names) | {"domain": domain}
    _name_once_in_legend(data)

    notes = ["Each point is a coupon, shaped by the verdict on its mix. Choose one to open it."]
    if not all(point.coupon.failed for point in points):
        notes.append("A hollow one was at least that strong.")
    if shown < len(points):
        notes.append(f"Shows the extremes and a share of the rest: {shown:,} of {len(points):,}.")
    return PlotPanel("Coupons by mix", {"data": data, "layout": layout}, " ".join(notes))


def _kinds_of_coupons(snapshot: Snapshot, process: str | None) -> list[tuple[TestedCoupon, PointKind]]:
    """The coupons that counted for a process, and those that would have, had their mix not been rejected."""
    inputs = SnapshotInputs.of(snapshot)
    tested = inputs.tested(snapshot.fleet)
    if process is None:
        return [(each, NOT_JUDGED if each.mix_id else NO_MIX) for each in tested]
    verdicts = inputs.verdicts(snapshot.fleet)
    counted = {each.result_id for each in counted_by_process(tested, verdicts).get(process, [])}
    kinds = []
    for each in tested:
        verdict = verdicts.mixes.get(each.mix_id or 0)
        is_rejected = verdict is not None and verdict.process == process and not verdict.counts
        if each.result_id in counted:
            status = verdict.verdict if verdict else MixStatus.PENDING
            kinds.append((each, BY_VERDICT[status] if each.mix_id else NO_MIX))
        elif is_rejected and purpose_counts(each.purpose, lot_was_accepted=False):
            kinds.append((each, LEFT_OUT))
    return kinds


def _placed(kinds: Sequence[tuple[TestedCoupon, PointKind]]) -> tuple[list[_Point], list[str]]:
    """The points from left to right, and the name of each place. The coupons with no mix share the first."""
    mix_ids = {each.mix_id for each, _ in kinds}
    used = Mix.objects.filter(pk__in=[pk for pk in mix_ids if pk])
    mixes = used.order_by("mixed_at", "pk").values_list("pk", "code", "lot__code")
    names = ["no mix"] if None in mix_ids else []
    places: dict[int | None, tuple[int, str]] = {None: (0, "no mix")}
    for pk, code, lot in mixes:
        places[pk] = len(names), f"mix {code}, lot {lot}"
        names.append(code)
    points = []
    for each, kind in kinds:
        place, origin = places[each.mix_id]
        points.append(_Point(place, each.coupon, kind, origin))
    return sorted(points, key=lambda point: point.place), names


def _thinned(points: Sequence[_Point]) -> list[_Point]:
    """All of a few points. Of many, the weakest, the strongest and any three others of each run of neighbours."""
    if len(points) <= MOST_POINTS:
        return list(points)
    kept: list[int] = []
    for run in np.array_split(np.arange(len(points)), MOST_POINTS // 5):
        ranked = sorted(run, key=lambda index: points[index].coupon.strength_mpa)
        kept += sorted({ranked[0], ranked[-1], *run[:3]})
    return [points[index] for index in kept]


def _marker_traces(points: Sequence[_Point], coupons_url: str, *, small: bool) -> list[Figure]:
    by_kind = defaultdict(list)
    for point in points:
        by_kind[point.kind].append(point)
    traces = []
    for kind in KINDS:
        if shown := _thinned(by_kind[kind]):
            is_sound = kind in SOUND
            marker = {
                "symbol": [kind.symbol if point.coupon.failed else f"{kind.symbol}-open" for point in shown],
                "color": kind.color,
                "size": (3.5 if small else 7) if is_sound else 9,
            }
            trace = coupon_points(
                [point.coupon.serial for point in shown],
                coupons_url,
                name=kind.name,
                x=[point.place for point in shown],
                y=[point.coupon.strength_mpa for point in shown],
                hovertext=[escape(f"{point.coupon.geometry}, {point.label}") for point in shown],
                hovertemplate="%{text}: %{y:.4g} MPa<br>%{hovertext}<extra>%{fullData.name}</extra>",
                marker=marker,
            )
            traces.append(trace)
    return traces


def _line_traces(load: LoadVerdictDocument, places: int) -> list[Figure]:
    lines = (
        ("limit", load["limit_mpa"], "solid", "#17212b"),
        ("withheld limit", withheld_mpa(load), "dot", "#b3261e"),
        ("required stress", load["required_mpa"], "dash", "#7d4a00"),
    )
    return [
        {
            "name": name,
            "x": [-0.5, places - 0.5],
            "y": [stress_mpa, stress_mpa],
            "mode": "lines",
            "line": {"dash": dash, "color": color, "width": 2},
            "hoverinfo": "skip",
        }
        for name, stress_mpa, dash, color in lines
        if stress_mpa
    ]


def _mix_axis(load: str, place_names: Sequence[str]) -> Figure:
    """An axis that names a few mixes, each in the middle of an equal share of them."""
    count = len(place_names)
    shares = min(count, MIXES_NAMED)
    named = [int((share + 0.5) * count / shares) for share in range(shares)]
    border = 0.5 + count / 100
    return {
        "title": {"text": f"{load.capitalize()}, oldest mix first", "standoff": 6},
        "range": [-border, count - 1 + border],
        "tickvals": named,
        "ticktext": [escape(place_names[place]) for place in named],
        "tickfont": {"size": 11},
        "ticks": "outside",
        "showgrid": False,
    }


def _name_once_in_legend(traces: Sequence[Figure]) -> None:
    """Give the traces of one name, in the two loads, one entry between them. Points come before lines."""
    named = set()
    for trace in traces:
        trace["legendgroup"] = trace["name"]
        trace["showlegend"] = trace["name"] not in named
        trace["legendrank"] = 2 if trace["mode"] == "lines" else 1
        named.add(trace["name"])
