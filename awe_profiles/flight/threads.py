"""Linear algebra on one thread. The matrices are small, so more only spin and slow the others."""

from contextlib import AbstractContextManager

import casadi as ca
import threadpoolctl


class _CasadiBlas(threadpoolctl.OpenBLASController):
    """CasADi brings its own copy, under a name that threadpoolctl does not know."""

    filename_prefixes = ("libcasadi-tp-openblas",)


threadpoolctl.register(_CasadiBlas)


def one_thread() -> AbstractContextManager[object]:
    ca.has_nlpsol("ipopt")  # loads that copy, which must come before the limit
    return threadpoolctl.threadpool_limits(1)
