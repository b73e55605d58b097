"""The form of a step, which the step page, the correction page and the imports that record a step share.

A `StepForm` (form.py) says what a step asks for. A `FilledForm` (filled.py) reads and judges what was typed into
one, and gives it as the services take it. Neither calls a service: the page or the importer does that.
"""
