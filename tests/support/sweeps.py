"""Splits a long list of cases between `make test` and `make test-slow`."""

import pytest


def sweep(cases, *, quick):
    """Parameters for all the `cases`, marked as slow unless they are among the `quick` ones."""
    cases = list(cases)
    assert set(quick) <= set(cases), "A quick case is not one of the cases."
    return [
        pytest.param(
            *(case if isinstance(case, tuple) else [case]),
            marks=() if case in quick else pytest.mark.slow,
        )
        for case in cases
    ]
