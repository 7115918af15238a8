"""Anderson's acceleration of a fixed-point iteration whose entries must stay positive."""

import numpy as np

from bionomic.base.arrays import Floats


class Anderson:
    """Mixes the last `depth` images so that their misses cancel as far as they can."""

    def __init__(self, size: int, depth: int = 20) -> None:
        self._images, self._misses = np.empty((2, depth, size))
        self._products = np.empty((depth, depth))
        self._last: tuple[Floats, Floats] | None = None
        self._count = 0

    def propose(self, image: Floats, miss: Floats) -> Floats:
        """The next point to try, given the last one's image and its weighted miss."""
        last, self._last = self._last, (image, miss)
        if last is None:
            return image
        change, row = miss - last[1], self._count % len(self._images)
        size = np.sqrt(change @ change) + 1e-300
        self._images[row], self._misses[row] = (image - last[0]) / size, change / size
        self._count += 1
        held = min(self._count, len(self._images))
        misses, products = self._misses[:held], self._products[:held, :held]
        products[row] = products[:, row] = misses @ misses[row]
        products[row, row] += 1e-12
        shares = np.linalg.solve(products, misses @ miss)
        return np.maximum(image - shares @ self._images[:held], image / 10)
