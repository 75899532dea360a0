"""The one exception for bad input, and the wording of its messages."""

import difflib
import math
import numbers
from collections.abc import Iterable


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the fix; the command line exits with code 2."""


def suggest(word: str, valid: Iterable[str]) -> str:
    """A sentence that offers the valid names nearest to `word`, or all of them if none is near."""
    names = list(valid)
    lowered = {name.lower(): name for name in names}
    near = [lowered[name] for name in difflib.get_close_matches(str(word).lower(), lowered, n=3)]
    if near:
        return f"Did you mean {' or '.join(near)}?"
    if not names:
        return "There are none."
    return f"Choose from: {', '.join(names[:25])}{', ...' if len(names) > 25 else '.'}"


def check_range(
    name: str, value: object, low: float = -math.inf, high: float = math.inf, *, whole: bool = False
) -> None:
    """Raise `InputError` unless `value` is a finite number from `low` to `high`, and an integer if `whole`."""
    kind = "a whole number" if whole else "a number"
    if high < math.inf:
        kind += f" from {low:.12g} to {int(high)}" if whole else f" from {low:.12g} to {high:.12g}"
    elif low > -math.inf:
        kind += f" of at least {low:.12g}"
    if isinstance(value, bool) or not isinstance(value, numbers.Integral if whole else numbers.Real):
        raise InputError(f"{name} must be {kind}, not {value!r}.")
    if not (abs(value) < 1e308 and low <= float(value) <= high):  # type: ignore[operator]
        raise InputError(f"{name} must be {kind}, not {value}.")


def describe(error: BaseException) -> str:
    """An exception on one line."""
    text = " ".join(str(error).split())
    return text if isinstance(error, InputError) else f"{type(error).__name__}: {text}".rstrip(": ")
