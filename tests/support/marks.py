"""Leaving some cases of a test to `make validation`."""

import pytest


def as_trials(*values):
    return [pytest.param(value, marks=[pytest.mark.long, pytest.mark.trial]) for value in values]
