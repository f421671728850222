"""Labelled trials, and the gate through which all input reaches the estimators."""

from ._trials import Trials

__all__ = ["Trials"]
