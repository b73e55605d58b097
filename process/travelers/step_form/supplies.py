"""The boxes of a step's form that name a lot, a mix or an instrument, and what may go in each."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import ClassVar, Generic, NamedTuple, TypeVar

from django.db.models import QuerySet

from process.ledger.coded import find
from process.recipes.definition import Step
from process.recipes.models import Recipe
from process.rules import wording
from process.rules.errors import Fault, Invalid
from process.rules.inputs import fold
from process.supplies.models import Instrument, Lot, Mix
from process.travelers import gates
from process.travelers.progress import Recorded
from process.travelers.step_form.marks import BoxMark, MarkTone

MOST_OFFERED = 6
MOST_CONSIDERED = 24

Supply = TypeVar("Supply", Lot, Instrument, Mix)


class UsableSupply(NamedTuple):
    """A supply that can be used now. `until` is the end of a mix's work life."""

    code: str
    until: datetime | None = None


@dataclass(frozen=True)
class SupplyInput(ABC, Generic[Supply]):
    """A box for the code of one supply. `kind` is a lot's material or an instrument's kind; blank takes any."""

    argument: ClassVar[str]  # of the services, whose faults about such a supply have it as their field

    name: str
    label: str
    kind: str = ""
    required: bool = False
    hint: str = ""

    def offers(self, version: Recipe, at: datetime) -> list[UsableSupply]:
        """A few supplies of the right kind whose gates are all open."""
        considered = self._likeliest(at)[:MOST_CONSIDERED]
        usable = [supply for supply in considered if not any(self._closed_gates(supply, version, at))]
        return [self._offer(supply, version) for supply in usable[:MOST_OFFERED]]

    def judge(self, code: str, version: Recipe, at: datetime) -> BoxMark:
        """The mark for a typed code: bad for a closed gate, which a deviation may pass, and an error if it is wrong."""
        try:
            supply = self._find(code)
        except Invalid as refusal:
            return BoxMark(MarkTone.ERROR, refusal.faults[0].message)
        if not self.takes(supply):
            return BoxMark(MarkTone.ERROR, f"{supply} is {self._kind_of(supply)}, and this box is for {self.kind}.")
        if closed := list(self._closed_gates(supply, version, at)):
            return BoxMark(MarkTone.BAD, " ".join(fault.message for fault in closed))
        return BoxMark(MarkTone.GOOD, self._usable_words(supply, version))

    def takes(self, supply: Supply) -> bool:
        return self.kind in ("", self._kind_of(supply))

    def is_subject_of(self, fault: Fault, code: str) -> bool:
        """Whether a service's fault is about this box, in which `code` was typed."""
        if fault.field != self.argument:
            return False
        if fault.code == "supply_missing":
            return fault.about == self.kind
        if not code:
            return False
        if fault.about:
            return fold(fault.about) == fold(code)
        return not self._is_known(code)

    def _is_known(self, code: str) -> bool:
        try:
            self._find(code)
        except Invalid:
            return False
        return True

    def _offer(self, supply: Supply, version: Recipe) -> UsableSupply:
        return UsableSupply(supply.code)

    @abstractmethod
    def none_usable_words(self) -> str:
        """What to say when there is nothing to offer."""

    @abstractmethod
    def _find(self, code: str) -> Supply:
        """The supply with this code, or else `Invalid`."""

    @abstractmethod
    def _likeliest(self, at: datetime) -> QuerySet[Supply]:
        """The supplies of this box's kind, with those that are likeliest to be usable first."""

    @abstractmethod
    def _kind_of(self, supply: Supply) -> str: ...

    @abstractmethod
    def _closed_gates(self, supply: Supply, version: Recipe, at: datetime) -> Iterator[Fault]: ...

    @abstractmethod
    def _usable_words(self, supply: Supply, version: Recipe) -> str: ...


class LotInput(SupplyInput[Lot]):
    argument = "lots"

    def none_usable_words(self) -> str:
        return f"No {self.kind} lot is usable. Ask an engineer."

    def _find(self, code: str) -> Lot:
        return find(Lot, code, field=self.argument)

    def _likeliest(self, at: datetime) -> QuerySet[Lot]:
        return Lot.objects.filter(material=self.kind).order_by("quarantined", "-expires_on", "-pk")

    def _kind_of(self, supply: Lot) -> str:
        return supply.material

    def _closed_gates(self, supply: Lot, version: Recipe, at: datetime) -> Iterator[Fault]:
        return gates.lot_gates(supply, at)

    def _usable_words(self, supply: Lot, version: Recipe) -> str:
        return f"In date until {supply.expires_on}"


class InstrumentInput(SupplyInput[Instrument]):
    argument = "instruments"

    def none_usable_words(self) -> str:
        return f"No {self.kind} is in calibration. Ask an engineer."

    def _find(self, code: str) -> Instrument:
        return find(Instrument, code, field=self.argument)

    def _likeliest(self, at: datetime) -> QuerySet[Instrument]:
        return Instrument.objects.filter(kind=self.kind).order_by("-calibrated_until", "-pk")

    def _kind_of(self, supply: Instrument) -> str:
        return supply.kind

    def _closed_gates(self, supply: Instrument, version: Recipe, at: datetime) -> Iterator[Fault]:
        return gates.instrument_gates(supply, at)

    def _usable_words(self, supply: Instrument, version: Recipe) -> str:
        return f"Calibrated until {supply.calibrated_until}"


class MixInput(SupplyInput[Mix]):
    argument = "mix"

    def is_subject_of(self, fault: Fault, code: str) -> bool:
        """A step has one mix, so every fault about a mix, or about its lot, is about this box."""
        return fault.field == self.argument

    def none_usable_words(self) -> str:
        return "No mix is usable. Make a new mix."

    def _offer(self, supply: Mix, version: Recipe) -> UsableSupply:
        return UsableSupply(supply.code, _work_life_end(supply, version))

    def _find(self, code: str) -> Mix:
        return find(Mix, code, field=self.argument, related=("lot",))

    def _likeliest(self, at: datetime) -> QuerySet[Mix]:
        return Mix.objects.select_related("lot").filter(mixed_at__lte=at).order_by("-mixed_at")

    def _kind_of(self, supply: Mix) -> str:
        return ""

    def _closed_gates(self, supply: Mix, version: Recipe, at: datetime) -> Iterator[Fault]:
        return gates.mix_gates(supply, version, at)

    def _usable_words(self, supply: Mix, version: Recipe) -> str:
        return f"Usable until {wording.moment(_work_life_end(supply, version))}"


AnySupplyInput = LotInput | InstrumentInput | MixInput


def _work_life_end(mix: Mix, version: Recipe) -> datetime:
    return mix.mixed_at + timedelta(minutes=version.definition.adhesive.work_life_minutes)


def gated_inputs(step: Step) -> list[AnySupplyInput]:
    """A box for each supply that the step's gates name."""
    inputs: list[AnySupplyInput] = []
    if step.gates.mix:
        inputs.append(MixInput("mix", "Mix", required=True))
    for material in dict.fromkeys([*step.gates.lots, *step.gates.optional_lots]):
        is_required = material in step.gates.lots
        inputs.append(LotInput(f"lot.{material}", f"{material.capitalize()} lot", material, is_required))
    labels = {field.key: field.label for field in step.fields}
    needed_with = {gate.kind: gate.when for gate in step.gates.instruments}
    for kind, key in needed_with.items():
        hint = f"Needed with: {labels.get(key, key)}" if key else ""
        inputs.append(InstrumentInput(f"instrument.{kind}", f"Instrument: {kind}", kind, required=not key, hint=hint))
    return inputs


def spare_inputs(corrected: Recorded | None) -> list[AnySupplyInput]:
    """A box for one more lot and one more instrument, or enough for all that a record being corrected names."""
    lots = instruments = 1
    if corrected:
        lots = max(1, len(corrected.lots))
        instruments = max(1, len(corrected.instruments))
    return [
        *(LotInput(f"other-lot.{number}", "Another lot") for number in range(lots)),
        *(InstrumentInput(f"other-instrument.{number}", "Another instrument") for number in range(instruments)),
    ]


def type_supplies(inputs: list[AnySupplyInput], supplies: gates.Supplies) -> dict[str, str]:
    """The text of each box in a form that names these supplies. Each goes in the first free box that takes it."""
    typed = _fill([each for each in inputs if isinstance(each, LotInput)], supplies.lots)
    typed |= _fill([each for each in inputs if isinstance(each, InstrumentInput)], supplies.instruments)
    if supplies.mix:
        typed |= _fill([each for each in inputs if isinstance(each, MixInput)], [supplies.mix])
    return typed


def _fill(inputs: Iterable[SupplyInput[Supply]], supplies: Iterable[Supply]) -> dict[str, str]:
    left = list(supplies)
    typed = {}
    for box in inputs:
        if supply := next(filter(box.takes, left), None):
            left.remove(supply)
            typed[box.name] = supply.code
    return typed
