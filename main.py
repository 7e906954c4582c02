"""The entry point: with no arguments it opens the window."""

# The name `swarmscope` exists only once the project is installed.
# pyright: reportMissingImports=false
import sys

from swarmscope.cli.app import execute


def open_window(scenario: str | None) -> int:
    from swarmscope.gui.launch import launch

    return launch(scenario)


def main() -> None:
    sys.exit(execute(sys.argv[1:], open_window))


def windowed() -> None:
    """The entry point for menus and icons, which have no console."""
    from swarmscope.gui.starting.no_console import without_console

    sys.exit(without_console(lambda: execute(sys.argv[1:], open_window)))


if __name__ == "__main__":
    main()
