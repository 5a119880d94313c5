"""A program that turns Vega-Lite on its input into a picture on its output. `pictures.py` runs it."""

import sys

_INK = "#262730"
_PIXELS_PER_POINT = 2.5  # enough to fill a slide

if __name__ == "__main__":
    import vl_convert

    given = sys.stdin.buffer.read().decode()
    if sys.argv[1] == "svg":
        svg = vl_convert.vegalite_to_svg(given, allowed_base_urls=[])
        sys.stdout.buffer.write(svg.replace("<svg ", f'<svg color="{_INK}" ', 1).encode())  # currentColor
    else:
        sys.stdout.buffer.write(vl_convert.svg_to_png(given, scale=_PIXELS_PER_POINT))
