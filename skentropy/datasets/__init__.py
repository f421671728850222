"""Recordings, studies and data sets, read from files or simulated."""

from ._sam40 import load_sam40
from ._simulation import simulate_emotion_eeg

__all__ = ["load_sam40", "simulate_emotion_eeg"]
