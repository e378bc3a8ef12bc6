"""The name of the array type that all the methods share."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]
