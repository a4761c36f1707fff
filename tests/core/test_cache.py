"""Caches stay within their bounds."""

import gc
import weakref

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import spherelab as sl
from spherelab.core import cache


@given(st.lists(st.integers(0, 1_500_000), max_size=40))
def test_a_cache_never_keeps_more_than_its_bytes_or_its_entries(sizes):
    held, arrays = cache.SizedLRUCache(5, mib=1), weakref.WeakSet()

    class Holder:
        def __init__(self, size):
            self.view, self.size = np.zeros(size, np.uint8)[:1], size  # A view keeps the whole.
            arrays.add(self)

    for number, size in enumerate(sizes):
        held[number] = [{"deep": Holder(size)}]
        assert sum(each.size for each in arrays) <= 2**20
        assert len(arrays) <= 5
        if size < 10**6:
            assert held[number][0]["deep"].size == size


def test_a_result_is_remembered_and_a_failure_is_not():
    calls = []
    inverse = cache.memoize(2)(lambda x: calls.append(x) or 1 / x)
    assert [inverse(x) for x in (1, 2, 1, 4, 1, 2)] == [1, 0.5, 1, 0.25, 1, 0.5]
    for _ in range(2):
        with pytest.raises(ZeroDivisionError):
            inverse(0)
    assert calls == [1, 2, 4, 2, 0, 0]


def test_a_function_keeps_its_key_whatever_data_stand_behind_it():
    class Lab:
        data = None

        def psi(self, theta):
            return np.exp(-theta)

    (lab := Lab()).data = np.zeros(20_000_000)
    assert cache.retained_bytes(sl.Function(lab.psi)) < 10_000
    text = str(sl.Function(lab.psi))
    gc.collect()
    assert sl.parse(text)(1.0) == pytest.approx(np.exp(-1))


def test_observations_and_spectra_weigh_at_least_their_numbers():
    assert cache.retained_bytes(sl.Spectrum(1 / np.arange(1.0, 5001))) > 8 * 5000
    data = sl.example_observations()
    assert cache.retained_bytes([data]) > data.lon.nbytes + data.lat.nbytes + data.value.nbytes
