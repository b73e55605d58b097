"""A segment's releases, and what the next one needs, as the API and the dossier give them."""

from collections.abc import Iterable
from datetime import datetime
from typing import Annotated, TypedDict

from django.db.models import Prefetch, QuerySet

from analytics.limits.documents import DoubtDocument
from analytics.releases.checklist import release_checklist
from analytics.releases.rules import RuleDocument
from process.people.models import User
from process.travelers.history import History
from process.travelers.models import Flag, Release
from process.travelers.states import TravelerStatus


class FlagDocument(TypedDict):
    id: int
    cause: Annotated[str, "Releases that have the same one can be reviewed together."]
    message: str
    raised_at: datetime
    reviewed_by: Annotated[str | None, "Null, with a `reviewed_at`, if it closed by itself."]
    reviewed_at: datetime | None
    finding: str


class SignedReleaseDocument(TypedDict):
    id: int
    in_force: Annotated[bool, "False once rework, scrap or a correction has reopened the work."]
    released_by: str
    released_at: datetime
    note: str
    rules: Annotated[list[RuleDocument], "As they stood at the release."]
    waivers: Annotated[dict[str, str], "Each waived check's reason."]
    flags: list[FlagDocument]


class ReleaseStateDocument(TypedDict):
    status: TravelerStatus
    under_review: Annotated[bool, "Something since the release undermines it."]
    rules: Annotated[list[RuleDocument], "As they stand now, for you."]
    doubts: Annotated[list[DoubtDocument], "Open, and touching this segment. A release now would be under review."]
    releases: list[SignedReleaseDocument]


def releases_of(traveler_ids: Iterable[int]) -> QuerySet[Release]:
    """The releases of some travelers, oldest first, with their signers and flags."""
    flags = Prefetch("flags", Flag.objects.select_related("reviewed_by").order_by("pk"))
    return Release.objects.filter(traveler__in=traveler_ids).select_related("by").prefetch_related(flags).order_by("pk")


def release_document(release: Release, in_force: int | None) -> SignedReleaseDocument:
    """One of `releases_of` as a document. `in_force` is the id of its traveler's release in force."""
    return {
        "id": release.pk,
        "in_force": release.pk == in_force,
        "released_by": release.by.username,
        "released_at": release.released_at,
        "note": release.note,
        "rules": release.rules,
        "waivers": {key: waiver["reason"] for key, waiver in release.waivers.items()},
        "flags": [_flag_document(flag) for flag in release.flags.all()],
    }


def _flag_document(flag: Flag) -> FlagDocument:
    return {
        "id": flag.pk,
        "cause": flag.cause,
        "message": flag.message,
        "raised_at": flag.raised_at,
        "reviewed_by": flag.reviewed_by.username if flag.reviewed_by else None,
        "reviewed_at": flag.reviewed_at,
        "finding": flag.finding,
    }


def release_state(history: History, person: User) -> ReleaseStateDocument:
    """A segment's releases, and how each rule stands if this person were to sign one now."""
    releases = [release_document(release, history.release_id) for release in releases_of([history.traveler.pk])]
    flags = [flag for release in releases if release["in_force"] for flag in release["flags"]]
    checklist = release_checklist(history, person)
    return {
        "status": history.status,
        "under_review": any(flag["reviewed_at"] is None for flag in flags),
        "rules": [rule.document() for rule in checklist.rules],
        "doubts": list(checklist.doubts),
        "releases": releases,
    }
