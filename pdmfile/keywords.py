"""Keyword tables that the reader and the writer share."""

FILETYPE = "pDM_score_file"
DM_VERSION = "1.3"
OUR_VERSION = 2  # of the keywords that Director Musices does not write

# keyword: the Track field that it sets, and its range
TRACK_NUMBERS = {
    "PROGRAM": ("program", 1, 128),
    "BANKMSB": ("bank_msb", 0, 127),
    "BANKLSB": ("bank_lsb", 0, 127),
    "PAN": ("pan", 0, 127),
    "REVERB": ("reverb", 0, 127),
}
CONTROLLERS = {"bank_msb": 0, "bank_lsb": 32, "pan": 10, "reverb": 91}
NOTHING = "-"  # stands for an empty field of NOTEINFO
