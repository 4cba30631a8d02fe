import platform
import re

import numpy as np
import pytest
from numba import njit

from fnjm.solvers.lanes import WIDTH, aligned, exceeds, full, largest, load, lowest_bit, root, store, total


@njit
def apply_all(table, out):
    a, b = load(table, 0, 0), load(table, 1, 0)
    store(out, 0, 0, (a + b) * 2 - 1 / b + root(abs(b)))
    store(out, 1, 0, min(a, b) + max(abs(a), 0.5))
    store(out, 2, 0, (a < b) + 2 * (a == b) + 4 * (a > b) + 8 * (a <= 0) + 16 * (a >= full(0)))
    return total(a), largest(a)


@njit
def power(table, exponent):
    for i in range(0, table.shape[1], WIDTH):
        store(table, 1, i, load(table, 0, i) ** exponent)


@njit
def any_above(table, limit):
    return exceeds(load(table, 0, 0), limit), lowest_bit(40)


@pytest.mark.parametrize("lane", [0, 7, 15])
def test_one_lane_above_a_limit_is_noticed(lane):
    table = aligned(1, WIDTH)
    table[0, lane] = 2
    assert (any_above(table, 1.0), any_above(table, 2.0)) == ((True, 3), (False, 3))


def test_operations_match_numpy():
    table, out = aligned(2, WIDTH), aligned(3, WIDTH)
    table[:] = np.random.default_rng(0).normal(size=table.shape)
    table[0, :2] = table[1, 0], 0
    a, b = table
    assert apply_all(table, out) == pytest.approx((a.sum(), a.max()), rel=1e-5)
    np.testing.assert_allclose(out[0], (a + b) * 2 - 1 / b + np.sqrt(abs(b)), rtol=1e-5)
    np.testing.assert_allclose(out[1], np.minimum(a, b) + np.maximum(abs(a), 0.5), rtol=1e-6)
    np.testing.assert_array_equal(out[2], (a < b) + 2 * (a == b) + 4 * (a > b) + 8 * (a <= 0) + 16 * (a >= 0))


@pytest.mark.parametrize("exponent", [-0.99, -0.5, 0.0, 0.15, 1.0, 3.0])
def test_power_matches_numpy(exponent):
    table = aligned(2, 100 * WIDTH)
    table[0] = np.geomspace(1e-7, 1, table.shape[1])
    power(table, exponent)
    np.testing.assert_allclose(table[1], table[0].astype(float) ** exponent, rtol=5e-6)
    assert table[1, -1] == 1


@pytest.mark.skipif(platform.machine() != "x86_64", reason="reads x86 assembly")
def test_power_compiles_to_packed_instructions_with_no_library_call():
    power(aligned(2, WIDTH), 0.5)
    assembly = power.inspect_asm(power.signatures[0])
    assert re.search(r"(mul|fmadd\d+)ps", assembly)
    assert not re.search(r"(mul|fmadd\d+)ss|\b(powf?|exp2f?|log2f?)\b", assembly)


def test_tables_start_on_a_cache_line():
    assert all(aligned(rows, WIDTH).ctypes.data % 64 == 0 for rows in range(1, 20))
