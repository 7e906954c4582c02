"""A model's equations, typeset from its page of the manual, which ships with the program."""

import base64
import io
import re
from functools import cache, lru_cache
from importlib.resources import files

from PySide6.QtGui import QTextDocument

_MATHS = re.compile(r"\$\$(.+?)\$\$|\$(.+?)\$", re.DOTALL)
# The manual's LaTeX, in the spelling that matplotlib's typesetter knows.
_SPELLING = {"lt": "<", "gt": ">", "le": r"\leq ", "ge": r"\geq ", "ne": r"\neq ", "lvert": "|", "rvert": "|"}
_SPACE = "&nbsp;" * 8
_PIXELS = 15  # the size of the type


@cache
def section_for(model: str) -> str:
    """The Markdown under "Equations" that concerns this model, or nothing."""
    for page in (files("swarmscope") / "docs" / "models").iterdir():
        text = page.read_text(encoding="utf-8") if page.name.endswith(".md") else ""
        if model in (models := re.findall(r"<!-- parameters: ([\w-]+) -->", text)):
            section = re.search(r"^## Equations?\n(.*?)^## ", text, re.DOTALL | re.MULTILINE)
            parts = re.split(r"^(?=### )", section[1] if section else "", flags=re.MULTILINE)
            owners = [found[1] if (found := re.match(r"### `([\w-]+)`", part)) else "" for part in parts]
            if (
                model in owners or model == models[0]
            ):  # a variant, such as eftimie-agents, builds on its parent
                return "".join(
                    part for part, owner in zip(parts, owners, strict=True) if model.startswith(owner)
                )
    return ""


def typeset_markdown(markdown: str, ink: str, ratio: float) -> str:
    """HTML, with a picture for each formula."""
    formulas: list[str] = []

    def set_aside(found: re.Match[str]) -> str:
        parts = found[1].split(r"\qquad") if found[1] else [found[2]]
        pictures = (
            formula(part.replace(r"\frac", r"\dfrac") if found[1] else part, ink, ratio) for part in parts
        )
        formulas.append(_SPACE * bool(found[1]) + f" {_SPACE}".join(pictures))
        return f"FORMULA{len(formulas) - 1}X"

    prose = re.sub(r"!\[.*?\]\(.*?\)", "", _MATHS.sub(set_aside, markdown))
    document = QTextDocument()
    document.setMarkdown(re.sub(r"\[(.*?)\]\(.*?\)", r"\1", prose))  # links would lead nowhere
    body = document.toHtml().partition("<body")[2].partition(">")[2].partition("</body>")[0]
    return re.sub(r"FORMULA(\d+)X", lambda found: formulas[int(found[1])], body)


@lru_cache(maxsize=1024)
def formula(latex: str, ink: str, ratio: float) -> str:
    import numpy as np
    from matplotlib.font_manager import FontProperties
    from matplotlib.mathtext import MathTextParser
    from PIL import Image

    latex = re.sub(r"\\([a-z]+)", lambda found: _SPELLING.get(found[1], found[0]), " ".join(latex.split()))
    font = FontProperties(size=_PIXELS, math_fontfamily="stix")
    parsed = MathTextParser("agg").parse(f"${latex}$", 72 * ratio, font)
    mask = np.asarray(parsed.image)
    # Qt can only centre a picture on the line, so it gets as much room above the line's middle as below.
    below = round(parsed.depth + 0.18 * _PIXELS * ratio)
    spare = len(mask) - 2 * below
    mask = np.pad(mask, ((max(0, -spare), max(0, spare)), (0, 0)))
    picture, file = Image.new("RGBA", mask.shape[::-1], ink), io.BytesIO()
    picture.putalpha(Image.fromarray(mask))
    picture.save(file, "png")
    size = f'width="{picture.width / ratio:.0f}" height="{picture.height / ratio:.0f}"'
    return f'<img style="vertical-align:middle" {size} src="data:image/png;base64,{base64.b64encode(file.getvalue()).decode()}">'
