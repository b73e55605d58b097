"""What the API says of the person who asks."""

from typing import TypedDict


class MeDocument(TypedDict):
    """The person whose token or sign-in came with the request."""

    username: str
    roles: list[str]
