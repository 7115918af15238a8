"""The sums of products that take most of a step on a size spectrum. This module imports numba.

BLAS would cost SciPy's import, and start threads.
"""

import numpy as np

from bionomic.base.arrays import Floats, Ints
from bionomic.base.jit import kernel
from bionomic.base.lanes import add, add_product, load, spread, store, total, zero


@kernel
def slide(
    taps: Floats,
    felt: tuple[int, int],
    signal: Floats,
    filled: tuple[int, int],
    shift: int,
    out: Floats,
    count: int,
) -> None:
    """out[k] = Σ taps[t]·signal[t + k + shift] for k < count, 32 at a time.

    `taps` is zero outside the range `felt`, and `signal` outside `filled`. All need a `MARGIN`.
    Taps 8 apart meet the same numbers of the signal, which so stay in registers.
    """
    for k in range(0, count, 32):
        low = max(felt[0], filled[0] - shift - k - 31)
        high = min(felt[1], filled[1] - shift - k)
        a0 = a1 = a2 = a3 = b0 = b1 = b2 = b3 = zero()
        for first in range(low, min(low + 8, high), 2):
            at = first + k + shift
            x0, x1, x2 = load(signal, at), load(signal, at + 8), load(signal, at + 16)
            y0, y1, y2 = load(signal, at + 1), load(signal, at + 9), load(signal, at + 17)
            for turn in range((high - first + 7) >> 3):
                t = first + 8 * turn
                a, x3 = spread(taps, t), load(signal, t + k + shift + 24)
                b, y3 = spread(taps, t + 1), load(signal, t + k + shift + 25)
                a0, a1 = add_product(a0, a, x0), add_product(a1, a, x1)
                a2, a3 = add_product(a2, a, x2), add_product(a3, a, x3)
                b0, b1 = add_product(b0, b, y0), add_product(b1, b, y1)
                b2, b3 = add_product(b2, b, y2), add_product(b3, b, y3)
                x0, x1, x2, y0, y1, y2 = x1, x2, x3, y1, y2, y3
        store(out, k, add(a0, b0))
        store(out, k + 8, add(a1, b1))
        store(out, k + 16, add(a2, b2))
        store(out, k + 24, add(a3, b3))


@kernel
def mix(weights: Floats, rows: Floats) -> Floats:
    """weights @ rows, for 8 columns or more."""
    count, bins = len(weights), rows.shape[1]
    mixed = np.empty((count, bins))
    # Tiles of 4 rows by 16 columns. Those at an edge overlap, and so write the same values twice.
    for i0 in range(0, count, 4):
        i1, i2, i3 = min(i0 + 1, count - 1), min(i0 + 2, count - 1), min(i0 + 3, count - 1)
        for j in range(0, bins, 16):
            left, right = min(j, bins - 8), min(j + 8, bins - 8)
            a0 = a1 = a2 = a3 = b0 = b1 = b2 = b3 = zero()
            for p in range(len(rows)):
                a, b = load(rows, p * bins + left), load(rows, p * bins + right)
                w0, w1 = spread(weights, i0 * len(rows) + p), spread(weights, i1 * len(rows) + p)
                w2, w3 = spread(weights, i2 * len(rows) + p), spread(weights, i3 * len(rows) + p)
                a0, b0 = add_product(a0, w0, a), add_product(b0, w0, b)
                a1, b1 = add_product(a1, w1, a), add_product(b1, w1, b)
                a2, b2 = add_product(a2, w2, a), add_product(b2, w2, b)
                a3, b3 = add_product(a3, w3, a), add_product(b3, w3, b)
            for i, a, b in ((i0, a0, b0), (i1, a1, b1), (i2, a2, b2), (i3, a3, b3)):
                store(mixed, i * bins + left, a)
                store(mixed, i * bins + right, b)
    return mixed


@kernel
def combine(weights: Floats, rows: Floats, out: Floats) -> None:
    """out = weights @ rows"""
    size = len(out)
    if size < 8:
        out[:] = 0
        for r in range(len(rows)):
            for c in range(size):
                out[c] += weights[r] * rows[r, c]
        return
    last = size - 8
    for c0 in range(0, size, 48):
        c0, c1, c2 = min(c0, last), min(c0 + 8, last), min(c0 + 16, last)
        c3, c4, c5 = min(c0 + 24, last), min(c0 + 32, last), min(c0 + 40, last)
        a0 = a1 = a2 = a3 = a4 = a5 = zero()
        for r in range(len(rows)):
            w, at = spread(weights, r), r * size
            a0 = add_product(a0, w, load(rows, at + c0))
            a1 = add_product(a1, w, load(rows, at + c1))
            a2 = add_product(a2, w, load(rows, at + c2))
            a3 = add_product(a3, w, load(rows, at + c3))
            a4 = add_product(a4, w, load(rows, at + c4))
            a5 = add_product(a5, w, load(rows, at + c5))
        for c, sums in ((c0, a0), (c1, a1), (c2, a2), (c3, a3), (c4, a4), (c5, a5)):
            store(out, c, sums)


@kernel
def weigh(rows: Floats, amounts: Floats, worth: Floats, bounds: Ints, out: Floats) -> None:
    """Over the columns between bounds k and k + 1, out[0, r, k] = Σ rows[r]·amounts, and
    out[1, r, k] = Σ rows[r]·amounts·worth.
    """
    size = len(amounts)
    values, rest = np.empty(size), np.empty(16)
    for c in range(size):
        values[c] = amounts[c] * worth[c]
    for k in range(len(bounds) - 1):
        first, end = bounds[k], bounds[k + 1]
        if end - first < 8:
            for r in range(len(rows)):
                plain = valued = 0.0
                for c in range(first, end):
                    plain += rows[r, c] * amounts[c]
                    valued += rows[r, c] * values[c]
                out[0, r, k], out[1, r, k] = plain, valued
            continue
        # The last eight overlap the whole eights before them, and are zero where they do.
        whole, last = (end - first) >> 3, end - 8
        for c in range(8):
            new = last + c >= first + 8 * whole
            rest[c], rest[8 + c] = (amounts[last + c], values[last + c]) if new else (0.0, 0.0)
        for r0 in range(0, len(rows), 2):
            r1 = min(r0 + 1, len(rows) - 1)
            a0 = a1 = b0 = b1 = zero()
            for eight in range(whole + 1):
                c = min(first + 8 * eight, last)
                if eight < whole:
                    a, b = load(amounts, c), load(values, c)
                else:
                    a, b = load(rest, 0), load(rest, 8)
                x0, x1 = load(rows, r0 * size + c), load(rows, r1 * size + c)
                a0, b0 = add_product(a0, x0, a), add_product(b0, x0, b)
                a1, b1 = add_product(a1, x1, a), add_product(b1, x1, b)
            out[0, r0, k], out[1, r0, k] = total(a0), total(b0)
            out[0, r1, k], out[1, r1, k] = total(a1), total(b1)
