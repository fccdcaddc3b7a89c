"""What the speaker and its process say to each other.

Notes go down the process's standard input as records. It answers with one line on its standard output,
READY or why it has no device, and it ends when its input closes or its device stops.
"""

import struct

RECORD = struct.Struct("<d3s")  # time.perf_counter(), which all processes share, and a message
READY = "ready"

PERIOD_MS = 10
PERIODS = 3  # in the device's buffer
DELAY_MS = 15  # from a stamp to its place in the stream: a period, and time for the record to arrive
