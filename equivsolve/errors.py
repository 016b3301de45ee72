"""The exceptions that equivsolve raises on purpose."""


class InputError(ValueError):
    """The input cannot be used. The message names the place and the cause."""


class LimitError(RuntimeError):
    """Time or memory ran out, or a request is known in advance not to fit."""
