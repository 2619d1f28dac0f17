"""Pictures of Stroma's results."""


def literal(text: str) -> str:
    """A user's text, kept from matplotlib's reading of $...$ as mathematics."""
    return text.replace("$", r"\$")
