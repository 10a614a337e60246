"""Text as pixels. Matplotlib draws it glyph by glyph in Python; Pillow draws each string whole, and here only once."""

from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import FontProperties, findfont
from PIL import Image, ImageDraw, ImageFont

from lithoflow.signal.arrays import Array

Font = ImageFont.FreeTypeFont


@lru_cache
def font_of(properties: FontProperties, dpi: float) -> Font:
    pixels = properties.get_size_in_points() * dpi / 72
    return ImageFont.truetype(str(findfont(properties)), pixels, layout_engine=ImageFont.Layout.BASIC)


@lru_cache(4096)
def ink_of(text: str, font: Font) -> tuple[Array, int]:
    """How much of each pixel a line of text covers, and how many of those rows lie below its baseline."""
    left, top, right, bottom = map(int, font.getbbox(text, anchor="ls"))
    image = Image.new("L", (max(right - left, 1), max(bottom - top, 1)))
    ImageDraw.Draw(image).text((-left, -top), text, 255, font, anchor="ls")
    return np.asarray(image), bottom


class QuickRenderer(RendererAgg):
    def get_text_width_height_descent(self, s: str, prop: Any, ismath: Any) -> tuple[float, float, float]:
        if ismath:
            return super().get_text_width_height_descent(s, prop, ismath)
        ink, descent = ink_of(s, font_of(prop.copy(), self.dpi))
        return ink.shape[1], ink.shape[0], descent

    def draw_text(
        self,
        gc: Any,
        x: float,
        y: float,
        s: str,
        prop: Any,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        """`x` and `y` are the baseline's start, from the upper left."""
        if ismath or angle not in (0, 90):
            return super().draw_text(gc, x, y, s, prop, angle, ismath, mtext)
        ink, descent = ink_of(s, font_of(prop.copy(), self.dpi))
        if angle:
            left, bottom, ink = x + descent - len(ink), y, np.rot90(ink)
        else:
            left, bottom = x, y + descent
        pixels = np.empty((*ink.shape, 4), np.uint8)
        pixels[..., :3] = 255 * np.array(gc.get_rgb()[:3])
        pixels[..., 3] = ink[::-1]
        self.draw_image(gc, round(left), round(self.height - bottom), pixels)
