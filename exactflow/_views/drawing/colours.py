"""The colours of all pictures: Okabe and Ito's, which colour-blind readers can tell apart."""

from typing import Final

BLUE: Final = "#0072B2"
ORANGE: Final = "#E69F00"
VERMILION: Final = "#D55E00"
GREEN: Final = "#009E73"
PURPLE: Final = "#CC79A7"
INK: Final = "#222222"
GREY: Final = "#8C8C8C"
PALE: Final = "#D9D9D9"
PALE_BLUE: Final = "#B5D9F0"
DARK_GREEN: Final = "#00664B"
ORIGIN: Final = "#A8E0CF"
DESTINATION: Final = "#F0E442"
# The speed in a queue, from standstill to the free speed.
SPEEDS: Final = ("#D9692B", "#EC9445", "#F6BE72", "#FBDFA6", "#FFF6E0")

END_COLOURS: Final = {"origin": ORIGIN, "destination": DESTINATION}
ON_THE_PAGE: Final = (
    *("BLUE", "ORANGE", "VERMILION", "GREEN", "PURPLE", "INK", "GREY", "PALE"),
    *("ORIGIN", "DESTINATION"),
)
