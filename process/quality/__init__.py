"""Nonconformances and their dispositions."""
