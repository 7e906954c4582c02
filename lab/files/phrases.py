"""Counts in words, for the reports on what a file held."""


def counted(count: float, noun: str) -> str:
    """As "1 row" or "1,200 rows". Only the noun's last word takes the plural."""
    plural = noun[:-1] + "ies" if noun.endswith("y") else noun + "s"
    return f"1 {noun}" if count == 1 else f"{count:,.10g} {plural}"


def left_out(count: int, noun: str, why: str) -> list[str]:
    """A note, unless the count is 0."""
    return [f"Left out: {counted(count, noun)} {why}."] if count else []
