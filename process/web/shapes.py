"""Names for the dictionaries whose keys are known only at run time. A document with known keys is a `TypedDict`."""

from typing import Any

# What a template is rendered with.
Context = dict[str, Any]
# A valid form's `cleaned_data`.
FormValues = dict[str, Any]
# A valid request body, as its serializer gives it.
BodyValues = dict[str, Any]
# One row of a listing, by its columns' keys.
ListedRow = dict[str, Any]
# A part of the OpenAPI document.
OpenApiPart = dict[str, Any]
# A Plotly figure, or a part of one, as the `plot` tag takes it.
Figure = dict[str, Any]
