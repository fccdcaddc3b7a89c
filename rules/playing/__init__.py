"""The rules beyond Director Musices: what the page asks for, and what pianists do unasked."""
