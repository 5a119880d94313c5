"""A visitor without a browser: it speaks Streamlit's websocket protocol, so a hundred of them are cheap."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import requests
from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.Slider_pb2 import Slider
from websockets.sync.client import ClientConnection, connect
from websockets.typing import Subprotocol

from .server import Server

_SECONDS_TO_ANSWER = 90


class Visitor:
    def __init__(self, socket: ClientConnection, server: Server, path: str) -> None:
        self._socket, self._server, self._page_hash = socket, server, ""
        self._page, _, self.query = path.partition("?")
        self._session, self._uploader, self._uploaded = "", "", ""
        self.sliders: dict[str, Slider] = {}
        self.buttons: dict[str, tuple[str, str]] = {}  # by key, each enabled one's id and fragment
        self.timers: dict[str, float] = {}  # by fragment, the seconds after which a browser asks for it again
        self.headings: list[str] = []
        self.errors: list[str] = []

    def move(self, label: str | None = None, value: float = 0.0) -> float:
        """Set a slider, or just load the page. Returns the seconds until the page is complete."""
        started = time.perf_counter()
        self._ask(label, value)
        self._wait_for_page()
        return time.perf_counter() - started

    def click(self, key: str) -> float:
        widget, fragment = self.buttons[key]
        message = self._rerun()
        message.rerun_script.fragment_id = fragment
        message.rerun_script.widget_states.widgets.add(id=widget).trigger_value = True
        return self._answered(message)

    def refresh(self, fragment: str) -> float:
        """What a browser does when one of `timers` runs out."""
        message = self._rerun()
        message.rerun_script.fragment_id, message.rerun_script.is_auto_rerun = fragment, True
        return self._answered(message)

    def _answered(self, message: BackMsg) -> float:
        started = time.perf_counter()
        self._socket.send(message.SerializeToString())
        self._wait_for_page()
        return time.perf_counter() - started

    def upload(self, name: str, content: bytes) -> float:
        """Give the page's first uploader a file in place of the last, in the steps that a browser takes."""
        started, message = time.perf_counter(), BackMsg()
        request = message.file_urls_request
        request.request_id, request.session_id = name, self._session
        request.file_names.append(name)
        self._socket.send(message.SerializeToString())
        while not (reply := self._receive()).HasField("file_urls_response"):
            pass
        urls, site = reply.file_urls_response.file_urls[0], self._server.url
        with requests.Session() as http:
            http.trust_env = False  # no proxy
            token = http.get(f"{site}/_stcore/health").cookies["_streamlit_xsrf"]
            http.headers["X-Xsrftoken"] = token or ""
            if self._uploaded:
                http.delete(site + self._uploaded).raise_for_status()
            http.put(site + urls.upload_url, files={"file": (name, content)}).raise_for_status()
        self._uploaded, message = urls.delete_url, self._rerun()
        files = message.rerun_script.widget_states.widgets.add(id=self._uploader).file_uploader_state_value
        files.uploaded_file_info.add(name=name, size=len(content), file_id=urls.file_id, file_urls=urls)
        self._socket.send(message.SerializeToString())
        self._wait_for_page()
        return time.perf_counter() - started

    def _wait_for_page(self) -> None:
        charts = 0
        while not _is_last(reply := self._receive()):
            charts += reply.delta.new_element.HasField("vega_lite_chart")
        if not charts and not any(key.startswith("play_") for key in self.buttons):  # a game has no chart
            self.errors.append(f"no chart was drawn on {self._page or 'the landing page'}")

    def start(self, label: str | None = None, value: float = 0.0) -> None:
        """Like `move`, but wait only until the new run's work shows progress."""
        self._ask(label, value)
        while not self._receive().HasField("new_session"):
            pass
        while not self._receive().delta.new_element.progress.value:
            pass

    def _ask(self, label: str | None, value: float) -> None:
        message = self._rerun()
        if label is not None:
            moved = message.rerun_script.widget_states.widgets.add(id=self.sliders[label].id)
            moved.double_array_value.data.append(value)
        self._socket.send(message.SerializeToString())

    def _rerun(self) -> BackMsg:
        message = BackMsg()
        state = message.rerun_script
        state.page_name, state.page_script_hash, state.query_string = self._page, self._page_hash, self.query
        state.context_info.url = f"{self._server.url}/{self._page}"
        return message

    def _receive(self) -> ForwardMsg:
        reply = ForwardMsg.FromString(self._socket.recv(_SECONDS_TO_ANSWER))
        element = reply.delta.new_element
        if reply.HasField("page_info_changed"):
            self.query = reply.page_info_changed.query_string
        elif reply.HasField("navigation"):
            self._page_hash = reply.navigation.page_script_hash
        elif element.HasField("slider"):
            self.sliders[element.slider.label] = element.slider
        elif element.HasField("file_uploader"):
            self._uploader = self._uploader or element.file_uploader.id
        elif element.HasField("button") and not element.button.disabled:
            self.buttons[element.button.id.split("-", 2)[-1]] = element.button.id, reply.delta.fragment_id
        elif element.HasField("heading"):
            self.headings.append(element.heading.body)
        elif reply.HasField("auto_rerun"):
            self.timers[reply.auto_rerun.fragment_id] = reply.auto_rerun.interval
        elif reply.HasField("new_session"):
            self._session = reply.new_session.initialize.session_id
            self.buttons, self.headings = {}, []
        elif element.HasField("exception"):
            self.errors.append(element.exception.message)
        elif element.HasField("alert") and _is_failure(element.alert):
            self.errors.append(element.alert.body)
        return reply


def _is_failure(alert: Alert) -> bool:
    """A link that was ignored would open another page than the one to be measured."""
    return alert.format == Alert.ERROR or "were ignored" in alert.body


def _is_last(reply: ForwardMsg) -> bool:
    return reply.HasField("script_finished") and reply.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN


@contextmanager
def visiting(server: Server, path: str = "") -> Iterator[Visitor]:
    """`path` is a page, with or without a query."""
    address = f"{server.url.replace('http', 'ws')}/_stcore/stream"
    options: dict[str, Any] = {"max_size": None, "proxy": None, "open_timeout": _SECONDS_TO_ANSWER}
    with connect(address, subprotocols=[Subprotocol("streamlit")], **options) as socket:
        yield Visitor(socket, server, path)
