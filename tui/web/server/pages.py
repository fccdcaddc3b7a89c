"""The open pages. Each is sent what has changed since it last had room, so a slow one only skips ahead."""

import asyncio
import json
import time
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import suppress

from websockets.asyncio.server import ServerConnection
from websockets.exceptions import ConnectionClosed
from websockets.frames import CloseCode

from tui.web.server.access import Role
from tui.web.server.limits import Allowance

MAX_PAGES: dict[Role, int] = {
    "control": 40,
    "view": 120,
}  # apart, so that a class cannot shut out its teacher
MESSAGES_PER_S, BURST = 200, 500
HEARTBEAT_S = 2.0  # by which a page knows that it is still connected


class Pages:
    def __init__(self, obey: Callable[[str], None]) -> None:
        self._obey = obey
        self._state: dict[Role, dict[str, str]] = {role: {"role": f'"{role}"'} for role in MAX_PAGES}
        self._waiting: dict[asyncio.Event, Role] = {}

    def publish(self, changes: Mapping[str, object], *, to_viewers: bool = True) -> None:
        encoded = {key: json.dumps(value, separators=(",", ":")) for key, value in changes.items()}
        for role, state in self._state.items():
            if (to_viewers or role == "control") and not encoded.items() <= state.items():
                state |= encoded
                for news, its_role in self._waiting.items():
                    if its_role == role:
                        news.set()

    async def beat(self) -> None:
        while True:
            await asyncio.sleep(HEARTBEAT_S)
            for news in self._waiting:
                news.set()

    async def serve(self, connection: ServerConnection, role: Role) -> None:
        if Counter(self._waiting.values())[role] >= MAX_PAGES[role]:
            await connection.close(CloseCode.TRY_AGAIN_LATER, "Too many pages are open")
            return
        news = asyncio.Event()
        self._waiting[news] = role
        sender = asyncio.create_task(self._send(connection, self._state[role], news))
        try:
            with suppress(ConnectionClosed):
                await self._listen(connection, role)
        finally:
            del self._waiting[news]
            sender.cancel()

    async def _listen(self, connection: ServerConnection, role: Role) -> None:
        allowance = Allowance(MESSAGES_PER_S, BURST)
        async for message in connection:
            if role != "control" or not allowance.take(time.monotonic()):
                why = "Too many messages" if role == "control" else "This link is for viewing"
                await connection.close(CloseCode.POLICY_VIOLATION, why)
                return
            if isinstance(message, str):
                self._obey(message)

    async def _send(self, connection: ServerConnection, state: dict[str, str], news: asyncio.Event) -> None:
        sent: dict[str, str] = {}
        with suppress(ConnectionClosed):
            while True:
                news.clear()
                changes = ",".join(f'"{key}":{text}' for key, text in state.items() if sent.get(key) != text)
                sent = dict(state)
                await connection.send(f"{{{changes}}}")
                await news.wait()
