"""The hash chain's definition. Stored hashes depend on it, so it never changes. Needs no Django."""

from hashlib import sha256


def content_digest(salt: str, content: str) -> str:
    """The digest of an event's content. The salt keeps a withheld event's content from being guessed from it."""
    return sha256(f"{salt}\n{content}".encode()).hexdigest()


def event_hash(previous_hash: str, number: int, digest: str) -> str:
    """The hash that links an event to the one before it."""
    return sha256(f"{previous_hash}\n{number}\n{digest}".encode()).hexdigest()
