from django import template

from analytics.releases.documents import releases_of
from process.travelers.history import History
from process.travelers.models import Release

register = template.Library()


@register.filter
def release_in_force(history: History) -> Release | None:
    if history.release_id is None:
        return None
    return releases_of([history.traveler.pk]).defer("rules").get(pk=history.release_id)
