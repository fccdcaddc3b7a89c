import asyncio
import json

from tui.web.server.limits import Throttle
from tui.web.server.pages import MAX_PAGES, Pages


class Connection:
    """A page that says nothing, and takes messages only while it has room."""

    def __init__(self):
        self.messages, self.room, self.closed = [], asyncio.Event(), None
        self.room.set()

    async def send(self, text):
        await self.room.wait()
        self.messages.append(json.loads(text))

    async def close(self, code, reason):
        self.closed = reason

    def __aiter__(self):
        return self

    async def __anext__(self):
        await asyncio.Event().wait()


async def settle():
    for _ in range(5):
        await asyncio.sleep(0)


def test_a_slow_page_holds_up_no_other_and_then_skips_to_the_latest():
    async def scene():
        pages, slow, quick = Pages(print), Connection(), Connection()
        tasks = [asyncio.create_task(pages.serve(page, "view")) for page in (slow, quick)]
        await settle()
        slow.room.clear()
        for bar in range(100):
            pages.publish({"bar": bar, "title": "same"})
            await settle()
        slow.room.set()
        await settle()
        assert not any(task.done() for task in tasks)
        return slow.messages, quick.messages

    slow, quick = asyncio.run(scene())
    assert [message["bar"] for message in quick[1:]] == list(range(100))
    assert slow[1:] == [{"bar": 0, "title": "same"}, {"bar": 99}]


def test_a_full_class_does_not_shut_out_its_teacher():
    async def scene():
        pages, pupils, teacher = (
            Pages(print),
            [Connection() for _ in range(MAX_PAGES["view"] + 1)],
            Connection(),
        )
        tasks = [asyncio.create_task(pages.serve(pupil, "view")) for pupil in pupils]
        tasks.append(asyncio.create_task(pages.serve(teacher, "control")))
        await settle()
        return [page.closed for page in (*pupils[-2:], teacher)]

    assert asyncio.run(scene()) == [None, "Too many pages are open", None]


def test_of_moves_that_come_too_fast_the_first_and_the_last_are_made():
    async def scene():
        throttle, made, last = Throttle(0.2), [], asyncio.Event()
        for number in range(50):
            throttle.do(lambda number=number: made.append(number) or (number and last.set()))
        await asyncio.wait_for(last.wait(), 30)
        return made

    assert asyncio.run(scene()) == [0, 49]
