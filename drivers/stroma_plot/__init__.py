"""Pictures of Stroma's results."""


class InputError(Exception):
    """Bad input, with a message for the user."""


def literal(text: str) -> str:
    """A user's text, kept from matplotlib's reading of $...$ as mathematics."""
    return text.replace("$", r"\$")
