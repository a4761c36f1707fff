"""A globe's frame reaches its visitor, however the server's writes and its threads interleave."""

import asyncio
import threading

import pytest
from tornado.websocket import WebSocketHandler

from spherelab.dashboard.components.globes import Globes
from spherelab.dashboard.pages import kernel_globe
from tests.helpers.websocket_client import PATIENCE, WebSocketClient, served


class SlowNetwork:
    """A write that `stalls` picks goes out, but the server hears so only at `acknowledge`."""

    def __init__(self, monkeypatch):
        self.stalls, self._stalled = lambda message: False, []
        self._loop, self._thread = asyncio.get_running_loop(), threading.current_thread()
        write = WebSocketHandler.write_message

        def slow_write(socket, message, *arguments, **options):
            written = write(socket, message, *arguments, **options)
            if not self.stalls(str(message)):
                return written
            self._stalled.append(self._loop.create_future())
            return self._stalled[-1]

        monkeypatch.setattr(WebSocketHandler, "write_message", slow_write)

    def acknowledge(self, turns=0):
        """End the stalled writes, after that many turns of the event loop."""
        if threading.current_thread() is not self._thread:
            self._loop.call_soon_threadsafe(self.acknowledge, turns)
        elif turns:
            self._loop.call_soon(self.acknowledge, turns - 1)
        else:
            while self._stalled:
                self._stalled.pop().set_result(None)


@pytest.mark.parametrize("turns", [0, 1])
def test_a_frame_arrives_if_it_is_ready_just_as_the_write_of_the_curves_ends(monkeypatch, turns):
    """With no turn between the two, Panel 1.9's own queue would keep the frame back."""
    may_sample, sampling = threading.Event(), threading.Event()
    sample, display = kernel_globe._sample, Globes.display

    def late_sample(*arguments):
        sampling.set()
        assert may_sample.wait(PATIENCE)
        return sample(*arguments)

    async def scene(url):
        network, client = SlowNetwork(monkeypatch), await WebSocketClient(url).open()
        await client.step(".c", "1.1")
        await client.until(lambda: client.frames)
        await client.settle()
        monkeypatch.setattr(kernel_globe, "_sample", late_sample)
        monkeypatch.setattr(
            Globes, "display", lambda *given: network.acknowledge(turns) or display(*given)
        )
        # The socket is busy with Bokeh's receipt for the step, and then with the curves.
        network.stalls = lambda message: '"OK"' in message
        frames, step = client.frames, asyncio.ensure_future(client.step(".c", "1.2"))
        await asyncio.sleep(0.2)
        network.stalls = lambda message: '"answered"' in message
        network.acknowledge()
        await step
        network.stalls = lambda message: False
        may_sample.set()
        # Bokeh may start no work for this visitor until its write has ended.
        if not await asyncio.to_thread(sampling.wait, 0.5):
            network.acknowledge(turns)
        await client.until(lambda: client.frames > frames)
        assert (client.frames, client.faults) == (frames + 1, [])
        await client.close()

    served(scene)
