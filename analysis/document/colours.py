"""The documents' colours. `document.css` repeats those of text."""

INK = "#1b2430"
MUTED = "#55606e"
ACCENT = "#0b4f7c"
RULE = "#c5ccd4"
GRID = "#e6eaee"
WASH = "#f2f5f8"
WHITE = "#ffffff"

# Text and background for each tone. The words always say what the colour says.
TONES = {
    "plain": (INK, WASH),
    "muted": (MUTED, WASH),
    "good": ("#0a6247", "#ebf6f1"),
    "caution": ("#7d4e00", "#fdf6e7"),
    "bad": ("#a32e12", "#fcefeb"),
}

# Hues after Okabe and Ito, which colour-blind readers can tell apart. In grey, series differ by
# dash and marker, and neighbouring fills by lightness.
SERIES = ("#0b66a3", "#c85200", "#00805e", "#a8508a", "#1b2430", "#9a7400", "#3a93c9")
FILLS = ("#2b7bb3", "#f5c98a", "#0b4a3a", "#e3b5d0", "#6b7480", "#f4ee9c", "#a9d6f2")
TINTS = ("#d5e6f2", "#fae3d0", "#d2ece3", "#f1dfe9", "#dfe2e6", "#f3ebcc", "#e0f0fa")
BOXES = ("#cfe3f2", "#e8954a", "#7cc4ab", "#f1dfe9", WHITE)
DASHES = ((), (5, 2), (1.2, 1.8), (6, 2, 1.2, 2), (9, 3), (3, 3), (6, 2, 1, 2, 1, 2))
