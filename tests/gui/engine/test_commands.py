from swarmscope.gui.engine.commands import Edit, Play, Seek, outdates
from swarmscope.lab.scenario.events import Set


def test_only_the_next_move_of_the_same_drag_replaces_a_waiting_command():
    drag = object()
    first, second, typed = (
        Edit(0, object, Set({"noise": x}), g) for x, g in ((1, drag), (2, drag), (3, None))
    )
    assert outdates(second, first) and outdates(Seek(2), Seek(1))
    assert not any(outdates(*pair) for pair in ((typed, typed), (typed, first), (Play(True), Play(False))))
