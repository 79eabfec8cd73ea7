"""Every case of benchmarks/fixed_period.py, each held at the size that it has there."""

from itertools import product

import pytest
from fixed_periods import SPEEDS_M_PER_S, WINGS, case

pytestmark = pytest.mark.slow

CASES = list(product(WINGS, SPEEDS_M_PER_S))
# The formula over the solves, less one. Where there are two gaps, the solves end in one of two
# local optima, by the rounding of the processor's linear algebra.
GAPS = {
    ("drag-666kw", 6): [0.0],
    ("drag-666kw", 8): [-0.025],
    ("drag-2mw", 6): [0.14, 0.19],
    ("drag-2mw", 8): [0.01],
    ("ap2", 6): [-0.16],
    ("ap2", 8): [-0.06],
    ("pumping-500kw", 6): [0.02, 0.28],
    ("pumping-500kw", 8): [0.05, 0.07],
}
# Malz, Zanon and Gros (2018) lose up to 4 % in drag mode and 1.4 % pumping. Just above its cut-in
# `pumping-500kw` has little power to lose, and is beyond that.
SHARES = {
    "drag-666kw": {6: 0.022, 8: 0.011},
    "drag-2mw": {6: 0.033, 8: 0.018},
    "ap2": {6: 0.011, 8: 0.008},
    "pumping-500kw": {6: 0.10, 8: 0.0075},
}


@pytest.mark.parametrize(("name", "speed"), CASES)
def test_the_formula_is_at_its_known_gap_from_quadrature_over_solves(name, speed):
    gap = case(name, speed).formula_kw / case(name, speed).solved_kw()[0] - 1
    assert min(GAPS[name, speed]) - 0.02 < gap < max(GAPS[name, speed]) + 0.02


@pytest.mark.parametrize(("name", "speed"), CASES)
def test_the_share_of_power_that_is_lost_at_the_papers_spreads(name, speed):
    assert case(name, speed).share_at_papers_spreads == pytest.approx(SHARES[name][speed], rel=0.1)
