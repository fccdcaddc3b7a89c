"""Following a soloist: their notes to a place in the score, a forecast of their timing, and a level."""
