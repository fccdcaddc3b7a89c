"""The reader of Humdrum **kern."""
