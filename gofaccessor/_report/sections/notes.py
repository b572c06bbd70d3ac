"""Every warning of the calls, once."""

from ..._advice.statuses import StatusNote
from ..._families.no_family import COMBINED

#: `compare` and `estimate` word these statuses differently, but for the first few words.
_WORDED_TWO_WAYS = "ties", "too_few", "constant"


def once_each(notes: list[str], is_alone: bool, explained: str | None = None) -> list[str]:
    """`explained` is a status that the verdict has dealt with already."""
    of_statuses = [note for note in notes if isinstance(note, StatusNote)]
    texts = [note for note in dict.fromkeys(notes) if not isinstance(note, StatusNote)]
    for note in _merged([note for note in of_statuses if note.cause != explained]):
        if is_alone:
            (families,) = note.places.values()
            texts.append(f"{note.cause} ({', '.join(families)}): {note.advice}.")
        else:
            texts.append(str(note))
    return texts


def _merged(notes: list[StatusNote]) -> list[StatusNote]:
    """Notes with one cause become one, in the words of the fullest."""
    places: dict[tuple[str, str], dict[str, list[str]]] = {}
    for note in notes:
        advice = max((other.advice for other in notes if _covers(other, note)), key=len)
        for where, families in note.places.items():
            # A combined row only repeats the status of its families.
            if families := [name for name in families if name != COMBINED]:
                known = places.setdefault((note.cause, advice), {})
                known[where] = list(dict.fromkeys(known.get(where, []) + families))
    return [StatusNote.of(cause, advice, own) for (cause, advice), own in places.items()]


def _covers(fuller: StatusNote, note: StatusNote) -> bool:
    start = note.advice
    if note.cause in _WORDED_TWO_WAYS:
        start = " ".join(start.split()[:3])
    return fuller.cause == note.cause and fuller.advice.startswith(start)
