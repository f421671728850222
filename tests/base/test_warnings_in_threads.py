"""No warning is lost, and none leaks, however threads overlap."""

import pickle
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor

import mne
import numpy as np
import pytest
from sklearn.utils.parallel import Parallel, delayed

from skentropy import FunctionMeasure, SampleEntropy, UndefinedEntropyWarning
from skentropy._gathering import gathered_warnings, ignored_warnings
from skentropy.datasets import read_study
from skentropy.extraction import extract


def say(text):
    warnings.warn(text, stacklevel=1)


def texts(caught):
    return [str(each[0] if isinstance(each, tuple) else each.message) for each in caught]


def in_another_thread(function, *arguments):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(function, *arguments).result()


@pytest.mark.parametrize("block", [gathered_warnings, ignored_warnings])
def test_other_threads_keep_the_users_filters(block):
    with warnings.catch_warnings(record=True, action="always") as shown:
        warnings.filterwarnings("error", "fatal")
        warnings.filterwarnings("ignore", "dull")
        before = list(warnings.filters), warnings.showwarning
        with block():
            say("fatal")
            in_another_thread(say, "dull")
            in_another_thread(say, "shown")
            with pytest.raises(UserWarning, match="fatal"):
                in_another_thread(say, "fatal")
        assert (warnings.filters, warnings.showwarning) == before
    assert texts(shown) == ["shown"]


def test_the_innermost_block_decides():
    with gathered_warnings() as outer, ignored_warnings("dull (very)"):
        say("dull (very) indeed")
        say("outer")
        with gathered_warnings() as inner:
            say("dull (very) inner")
    assert (texts(outer), texts(inner)) == (["outer"], ["dull (very) inner"])


def test_what_was_shown_once_is_gathered_again():
    with warnings.catch_warnings(record=True, action="default"):
        say("again")
        with gathered_warnings() as caught:
            say("again")
    assert texts(caught) == ["again"]


@pytest.mark.parametrize("ours_first", [True, False])
@pytest.mark.parametrize("theirs", [{"record": True}, {"action": "ignore"}])
def test_warnings_still_show_after_a_catch_warnings_overlapped_ours(ours_first, theirs):
    with warnings.catch_warnings(record=True, action="always") as shown:
        blocks = [gathered_warnings(), warnings.catch_warnings(**theirs)][
            :: 1 if ours_first else -1
        ]
        for block in blocks:
            block.__enter__()
        for block in blocks:
            block.__exit__(None, None, None)
        with gathered_warnings() as caught:
            say("gathered")
        say("shown")
    assert (texts(shown), texts(caught)) == (["shown"], ["gathered"])


def test_scikit_learn_can_copy_the_filters_to_its_workers():
    with ignored_warnings():
        assert not pickle.loads(pickle.dumps(warnings.filters))[0][1].match("anything")
        assert Parallel(2, backend="threading")(delayed(abs)(-n) for n in range(3)) == [0, 1, 2]


@pytest.mark.parametrize("run", [FunctionMeasure.fit_transform, extract])
def test_a_users_measure_that_silences_warnings_in_threads_does_not_silence_ours(run):
    both_inside, first_left = threading.Barrier(2, timeout=20), threading.Event()
    first_inside = threading.Event()

    def measure(x):
        if x.size and threading.current_thread() is not threading.main_thread():
            is_first = x.flat[0] == 0
            is_first or first_inside.wait(20)
            with warnings.catch_warnings(action="ignore"):
                first_inside.set()
                both_inside.wait()
                is_first or first_left.wait(20)
            first_left.set()
        return np.full(x.shape[:-1], np.nan)

    X = np.random.default_rng(0).standard_normal((2, 1, 64))
    X[0, 0, 0] = 0
    with pytest.warns(UndefinedEntropyWarning):
        run(FunctionMeasure(measure, name="nothing", n_jobs=2), X)
    assert first_left.is_set()


def test_files_that_are_opened_in_threads_do_not_swallow_warnings(tmp_path, monkeypatch):
    samples = 1e-5 * np.random.default_rng(0).standard_normal((12, 2, 256))
    samples[5, 1] = 0
    for number, trial in enumerate(samples):
        raw = mne.io.RawArray(trial, mne.create_info(["F3", "F4"], 128, "eeg"), verbose="error")
        raw.save(tmp_path / f"s{number}_rest_raw.fif", verbose="error")
    trials, read_raw = read_study(tmp_path, pattern="{subject}_{label}_raw.fif"), mne.io.read_raw

    def open_slowly(*arguments, **options):
        time.sleep(0.002)
        return read_raw(*arguments, **options)

    monkeypatch.setattr(mne.io, "read_raw", open_slowly)
    for _ in range(10):
        with warnings.catch_warnings(record=True, action="always") as shown:
            extract(SampleEntropy(), trials, n_jobs=3)
        assert any("F4" in text for text in texts(shown))
