"""Drives the real viewer on an X server of its own, with real key and pointer events.

What the window shows is read through probe.c, which is loaded into it, and from the screen's
pixels. Anything that the viewer writes to standard error, such as a GTK warning, fails the test.
"""

import contextlib
import json
import os
import re
import signal
import socket
import subprocess
import tempfile
import time
from dataclasses import dataclass

from PIL import ImageGrab

from harness import BUILD_DIR, VKTRAIL, environment

PATIENCE = 90  # seconds; only a failing test waits this long


@dataclass
class Item:
    """A widget, or a text that one paints (of type "painted")."""

    type: str
    pane: str
    box: list
    text: str = None
    name: str = None  # accessible
    selected: bool = False
    focused: bool = False
    sensitive: bool = True
    drop_target: bool = False  # a drag is over it
    window: int = 0  # the X id, of a top-level widget

    def point(self, across=0.5, down=0.5):
        x, y, width, height = self.box
        return round(x + width * across), round(y + height * down)


@contextlib.contextmanager
def x_server(width, height):
    reader, writer = os.pipe()
    command = ["Xvfb", "-displayfd", str(writer), "-screen", "0", f"{width}x{height}x24",
               "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, pass_fds=[writer], stderr=subprocess.DEVNULL) as server:
        os.close(writer)
        try:
            with os.fdopen(reader) as pipe:
                yield ":" + pipe.readline().strip()
        finally:
            server.terminate()


def gtk_environment(display, gpu="none", **variables):
    """No session bus, settings daemon or GPU, as on a CI machine."""
    return environment(gpu=gpu, env={
        "DISPLAY": display, "GDK_BACKEND": "x11", "GSK_RENDERER": "cairo", "GTK_A11Y": "test",
        "GDK_DISABLE": "gl,vulkan", "GDK_DEBUG": None, "GTK_THEME": None, "LC_ALL": "C.UTF-8",
        "GSETTINGS_BACKEND": "memory", "DBUS_SESSION_BUS_ADDRESS": "disabled:", "GTK_CSD": "1",
        "G_DEBUG": "fatal-warnings", **variables})


class Viewer:
    """`with Viewer(display, trace) as viewer:` runs `vktrail view` until the block ends."""

    def __init__(self, display, *files, gpu="none", **variables):
        self.display = display
        self.socket, theirs = socket.socketpair()
        self.socket.settimeout(PATIENCE)
        self.answers = self.socket.makefile()
        self.errors = tempfile.TemporaryFile("w+", errors="replace")
        self.environment = gtk_environment(display, gpu, **variables)
        self.xdo("mousemove", 0, 0)
        probe = {"LD_PRELOAD": str(BUILD_DIR / "tests/lib/libgui_probe.so"),
                 "VKT_PROBE_FD": str(theirs.fileno())}
        self.process = subprocess.Popen(
            [VKTRAIL, "view", *files], env=self.environment | probe, pass_fds=[theirs.fileno()],
            stdin=subprocess.DEVNULL, stderr=self.errors, start_new_session=True)
        theirs.close()

    def __enter__(self):
        try:
            self.focus_window("VktWindow")
        except BaseException as error:
            self.__exit__(type(error), error, None)
            raise
        return self

    def __exit__(self, failure, *_):
        self.process.terminate()
        try:
            status = self.process.wait(PATIENCE)
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(self.process.pid, signal.SIGKILL)
        self.errors.seek(0)
        errors = self.errors.read()
        for stream in (self.errors, self.answers, self.socket):
            stream.close()
        assert not errors, errors
        assert failure or status == 0, f"exit status {status}"

    def items(self, text=None, **fields):
        """What is shown now. `text` is a regular expression for all of an item's text."""
        self.socket.send(b"?")
        items = [Item(**item) for item in json.loads(self.answers.readline()) if item]
        return [item for item in items
                if all(getattr(item, name) == value for name, value in fields.items())
                and (text is None or re.fullmatch(text, item.text or "", re.DOTALL))]

    def texts(self, pane, **fields):
        return [item.text for item in self.items(pane=pane, **fields) if item.text]

    def wait(self, condition, what):
        """Returns the condition's value once it is true."""
        __tracebackhide__ = True
        deadline = time.monotonic() + PATIENCE
        while not (value := condition()):
            if time.monotonic() > deadline:
                items = [item for item in self.items() if item.text]
                shown = [f"{pane}: {[item.text for item in items if item.pane == pane]}"
                         for pane in dict.fromkeys(item.pane for item in items)]
                raise AssertionError("\n".join([f"waited in vain for {what}", *shown]))
            time.sleep(0.04)
        return value

    def see(self, text=None, **fields):
        """Waits for an item, and returns the first."""
        __tracebackhide__ = True
        return self.wait(lambda: self.items(text, **fields), (text, fields))[0]

    def miss(self, text=None, **fields):
        """Waits until there is no such item."""
        __tracebackhide__ = True
        self.wait(lambda: not self.items(text, **fields), ("the end of", text, fields))

    def locate(self, text=None, **fields):
        """Like `see`, but also waits until the item has a place and keeps it."""
        __tracebackhide__ = True
        boxes = [None]

        def settled():
            item = self.see(text, **fields)
            boxes.append(item.box)
            return item if item.box == boxes[-2] and item.box[2] > 0 else None
        return self.wait(settled, ("a steady", text, fields))

    def xdo(self, *words):
        subprocess.run(["xdotool", *map(str, words)], env=self.environment, check=True,
                       stdout=subprocess.DEVNULL, timeout=PATIENCE)

    def focus_window(self, kind):
        """There is no window manager to do it."""
        self.xdo("windowfocus", "--sync", self.locate(type=kind).window)

    def press(self, *keys):
        self.xdo("key", *keys)

    def type(self, text):
        self.xdo("type", "--delay", 1, "--", text)

    def enter(self, text):
        self.type(text)
        self.press("Return")

    def hover(self, point):
        self.xdo("mousemove", point[0] - 1, point[1], "mousemove", *point)

    def click_at(self, point, button=1):
        self.xdo("mousemove", *point, "click", "--delay", 0, button)

    def click(self, text=None, **fields):
        __tracebackhide__ = True
        self.click_at(self.locate(text, **fields).point())

    def drag(self, start, end):
        middle = [(a + b) // 2 for a, b in zip(start, end)]
        self.xdo("mousemove", *start, "mousedown", 1, "mousemove", *middle, "mousemove", *end,
                 "mouseup", 1)

    def carry_to(self, point):
        """Moves there in steps, as a hand does."""
        for step in range(1, 9):
            self.xdo("mousemove", point[0] * step // 8, point[1] * step // 8 + 20)

    def select(self, search, name=None):
        """Selects a resource through the search entry."""
        self.press("ctrl+f", "ctrl+a")
        self.enter(search)
        self.see(re.escape(name or search), pane="VktDetails")

    def choose(self, drop_down, choice):
        self.click(name=drop_down)
        self.click(choice, pane="GtkPopover")
        self.miss(type="GtkPopover")

    def go_to_frame(self, frame):
        self.press("ctrl+g")
        self.enter(frame)

    def go_to_call(self, call):
        self.press("ctrl+l")
        self.enter(call)

    def see_cursor(self, frame, call):
        __tracebackhide__ = True
        self.wait(lambda: self.texts("VktOverview", type="GtkText") == [str(frame), str(call)],
                  f"the cursor at frame {frame}, call {call}")

    def answer_dialog(self, path):
        """Pastes a path into the file dialog that is opening. Fast typing would race with the
        dialog's completion."""
        dialog = "GtkFileChooserDialog"
        self.focus_window(dialog)
        self.press("ctrl+l")
        self.see(type="GtkText", pane=dialog, focused=True)
        # xclip stays until the clipboard changes or the X server ends.
        subprocess.run(["xclip", "-selection", "clipboard"], input=os.fsencode(path), check=True,
                       env=self.environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        self.press("ctrl+a", "ctrl+v")
        self.see(re.escape(str(path)), pane=dialog)
        self.locate("Open|Save", pane=dialog, sensitive=True)
        self.press("Return")
        self.miss(type=dialog)
        self.focus_window("VktWindow")

    def screenshot(self):
        return ImageGrab.grab(xdisplay=self.display)

    def see_color(self, point, color):
        __tracebackhide__ = True
        self.wait(lambda: self.screenshot().getpixel(point) == color, f"{color} at {point}")
