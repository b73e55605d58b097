"""The pages for a fleet's data and for data packages, their downloads, and a segment's own limit."""

from django import forms
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_safe

from analytics.dossiers import downloads
from analytics.dossiers.listings import Packages, find_package
from analytics.dossiers.models import UNFINISHED_STATES, Package
from analytics.dossiers.packages.building import KEPT_FOR, KEPT_OF_EACH
from analytics.dossiers.packages.services import request_package
from analytics.limits.segment_limits import how_to_read, segment_strengths
from process.fleets.models import Segment
from process.fleets.views import find_fleet, fleet_choices
from process.ledger.coded import find
from process.ledger.transactions import reading
from process.rules.errors import Invalid
from process.rules.roles import May, require
from process.travelers.history import load_history
from process.web.forms import ActionPage, CodeField
from process.web.lists import ListPage
from process.web.shapes import Context, FormValues

PACKAGES_SHOWN = 5


@require_safe
def segment_pdf(request: HttpRequest, serial: str) -> HttpResponseBase:
    require(request.user, May.READ)
    return downloads.pdf_response(serial)


@require_safe
def segment_strength(request: HttpRequest, serial: str) -> HttpResponse:
    """A segment's own limit, which its traveler fetches once it has shown, so that no fit delays the floor."""
    require(request.user, May.READ)
    with reading():
        history = load_history(serial)
        [strength] = segment_strengths(history.segment.fleet, [history])
    in_place = {record.mix for record in history.counted_records}
    context = {
        "fleet": history.segment.fleet,
        "limits": strength.limits,
        "mixes": [mix for code, mix in strength.mixes.items() if code in in_place],
        "simulated": any(limit["simulated"] for limit in strength.limits),
        "how_to_read": how_to_read(strength.limits[0]),
    }
    return render(request, "dossiers/segment_strength.html", context)


@require_safe
def fleet_report(request: HttpRequest, code: str) -> HttpResponseBase:
    require(request.user, May.READ)
    return downloads.report_response(find_fleet(code))


@require_safe
def fleet_data(request: HttpRequest, code: str) -> HttpResponse:
    """A fleet's Data tab: its exports, and its latest packages."""
    require(request.user, May.READ)
    fleet = find_fleet(code)
    packages = Package.objects.filter(fleet=fleet).select_related("segment").order_by("-pk")[:PACKAGES_SHOWN]
    context = {"title": "Data", "fleet": fleet, "segments": fleet.segments.exists(), "packages": packages}
    return render(request, "dossiers/fleet.html", context)


class PackagesPage(ListPage):
    """The list of packages, which refreshes itself while any is being built."""

    listing = Packages()
    title = "Data packages"
    empty = "No data package yet. Ask for one, of a segment or of a whole fleet."
    actions = [("Ask for a package", "package-request", May.READ)]
    template_name = "dossiers/packages.html"

    def context(self) -> Context:
        return {"working": Package.objects.filter(state__in=UNFINISHED_STATES).exists()}


class PackageForm(forms.Form):
    """What to build a package of."""

    fleet = forms.ChoiceField(choices=lambda: [("", "–"), *fleet_choices()], required=False, label="A whole fleet")
    segment = CodeField(required=False, label="Or one segment", help_text="Type or scan its serial.")


class PackageRequestPage(ActionPage):
    """The form that asks for a package. The address may name its fleet or segment."""

    permission = May.READ
    form_class = PackageForm
    title = "Ask for a data package"
    intro = "A zip of as-built data, travelers as JSON and PDF, attached files, ledger events and checksums."
    submit = "Build the package"

    def get_initial(self) -> FormValues:
        return {name: self.request.GET.get(name) for name in PackageForm.base_fields}

    def act(self, values: FormValues) -> tuple[str, str]:
        if bool(values["fleet"]) == bool(values["segment"]):
            raise Invalid("Give a fleet or a segment, and only one of them.")
        subject = find_fleet(values["fleet"]) if values["fleet"] else find(Segment, values["segment"], field="segment")
        package = request_package(subject=subject, certificates=True, actor=self.actor)
        return reverse("package", args=[package.pk]), f"Asked for a package of {subject}."


@require_safe
def package_page(request: HttpRequest, id: int) -> HttpResponse:
    """One package: its progress, and then its download."""
    require(request.user, May.READ)
    package = find_package(id, Package.objects.all())
    context = {
        "title": f"Data package {id}",
        "package": package,
        "working": package.state in UNFINISHED_STATES,
        "kept_days": KEPT_FOR.days,
        "kept_of_each": KEPT_OF_EACH,
    }
    return render(request, "dossiers/package.html", context)


@require_safe
def package_content(request: HttpRequest, id: int) -> HttpResponseBase:
    require(request.user, May.READ)
    return downloads.package_response(find_package(id, Package.objects.all()))
