"""Names for the array types in signatures."""

import numpy as np
from numpy.typing import NDArray

Real = NDArray[np.floating]
Complex = NDArray[np.complexfloating]
Mask = NDArray[np.bool_]
