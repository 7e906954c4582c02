"""Says in one plain line what is wrong with a command's words."""

import re

_REWORDINGS = (
    (r"Invalid value for '([^']*)': .*valid int.*", r"\1 must be a whole number"),
    (r"Invalid value for '([^']*)': .*valid (float|number).*", r"\1 must be a number, with a decimal point"),
    (r"Invalid value for '([^']*)': .*greater than or equal to (.*)", r"\1 must be at least \2"),
    (r"Invalid value for '([^']*)': .*less than or equal to (.*)", r"\1 must be at most \2"),
    (r"Invalid value for '([^']*)': (.*) is not (one of .*)", r"\1 must be \3, not \2"),
    (r"Missing (?:option|argument) '([^']*)'", r"\1 is missing"),
    (r"Got unexpected extra arguments?(?:\(s\))? \((.*)\)", r"'\1' is one word too many; put a name with spaces in quotes"),
    (r"No such (option|command):? (.*)", r"there is no \1 \2"),
)  # fmt: skip


def in_plain_words(message: str) -> str:
    message = " ".join(message.split()).removesuffix(".")
    for pattern, words in _REWORDINGS:
        if found := re.fullmatch(pattern, message):
            message = found.expand(words)
            break
    return message if message.endswith("?") else f"{message}; --help lists what can be given"
