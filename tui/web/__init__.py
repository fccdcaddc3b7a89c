"""The music stand in a browser, and the lesson file. Nothing here is imported until it is asked for."""
