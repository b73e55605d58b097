"""A snapshot's open doubts: which of them touch a process or a segment, and how the strength page lists them."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from analytics.limits.documents import DoubtDocument
from analytics.limits.models import DoubtCode
from process.supplies.models import Mix

MIXES_LISTED = 50


def is_in_doubt(doubts: Iterable[DoubtDocument], process: str) -> bool:
    """Whether a doubt is open about this process, or about them all."""
    return any(doubt["open"] and doubt["process"] in (None, process) for doubt in doubts)


def doubts_touching(
    doubts: Iterable[DoubtDocument], processes: Collection[str], lot_of_mix: Mapping[str, str]
) -> list[DoubtDocument]:
    """Those of the doubts that touch a segment with these processes and mixes, all given by their codes."""

    def touches(doubt: DoubtDocument) -> bool:
        if doubt["mix"] or doubt["lot"]:
            return doubt["mix"] in lot_of_mix or doubt["lot"] in lot_of_mix.values()
        return doubt["process"] is None or doubt["process"] in processes

    return [doubt for doubt in doubts if touches(doubt)]


@dataclass(frozen=True)
class FailedMixes:
    """The doubts about several failed mixes of one lot, which share a row."""

    lot: str
    doubts: list[DoubtDocument]

    @property
    def listed(self) -> list[DoubtDocument]:
        return self.doubts[:MIXES_LISTED]


def doubt_rows(doubts: Sequence[DoubtDocument]) -> list[DoubtDocument | FailedMixes]:
    """The rows for those doubts that are open. Those about the whole limit come before those about lots and mixes."""
    still_open = [doubt for doubt in doubts if doubt["open"]]
    lot_of = dict(Mix.objects.filter(code__in=[doubt["mix"] for doubt in still_open]).values_list("code", "lot__code"))
    of_lots = {}
    of_mixes = defaultdict(list)
    others = []
    for doubt in still_open:
        if doubt["lot"]:
            of_lots[doubt["lot"]] = doubt
        elif doubt["mix"]:
            of_mixes[lot_of[doubt["mix"]]].append(doubt)
        else:
            others.append(doubt)

    rows: list[DoubtDocument | FailedMixes] = []
    rows += sorted(others, key=lambda doubt: doubt["code"] != DoubtCode.REFUTED)
    for lot in dict.fromkeys([*of_lots, *of_mixes]):
        if lot in of_lots:
            rows.append(of_lots[lot])
        if len(of_mixes[lot]) > 1:
            rows.append(FailedMixes(lot, of_mixes[lot]))
        else:
            rows += of_mixes[lot]
    return rows


def count_doubts(rows: Sequence[DoubtDocument | FailedMixes]) -> int:
    return sum(len(row.doubts) if isinstance(row, FailedMixes) else 1 for row in rows)
