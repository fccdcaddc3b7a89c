"""The server's process. It is sent an Address and answers with its port, or with why it has none. Then it
takes news, and sends back commands, until it is sent None or its input closes."""

import asyncio
import os
import socket
import threading
from contextlib import suppress
from dataclasses import replace
from queue import SimpleQueue

from websockets.asyncio.server import ServerConnection, serve

from sequencer.commands import Command
from tui.web import child
from tui.web.address import Address
from tui.web.server.moves import MAX_MESSAGE_BYTES
from tui.web.server.relay import Relay
from tui.web.server.routes import Routes

_NICENESS = 3
_REQUEST_S = 30.0  # for a request and its answer, which may wait for the engraver
_PING_S = 10.0


async def run(channel: child.Channel, address: Address, listener: socket.socket) -> None:
    loop, ended = asyncio.get_running_loop(), asyncio.Event()
    outbox: SimpleQueue[list[Command]] = SimpleQueue()
    relay = Relay(outbox.put)
    routes = Routes(address, relay.lines, relay.expression)

    def listen() -> None:
        with suppress(EOFError):
            while (news := channel.receive()) is not None:
                loop.call_soon_threadsafe(relay.take, news)
        loop.call_soon_threadsafe(ended.set)

    def answer() -> None:  # a parent that is stopped blocks only this thread
        with suppress(EOFError):
            while True:
                channel.send(outbox.get())

    async def serve_page(connection: ServerConnection) -> None:
        if role := connection.request and routes.role(connection.request):
            await relay.pages.serve(connection, role)

    await serve(
        serve_page,
        sock=listener,
        process_request=routes.answer,
        server_header=None,
        compression=None,
        max_size=MAX_MESSAGE_BYTES,
        open_timeout=_REQUEST_S,
        ping_interval=_PING_S,
        ping_timeout=_PING_S,
    )
    for work in (listen, answer):
        threading.Thread(target=work, daemon=True).start()
    heartbeat = asyncio.create_task(relay.pages.beat())
    await ended.wait()
    heartbeat.cancel()
    relay.close()
    os._exit(0)  # rather than wait for a sleeping phone's goodbye


def main() -> None:
    channel = child.parent(_NICENESS)
    address = channel.receive()
    family = socket.AF_INET6 if ":" in address.host else socket.AF_INET
    try:
        listener = socket.create_server((address.host, address.port), family=family)
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # its connections inherit this
    except (OSError, UnicodeError, TypeError) as fault:
        channel.send(_reason(fault))
        return
    channel.send(port := listener.getsockname()[1])
    asyncio.run(run(channel, replace(address, port=port), listener))


def _reason(fault: Exception) -> str:
    reason = str(getattr(fault, "strerror", None) or fault).partition(" (while")[0].lower()
    return f"{reason}; choose another port, or 0 for any" if "in use" in reason else reason


if __name__ == "__main__":
    main()
