"""A `Listing` as an API route and as a page."""

from collections.abc import Sequence
from typing import Any, ClassVar

from django.db.models import QuerySet
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.urls import reverse
from django.utils.text import slugify
from django.views import View
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from process.rules.roles import May, may, require
from process.web.api import Endpoint
from process.web.exports import export
from process.web.list_html import table_filters, table_headings, table_rows
from process.web.listing import Listing
from process.web.shapes import Context


class ListEndpoint(Endpoint):
    """A route whose GET is a listing.

    A subclass narrows `rows` to its URL's object or its `own_parameters`, and may add POST.
    """

    listing: Listing
    own_parameters: ClassVar[Sequence[str]] = ()

    def rows(self) -> QuerySet[Any]:
        rows = self.listing.rows()
        return rows if self.listing.fleet is None else self.visible(rows, self.listing.fleet)

    def get(self, request: Request, **_: Any) -> Response:
        self.refuse_other_parameters(*self.own_parameters, *self.listing.parameters(), "limit", "offset")
        page = self.listing.page(self.rows(), request.query_params)
        following = None
        if page.has_next:
            following = replace_query_param(request.build_absolute_uri(), "offset", page.offset + page.size)
        return Response({"results": page.rows, "next": following})


class ListPage(View):
    """A page that shows a listing, with its filters and exports.

    `actions` are the buttons above the list: a label, a URL name and the permission that shows it.
    """

    listing: Listing
    title: ClassVar[str]
    empty: ClassVar[str]
    actions: ClassVar[Sequence[tuple[str, str, May]]] = ()
    read_permission: ClassVar[May] = May.READ
    template_name: ClassVar[str] = "web/list.html"

    def rows(self) -> QuerySet[Any]:
        return self.listing.rows()

    def context(self) -> Context:
        """What a subclass's template needs besides the list."""
        return {}

    def get(self, request: HttpRequest, **_: Any) -> HttpResponseBase:
        require(request.user, self.read_permission)
        listing = self.listing
        query = request.GET
        if kind := query.get("export"):
            rows = listing.stream(listing.select(self.rows(), query))
            return export(kind, slugify(self.title), [column.key for column in listing.columns], rows)
        page = listing.page(self.rows(), query)
        shown = [column for column in listing.columns if column.label]
        context = {
            "title": self.title,
            "empty": self.empty,
            "actions": [(label, reverse(name)) for label, name, needs in self.actions if may(request.user, needs)],
            "listing": listing,
            "headings": table_headings(shown, listing, query),
            "filters": table_filters(listing.columns, query),
            "is_filtered": any(query.get(name) for name in listing.parameters() if name != "sort"),
            "rows": table_rows(shown, page.rows),
            "previous": max(0, page.offset - page.size) if page.offset else None,
            "next": page.offset + page.size if page.has_next else None,
        }
        return render(request, self.template_name, context | self.context())
