"""A headless Chromium, driven over a pipe by its DevTools protocol."""

import json
import os
import shutil
import subprocess
import sys
import time

NAMES = "chromium", "chromium-browser", "google-chrome", "google-chrome-stable"
PROGRAM = next(filter(None, map(shutil.which, NAMES)), None) if sys.platform != "win32" else None
FLAGS = """--headless --remote-debugging-pipe --disable-gpu --disable-quic --no-first-run
--disable-background-networking --disable-component-update --disable-sync --window-size=1400,900"""


class Browser:
    """It starts in the background, and `open` gives it its one page."""

    def __init__(self, profile):
        flags = [*FLAGS.split(), f"--user-data-dir={profile}"]
        flags += ["--no-sandbox"] if os.geteuid() == 0 else []
        # Chromium reads commands from descriptor 3, and answers on 4.
        command = ["sh", "-c", 'exec "$@" 3<&0 4>&1 <&- >&2', "sh", PROGRAM, *flags, "about:blank"]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        self._process = subprocess.Popen(command, bufsize=0, **pipes)
        self._unread, self._session, self.events = b"", {}, []

    def __enter__(self):
        return self

    def __exit__(self, *error):
        with self._process:
            self._process.terminate()

    def send(self, method, **params):
        message = {"id": 1, "method": method, "params": params, **self._session}
        self._process.stdin.write(json.dumps(message).encode() + b"\0")
        while "id" not in (answer := self._receive()):
            self.events.append(answer)
        assert "result" in answer, answer
        return answer["result"]

    def _receive(self):
        while b"\0" not in self._unread:
            more = self._process.stdout.read(1 << 20)
            assert more, "The browser has quit."
            self._unread += more
        message, _, self._unread = self._unread.partition(b"\0")
        return json.loads(message)

    def value(self, expression):
        answer = self.send("Runtime.evaluate", expression=expression, returnByValue=True)
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def wait_for(self, expression):
        deadline = time.monotonic() + 30
        while not (value := self.value(expression)):
            assert time.monotonic() < deadline, (expression, self.complaints())
            time.sleep(0.02)
        return value

    def open(self, path):
        tab = self.send("Target.createTarget", url="about:blank")
        self._session = self.send("Target.attachToTarget", flatten=True, **tab)
        for domain in "Network", "Runtime", "Log":
            self.send(f"{domain}.enable")
        self.send("Page.navigate", url=path.as_uri())
        self.wait_for("document.body?.dataset.ready")

    def mouse(self, kind, x, y, **details):
        self.send("Input.dispatchMouseEvent", type=kind, x=x, y=y, **details)

    def search(self, text, *, enter=False):
        self.value("document.getElementById('search').select()")
        self.send("Input.insertText", text=text)
        if enter:
            self.send("Input.dispatchKeyEvent", type="keyDown", key="Enter")

    def texts(self, selector):
        return self.value(f"[...document.querySelectorAll('{selector}')].map(e => e.textContent)")

    def _reported(self, *methods):
        return [event["params"] for event in self.events if event["method"] in methods]

    def requests(self):
        urls = [each["request"]["url"] for each in self._reported("Network.requestWillBeSent")]
        return [url for url in urls if not url.startswith("data:")]

    def complaints(self):
        logged = [each["entry"] for each in self._reported("Log.entryAdded")]
        errors = [entry for entry in logged if entry["level"] == "error"]
        return errors + self._reported("Runtime.exceptionThrown")
