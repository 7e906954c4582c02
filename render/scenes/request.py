"""What a view needs of a frame. This loads no drawing library."""

from ...lab.scenario.schema import View
from ...models.core.frame import Request


def request_for(view: View, agent: int | None = None) -> Request:
    """What a frame must hold to be drawn in this view."""
    fields = tuple(dict.fromkeys(name for name in (view.field, view.arrows) if name))
    return Request((view.colour,) if view.colour else (), fields, tuple(view.overlays), agent)
