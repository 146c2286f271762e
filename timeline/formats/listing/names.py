"""What the name of an event in a timeline stands for."""

import re
import unicodedata
from collections import defaultdict

from acs.specs.suggestions import nearest, suggestion
from timeline.actions.event import ACTIONS
from timeline.errors import InputError
from timeline.formats.documents.named_files import FILE_KEYS
from timeline.formats.listing.keys import keys_of, takes_a_name
from timeline.schema.data import ScenarioData

Meaning = tuple[str, str]  # an action and its subject

STAND_ALONE = ("vent", "device")  # actions whose subject's name is enough
_LISTED = (*STAND_ALONE, "feather")  # actions whose subjects are all in the scenario
_SLIP_LIKENESS = 0.8


def folded(name: str) -> str:
    return re.sub(r"[\s_.:\u2010-\u2015−-]+", "", unicodedata.normalize("NFKC", name).casefold())


class EventNames:
    """A vent's or device's name, an action and its subject ("fail cmg1"), "slew", or a name from `[activities]`."""

    def __init__(self, scenario: ScenarioData) -> None:
        named = [action for action in ACTIONS if takes_a_name(action)]
        listed = {action: (action, choices) for action in named if (choices := keys_of(action)[action].choices)}
        hardware = scenario.hardware
        own = {action: (spec.noun, spec.subjects(hardware)) for action, spec in ACTIONS.items() if spec.noun}
        self._subjects = listed | {action: known for action, known in own.items() if action in named}
        # These take a subject that the scenario cannot list, such as a file or something that another row brings.
        others = [action for action in named if action not in _LISTED and not ACTIONS[action].is_fault]
        self._open = {*others, *(key for home, key in FILE_KEYS if home == "events")}
        meanings = [(action, name) for action, (_, names) in self._subjects.items() for name in names]
        self._exact = {name: (action, name) for action, name in meanings if action in STAND_ALONE}
        self._exact |= {action: (action, action) for action in ACTIONS if action not in named}
        self._exact |= {" ".join(meaning): meaning for meaning in meanings}
        self._loose = self._by_folded_name(self._exact)
        self._found: dict[str, Meaning | None] = {}
        activities = {name: self._ours(name, ours, scenario.source) for name, ours in scenario.activities.items()}
        self._exact |= activities
        self._loose |= self._by_folded_name(activities)
        self._found.clear()

    def find(self, text: str) -> Meaning | None:
        """Raises `ValueError` if it could mean several things."""
        if text in self._exact:
            return self._exact[text]
        if text not in self._found:
            found = sorted(self._loose.get(folded(text[:500]), ()))
            if len(found) > 1:
                raise ValueError(f'"{text}" could be "{found[0][1]}" or "{found[1][1]}"; spell it exactly')
            action, _, subject = text.partition(" ")
            self._found[text] = found[0] if found else (action, subject) if action in self._open and subject else None
        return self._found[text]

    def knows(self, text: str) -> bool:
        try:
            return self.find(text) is not None
        except ValueError:
            return True

    def is_action(self, text: str, action: str) -> bool:
        try:
            return (self.find(text) or ("",))[0] == action
        except ValueError:
            return False

    def resembles(self, text: str) -> str | None:
        """The known name of which an unknown one may be a slip, or a longer form."""
        short, known = folded(text[:200]), self._offered()
        pairs = ((name, sorted((short, folded(name)), key=len)) for name in known)
        within = (name for name, (shorter, longer) in pairs if len(shorter) > 3 and shorter in longer)
        return nearest(text, known, _SLIP_LIKENESS) or next(within, None)

    def why_unknown(self, text: str, noun: str) -> str:
        """`noun` is what the file calls its entries."""
        text = text[:200]
        offer = (
            f"If it is your name for one, add it to the scenario's [activities]; to leave out every such {noun}, "
            "use --skip-unknown (skip_unknown=True in Python)"
        )
        return f"{self._unknown(text)} {offer}"

    def _unknown(self, text: str) -> str:
        action, _, subject = text.partition(" ")
        if action.lower() in self._subjects and subject:
            noun, names = self._subjects[action.lower()]
            return f'no {noun} called "{subject}". {suggestion(subject, names)}'
        noun = "vent or device" if self._subjects["device"][1] else "vent"
        known = self._offered()
        if not nearest(text, known):
            known = [name for name in known if self._exact[name][0] in STAND_ALONE]
        return f'no {noun} called "{text}". {suggestion(text, known)}'

    def _offered(self) -> list[str]:
        return [name for name in self._exact if not name.startswith(("vent ", "device "))]

    def _ours(self, name: str, ours: str, source: str) -> Meaning:
        try:
            if meaning := self.find(ours):
                return meaning
            raise ValueError(self._unknown(ours))
        except ValueError as fault:
            raise InputError(f'{source}: activities."{name}": {fault}') from None

    @staticmethod
    def _by_folded_name(meanings: dict[str, Meaning]) -> dict[str, set[Meaning]]:
        loose = defaultdict(set)
        for text, meaning in meanings.items():
            loose[folded(text)].add(meaning)
        return dict(loose)
