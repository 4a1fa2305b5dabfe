"""The order in which a page hears a lab's answers and its other messages."""

import asyncio

from sslab.live.outbox import Outbox


def posted(actions):
    """What is posted while the actions run in a kernel's loop, and what follows by itself."""
    messages = []

    async def run():
        actions(Outbox(lambda message, _: messages.append(message)))
        at_once = len(messages)
        await asyncio.sleep(0.1)
        return messages[:at_once], messages[at_once:]

    return asyncio.run(run())


def test_the_newest_answer_travels_once_with_the_next_message():
    def actions(outbox):
        outbox.answer({"n": 1}, urgent=False)
        outbox.answer({"n": 2}, urgent=False)
        outbox.send({"kind": "frame"})
        outbox.send({"kind": "status"})

    assert posted(actions) == ([{"kind": "frame", "state": {"n": 2}}, {"kind": "status"}], [])


def test_an_answer_that_nothing_carries_goes_alone():
    assert posted(lambda outbox: outbox.answer({"n": 1}, urgent=False)) == ([], [{"n": 1}])


def test_an_urgent_answer_goes_at_once_and_no_older_one_follows_it():
    def actions(outbox):
        outbox.answer({"n": 1}, urgent=False)
        outbox.answer({"n": 2}, urgent=True)

    assert posted(actions) == ([{"n": 2}], [])
