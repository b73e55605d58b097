"""The queries behind a history. Each takes the ids of some travelers, and gives plain values in the order stored."""

from dataclasses import replace

from process.ledger.prepared import PreparedValues
from process.quality.models import Nonconformance
from process.travelers.models import Measurement, Record, Release, Usage

records = PreparedValues(
    Record,
    by="traveler",
    paths=[
        "traveler",
        "id",
        "corrects",
        "mix__code",
        "mix",
        "step",
        "pads",
        "performed_at",
        "performed_by__username",
        "by__username",
        "entered_at",
        "result",
        "note",
        "deviation",
        "reason",
    ],
)

usages = PreparedValues(Usage, by="record__traveler", paths=["record", "lot__code", "instrument__code"])

measurements = PreparedValues(
    Measurement,
    by="traveler",
    paths=["record", "pad", "field", "number", "text", "outcome", "low", "high", "note", "id", "current"],
)

measurements_of_step = replace(measurements, narrowed_by=["record__step"])

holds = PreparedValues(
    Nonconformance,
    by="segment__traveler__id",
    paths=[
        "segment__traveler__id",
        "id",
        "cause",
        "step",
        "pads",
        "record",
        "disposition__id",
        "disposition__decision",
        "disposition__step",
        "disposition__pads",
        "disposition__after_record",
    ],
)

releases = PreparedValues(Release, by="traveler", paths=["traveler", "id", "after_record"])
