"""What Stroma raises, and warns with."""


class InputError(ValueError):
    """Bad input. The message names the cause."""


class StromaWarning(UserWarning):
    """A warning of a run, as the program `stroma` would print it."""


class ToleranceWarning(StromaWarning):
    """The run has missed its tolerance, so its result is less accurate than was asked."""
