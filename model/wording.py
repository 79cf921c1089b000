"""Grammar for messages."""


def counted(count: int, noun: str) -> str:
    """As in "1 sweep" and "1,200 sweeps"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
