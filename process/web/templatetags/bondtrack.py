"""Tags and filters that every template has."""

from datetime import datetime
from typing import Any

import orjson
from django import template
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString

from process.rules import wording
from process.web.shapes import Figure

register = template.Library()

_TONES = {
    "good": "done pass passed ok released current active published delivered usable tested use_as_is enough cured"
    " accepted",
    "busy": "ready in_progress finished queued pending running draft registered",
    "warn": "repeat stale rework waived expiring curing caution review excluded in_doubt used_as_is",
    "bad": "nonconforming on_hold open failed scrap scrapped expired quarantined overdue off_ratio revoked fault"
    " rejected not_enough",
}
_TONE_OF = {state: tone for tone, states in _TONES.items() for state in states.split()}


@register.filter
def tag(state: str, tone: str = "") -> SafeString:
    """A state as a word with a mark and a colour. `tone` is good, busy, warn, bad or plain."""
    words = str(state).replace("_", " ")
    return format_html('<span class="tag {}">{}</span>', tone or _TONE_OF.get(state, "plain"), words)


@register.filter
def number(value: float | None, digits: int = 6) -> str:
    """A number as `wording.number` writes it, or a dash for none."""
    return "–" if value is None or value == "" else wording.number(value, digits)


@register.filter
def grouped(count: int) -> str:
    """A count with commas between its thousands."""
    return f"{count:,}"


@register.filter
def moment(at: datetime | None) -> str:
    """A time as `wording.moment` writes it, or nothing for none."""
    return wording.moment(at) if at else ""


@register.filter
def listed(names: Any) -> str:
    """Names as `wording.listed` writes them."""
    return wording.listed(map(str, names))


@register.simple_tag(takes_context=True)
def tab(context: template.Context, label: str, name: str, *args: str, only: str | None = None) -> str:
    """A link in a row of tabs. It is marked on its own page, and on the pages below it.

    Where other tabs are below it too, `only` names the folders that are its own.
    """
    address = reverse(name, args=args)
    here = context["request"].path
    if only is None:
        # A name with no hyphen, such as `fleet`, is that of the page which the other tabs are below.
        current = here == address or ("-" in name and here.startswith(address))
    else:
        own_folders = tuple(f"{address}{folder}/" for folder in only.split())
        current = here == address or here.startswith(own_folders)
    if current:
        return format_html('<a href="{}" aria-current="page">{}</a>', address, label)
    return format_html('<a href="{}">{}</a>', address, label)


@register.simple_tag
def plot(figure: Figure, description: str) -> SafeString:
    """A Plotly figure, given as `{"data": [...], "layout": {...}}`. `plots.js` draws it.

    Plotly reads markup in names and hover texts, so pass users' text through `html.escape` first.
    """
    encoded = orjson.dumps(figure, option=orjson.OPT_SERIALIZE_NUMPY).decode()
    return format_html('<figure class="plot" aria-label="{}" data-figure="{}"></figure>', description, encoded)
