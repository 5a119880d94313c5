"""A chart away from the dashboard: with its own rows, title and size."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import pandas as pd

from .chart import Chart
from .specs import Spec

if TYPE_CHECKING:
    import altair as alt

WIDTH = 640  # pixels, of the plot itself
_LEGEND_AND_AXIS = 70  # pixels; a page counts them in a chart's height, and Vega-Lite does not


def vega_lite(chart: Chart) -> Spec:
    """Plain JSON that any Vega-Lite renderer can draw."""
    # A page's padding and fitting would also keep Altair from setting two charts side by side.
    spec = {
        key: value
        for key, value in (chart.alone or chart.spec).items()
        if key not in ("padding", "autosize", "params")
    }
    if "vconcat" in spec:
        spec["vconcat"] = [{"width": WIDTH} | panel for panel in spec["vconcat"]]
    else:
        spec |= {"width": WIDTH, "height": max((chart.height or 0) - _LEGEND_AND_AXIS, 40)}
    title = {"text": chart.title, "anchor": "start", "fontSize": 17, "limit": WIDTH, "offset": 10}
    if chart.note:
        title["subtitle"] = chart.note
    own = {key: words for key, words in spec.get("title", {}).items() if key in ("text", "subtitle")}
    return spec | {"title": title | own, "data": {"values": _records(chart)}}


def altair_chart(chart: Chart) -> alt.TopLevelMixin:
    import altair as alt  # here, since it would hold up a server's first page

    def built(spec: Spec) -> Any:
        """Altair's `from_dict` takes seconds, since it tries each part against every class that might fit."""
        if "encoding" in spec:
            encoding = alt.SharedEncoding if "layer" in spec else alt.FacetedEncoding
            spec = spec | {"encoding": encoding(**spec["encoding"])}
        for key, kind in (("vconcat", alt.VConcatChart), ("layer", alt.LayerChart)):
            if key in spec:
                whole: Spec = spec | {key: [built(part) for part in spec[key]]}
                return kind(**whole)
        return alt.Chart(**spec)

    return built(vega_lite(chart))


def _records(chart: Chart) -> list[dict[str, Any]]:
    """JSON has no NaN."""
    rows = pd.DataFrame(chart.rows)
    return rows.astype(object).where(rows.notna(), None).to_dict("records")
