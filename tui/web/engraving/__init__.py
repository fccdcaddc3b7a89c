"""From a piece to lines of SVG, each with the times of its notes and bars."""
