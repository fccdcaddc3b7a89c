"""Our own rules: what the page asks for, and what pianists do unasked."""
