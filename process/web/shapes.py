"""Names for the dictionaries whose keys only Django or Plotly knows. A document with known keys is a `TypedDict`."""

from typing import Any

# What a template is rendered with.
Context = dict[str, Any]
# A valid form's `cleaned_data`.
FormValues = dict[str, Any]
# A Plotly figure, or a part of one, as the `plot` tag takes it.
Figure = dict[str, Any]
