"""Releasing a segment, and reviewing a release that later evidence undermines.

The `Release` and `Flag` models are in `process.travelers`, because events name a model by its app.
"""
