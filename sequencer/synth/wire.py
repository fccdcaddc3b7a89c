"""What the speaker and its process say to each other.

The process's arguments name the bank. Messages go down its standard input as records. It answers with one
line on its standard output: READY and its sound system, or why it has no device. Any later line is a notice
for the user. It ends when its input closes or its device stops.
"""

import struct

RECORD = struct.Struct("<d4p")  # time.perf_counter(), which all processes share, and a message
READY = "ready: "
WITH_PIANO, WITHOUT_PIANO = "with-piano", "without-piano"  # the argument after the bank's path

PERIOD_MS = 10
PERIODS = 3  # in the device's buffer
DELAY_MS = 15  # from a stamp to its place in the stream: a period, and time for the record to arrive
