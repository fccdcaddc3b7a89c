"""Asking ALSA or JACK whether two ports are connected, which RtMidi cannot tell.

Both drop a connection without a word when a port goes, and the port may be back under the same name
and numbers before anyone has looked.
"""

import ctypes
from ctypes import byref, c_void_p
from typing import Protocol

from sequencer.outputs.binding import ALSA, JACK, load_binding, quiet

_SND_SEQ_OPEN_OUTPUT = 1
_JACK_NO_START_SERVER = 1


class Subscription(Protocol):
    def holds(self) -> bool: ...

    def close(self) -> None: ...


def subscription(
    api: str, own_client: str, own_port: str, other: str, *, inputs: bool
) -> Subscription | None:
    """The connection from our port to another, or for an input the other way. None if it cannot be asked."""
    if api not in (ALSA, JACK):
        return None
    try:
        # Through the binding's file we reach the very libraries that it uses. PyDLL keeps the GIL.
        library = ctypes.PyDLL(load_binding().library)
        with quiet():
            if api == JACK:
                return _Jack(library, f"{own_client}:{own_port}", other)
            ours, theirs = f"{own_client}:0", other.rpartition(" ")[2]
            return _Alsa(library, theirs, ours) if inputs else _Alsa(library, ours, theirs)
    except (OSError, AttributeError):
        return None


class _Alsa:
    def __init__(self, library: ctypes.PyDLL, sender: str, receiver: str) -> None:
        self._library, self._sequencer, self._query = library, c_void_p(), c_void_p()
        if library.snd_seq_open(byref(self._sequencer), b"default", _SND_SEQ_OPEN_OUTPUT, 0) < 0:
            raise OSError
        library.snd_seq_port_subscribe_malloc(byref(self._query))
        ends = (
            (sender, library.snd_seq_port_subscribe_set_sender),
            (receiver, library.snd_seq_port_subscribe_set_dest),
        )
        for name, put in ends:
            address = (ctypes.c_ubyte * 2)()  # client and port
            if library.snd_seq_parse_address(self._sequencer, address, name.encode()) < 0:
                self.close()
                raise OSError
            put(self._query, address)

    def holds(self) -> bool:
        return bool(self._library.snd_seq_get_port_subscription(self._sequencer, self._query) >= 0)

    def close(self) -> None:
        self._library.snd_seq_port_subscribe_free(self._query)
        self._library.snd_seq_close(self._sequencer)


class _Jack:
    def __init__(self, library: ctypes.PyDLL, ours: str, theirs: str) -> None:
        self._library, self._ours, self._theirs = library, ours.encode(), theirs.encode()
        library.jack_client_open.restype = library.jack_port_by_name.restype = c_void_p
        self._client = c_void_p(library.jack_client_open(b"agogic-watch", _JACK_NO_START_SERVER, None))
        if not self._client:
            raise OSError

    def holds(self) -> bool:
        port = c_void_p(self._library.jack_port_by_name(self._client, self._ours))
        return bool(port and self._library.jack_port_connected_to(port, self._theirs))

    def close(self) -> None:
        with quiet():
            self._library.jack_client_close(self._client)
