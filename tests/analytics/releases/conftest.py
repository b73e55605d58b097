from tests.verified import shop  # noqa: F401
