"""Okabe and Ito's colours, which stay apart under colour blindness, on light and on dark."""

import numpy as np

BLUE, ORANGE, GREY = "#0072b2", "#d55e00", "#888888"
CHAINS = (BLUE, "#e69f00", "#009e73", "#cc79a7", "#56b4e9", ORANGE)

# Orange through white to blue, pale enough at both ends to carry black text.
_STOPS = np.array([[230, 125, 40], [247, 247, 247], [70, 155, 210]])
DIVERGING = [
    "#" + "".join(f"{round(np.interp(at, [-1, 0, 1], channel)):02x}" for channel in _STOPS.T)
    for at in np.linspace(-1, 1, 41)
]
