"""Names that a browser stores, which the server and a kernel must each be able to work out."""

import hashlib


def question_id(text: str) -> str:
    """The name under which a browser remembers the answer to a question."""
    return hashlib.sha256(text.encode()).hexdigest()[:10]
