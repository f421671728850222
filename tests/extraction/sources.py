"""Trials that misbehave in workers. They have a module of their own, so workers can import it."""

import os

from skentropy.trials._sources import TrialSource


class OnlyInWorkers(TrialSource):
    def __init__(self, samples, parent):
        self.shape, self.samples, self.parent = samples.shape, samples * 1.0, parent

    def read(self):
        assert os.getpid() != self.parent
        return self.samples


class Fatal(TrialSource):
    """Ends the process that reads it: always, or if the file ``once`` is not yet there."""

    def __init__(self, samples, once=None):
        self.shape, self.samples, self.once = samples.shape, samples * 1.0, once

    def read(self):
        if self.once is None or not self.once.exists():
            if self.once is not None:
                self.once.touch()
            os._exit(1)
        return self.samples
