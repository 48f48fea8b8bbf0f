"""What a column's heading says about the column. Headings only help: detection must also work without them."""

import re
from collections.abc import Callable

from kstable.formats.cells.values import FOREIGN_CHOICE, label

_PERSON = (
    "student|agent|applicant|resident|pupil|child|person|people|participant|candidate|voter|member|user|respondent|"
    "doctor|worker|employee|intern|reviewer|ranker|bidder|who"
)
_THING = (
    "project|object|school|hospital|course|topic|item|house|room|option|alternative|institution|programm?e?|paper|"
    "submission|projekt|projet|proyecto|progetto|projeto|thema|kurs|schule|école|escuela|проект"
)
_KEY = "id|number|no|nr|code|key|identifier"


def plain(heading: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:300])
    return " ".join(re.sub(r"[\W_]+", " ", spaced).casefold().split())


def _whole(pattern: str) -> Callable[[str], bool]:
    return lambda heading: re.fullmatch(pattern, plain(heading)) is not None


def _within(pattern: str) -> Callable[[str], bool]:
    return lambda heading: re.search(rf"\b(?:{pattern})\b", plain(heading)) is not None


is_key = _whole(rf"(.*\b)?(({_PERSON}|matric\w*|registration|roll|university) ?({_KEY})|(your )?id|username|login)")
is_person = _whole(rf"(what is )?(your )?((({_PERSON})s? )?(full )?names?|({_PERSON})s?)( [0-9])?")
is_part_of_name = _whole(r"(your )?((first|last|given|family) ?name|surname|forename)")
is_response_key = _whole(r"(response|respondent|collector|submission) id")
is_email = _within("e ?mail")
is_time = _whole(
    r"time ?stamp|(start|completion|last modified|submission|end|recorded) (time|date)|date|time|date (and )?time|"
    r"(date )?submitted( at| on| date)?|(created|updated)( at)?|zeitstempel|horodateur|marca temporal"
)
is_remark = _within(r"comments?|notes?|remarks?|why|reasons?|anything|feedback|motivation|explain|description")
is_detail = _whole(
    r"(year|age|gpa|grade|mark|class|cohort|gender|sex|phone|total|sum|average|mean|count|lottery|priority|rank|index|"
    r"unnamed [0-9]+|total points|quiz feedback|(year|class|overall) (group|rank|of study)|lottery number|"
    r"zip( code)?|post(al)? ?code|quota|capacity|seats|latitude|longitude|duration in seconds)"
)
is_thing = _whole(rf"(({_THING})s?( ?({_KEY}|name|title))?|code|title)")
is_partner = _whole(r"partner|match(ed)?( to| with)?|room ?mate|(assign|allocat|place)\w*( \w+)?")
is_seats = _within(r"capacity|capacities|cap|seats?|places?|spots?|slots?|quota|limit|max\w*|size|upper|spaces")
is_lower_quota = _within(r"min\w*|lower")
is_rule = _whole(r"rules?|kind|type|constraints?")
is_group = _within(r"groups?|supervisors?|lecturers?|advis[oe]rs?|teachers?|tutors?|staff|professors?|faculty")
says_choice = _within(
    rf"choices?|choose|pref(erence)?s?|rank(ed|ing|ings|s)?|options?|picks?|wish(es)?|priority|order|{FOREIGN_CHOICE}"
)
says_rank = _within(r"rank(ed|ing|ings|s)?|position|order|choice|rang|reihenfolge|ordre|orden|ordem|ordine")
says_score = _within(
    r"scores?|ratings?|rate|points?|utility|weight|value|bid|punkte|bewertung|puntos|puntuación|punteggio|pontos|баллы?"
)
says_cost = _within(
    r"dist(ances?|anz|ancia|ância|anza)?|entfernung(en)?|afstand|avstånd|km|miles?|minutes?|mins|travel|commute|costs?|"
    r"penalty|расстояние|距離|距离|거리"
)
says_list = _whole(r"(.* )?(rankings?|choices|preferences|prefs|order|list)( .*)?|rank .*")
_is_other_heading = _whole(
    r"(your )?(e ?mail( address)?|capacity|seats|places|limit|choices?|preferences?|rank(ing)?s?|score|rating|group|"
    r"supervisor|lecturer|(wo)?m[ae]n)"
)


def names_agents(heading: str) -> bool:
    return is_key(heading) or is_person(heading) or is_email(heading) or is_part_of_name(heading)


def is_choice_label(heading: str) -> bool:
    found = label(heading)
    return found is not None and (says_choice(found[0]) or (not found[0] and not heading[-1].isdigit()))


def is_heading(cell: str) -> bool:
    """Whether the cell is, as a whole, something that people put above a column."""
    if label(cell) is not None:
        return is_choice_label(cell)
    tests = (is_key, is_person, is_part_of_name, is_time, is_thing, is_partner, _is_other_heading)
    return "\\" in cell or any(test(cell) for test in tests)


def bracketed(heading: str) -> tuple[str, str] | None:
    """The question and the item of a form's grid column, `Question [Item]`."""
    found = re.fullmatch(r"([^\[]*)\[(.+)\]", heading, re.DOTALL)
    return (found[1].strip(), found[2].strip()) if found and found[2].strip() else None
