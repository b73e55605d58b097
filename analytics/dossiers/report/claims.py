"""What one load's limit lets the report claim: no more than its method, its fit and the open doubts allow."""

from typing import Any

from analytics.limits.documents import CurrentLimitsDocument, LoadVerdictDocument, ProcessLimitsDocument
from analytics.limits.open_doubts import is_in_doubt
from analytics.methods.strength import BASIS_METHODS
from analytics.methods.strength.limits import DISTRIBUTIONS
from analytics.methods.strength.loads import WITHOUT_CONFIDENCE
from analytics.methods.strength.wording import counted, load_noun, named, percent, stress


def claim(limits: CurrentLimitsDocument, process: ProcessLimitsDocument, load: LoadVerdictDocument) -> str:
    """One load's claim, in whole sentences."""
    noun, method, limit_mpa = load_noun(load["load"]), load["method"], load["limit_mpa"]
    if not (method and limit_mpa):
        return f"In {noun}, nothing is claimed. {load['reason']}"

    pads = counted(limits["pads"] or 0, "pad")
    share = f"{percent(limits['content'] or 0)} of bonds"
    confidence = f"{percent(limits['confidence'] or 0)} confidence"
    is_basis = method in BASIS_METHODS
    obstacle = _obstacle(limits, process, load)
    if method in WITHOUT_CONFIDENCE or obstacle:
        words = f"In {noun}, {named(method)} gives a limit of {stress(limit_mpa)} for {share if is_basis else pads}."
        if method in WITHOUT_CONFIDENCE:
            words += " That method states no confidence."
            if obstacle:
                words += f" The limit is not assured, because {obstacle}."
        else:
            words += f" Its {confidence} is not assured, because {obstacle}."
    else:
        who = share if is_basis else f"all {pads}"
        words = f"In {noun}, {who} are stronger than {stress(limit_mpa)}, with {confidence}, by {named(method)}."
    if _fit_is_untested(process, load, method):
        words += " The fit that it assumes could not be tested."
    if is_basis:
        words += " A basis value does not speak for every pad."
    return words


def _fit_is_untested(process: ProcessLimitsDocument, load: LoadVerdictDocument, method: str) -> bool:
    populations: list[Any] = process["populations"]
    governing = next(
        each for each in populations if (each["load"], each["geometry"]) == (load["load"], load["geometry"])
    )
    test = f"fit_{DISTRIBUTIONS.get(method)}"
    return any(check["name"] == test and check["status"] == "not_applicable" for check in governing["diagnostics"])


def _obstacle(limits: CurrentLimitsDocument, process: ProcessLimitsDocument, load: LoadVerdictDocument) -> str | None:
    """Why the limit cannot be taken at its word, if it cannot. An answer closes a doubt, but mends no fit."""
    if limits["stale"]:
        return "the limits are stale"
    populations: list[Any] = process["populations"]
    if any(each["failed_fit"] for each in populations if each["load"] == load["load"]):
        return "the strengths fail the test of the fit"
    if is_in_doubt(limits["doubts"], process["process"]):
        return "a doubt is open"
    return None
