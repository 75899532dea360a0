"""How kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile `function` with numba on first use, and keep the machine code for later processes.

    numba keeps it beside the source or, if that is read-only, in the user's cache directory. With neither, each
    process compiles anew. Division by zero gives infinity, as in numpy.
    """
    try:
        return numba.njit(cache=True, error_model="numpy")(function)
    except RuntimeError:
        return numba.njit(error_model="numpy")(function)
