"""Fitting a performer to recordings. Playing never imports this."""
