"""The few things that only the browser can notice or do."""

from __future__ import annotations

import streamlit as st

_WATCH = """export default ({data, setTriggerValue}) => {
    const screen = matchMedia(data.query), crossed = () => setTriggerValue("crossed", true);
    screen.addEventListener("change", crossed);
    return () => screen.removeEventListener("change", crossed);
}"""
# Browsers withhold navigator.clipboard on plain http and in another site's iframe, but not the older command.
_COPY = """export default ({data, parentElement}) => {
    const button = parentElement.querySelector("button");
    button.textContent = data.label;
    button.onclick = async () => {
        const field = Object.assign(document.createElement("textarea"), {value: data.text, readOnly: true});
        button.after(field);
        field.select();
        let copied = document.execCommand("copy");
        field.remove();
        button.focus();
        copied ||= await navigator.clipboard?.writeText(data.text).then(() => true, () => false);
        button.textContent = copied ? "Copied" : "Not allowed here: select the text and copy it";
        setTimeout(() => { button.textContent = data.label }, 3000);
    };
}"""
_BUTTON_STYLE = """button {
    font: inherit; color: white; background: var(--st-primary-color); cursor: pointer;
    border: 0; border-radius: var(--st-button-radius); padding: 0.45rem 0.9rem; min-width: 9rem;
}"""


@st.fragment(run_every=7 * 24 * 3600)
def rerun_on_reconnecting() -> None:
    """A browser that holds a timer asks for the page again as soon as it reconnects.

    Otherwise the visitor's next move would meet a new session, which knows no control and so drops it.
    """


def rerun_on_crossing(media_query: str, key: str) -> None:
    watcher = st.components.v2.component("screen_watcher", js=_WATCH)
    watcher(data={"query": media_query}, key=key, on_crossed_change=lambda: None)


def copy_button(label: str, text: str) -> None:
    """The icon of `st.code` shows only under a pointer, and needs https."""
    markup = '<button type="button" aria-live="polite"></button>'
    button = st.components.v2.component("copy_button", html=markup, css=_BUTTON_STYLE, js=_COPY)
    button(data={"label": label, "text": text}, key=label)
