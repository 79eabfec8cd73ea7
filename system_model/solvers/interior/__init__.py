"""An interior-point method for large programs.

With stores and links, a sample of days cannot guess the investments, and each simplex iteration
touches the whole year. This method takes some 60 iterations at any size, each in a time that is
linear in the steps. `presolve` takes out what has only one value, `pattern` orders the elimination,
and `method` follows the central path.

An answer counts only if its gap and both residuals on the original matrix are below 1e-7. Otherwise
the method runs without costs, which gives a solution or a proof that there is none. Unless it gives
that proof, HiGHS then solves the program from cold.

A price that is not unique comes out within its range, where simplex gives one end. Ties are broken
by a small cost, which the reported cost leaves out.
"""

from numba import njit

# Sums may be reordered, so that they use vector instructions. Infinity and NaN keep their meaning.
compiled = njit(cache=True, error_model="numpy", fastmath={"reassoc", "contract"})
