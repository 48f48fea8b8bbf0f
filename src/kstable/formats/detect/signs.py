"""Every sign that speaks for or against a reading, with its weight in points, and the margins that decide.

A sign counts with its weight times its strength, which is 1 where it holds in full.
"""

from collections.abc import Iterable
from enum import Enum
from typing import TypeAlias

CLEAR = 5
"""A smaller lead is a question."""
PLAUSIBLE = 30
"""A smaller lead is an assumption."""
OFFERED = 55
"""Once there is a doubt, rivals less far behind are among its answers."""
ALARMING = -70
"""A winner with one sign as bad as this is questioned, even where it has no rival."""


class Sign(Enum):
    # The frame
    UNLIKE_DATA = 60, "the row's cells are unlike those below"
    LIKE_DATA = -60, "the row's cells are like those below"
    HEADING_WORDS = 50, "the row holds words that head columns"
    COUNTS_UP = 30, "the row's cells count up"
    BLANK_CORNER = 30, "the row's first cell is blank"
    ROW_IS_KNOWN = -65, "another file names this row"
    NOT_DATA = -35, "one more row is left out"
    SHORT_TITLE = 30, "a row above the header is short"
    HEADINGS_MISSING = -40, "filled columns have no heading, or share one"
    LOWER_HEADER = 8, "of two headers it is the lower"
    HEADER_IN_PARTS = 52, "one row holds each question and the next its parts"
    IMPORT_IDS = 200, "a third row holds a survey's import ids"
    TURNED = -30, "the table is turned"
    NAMES_FIT_TURNED = 65, "the other files' names fit the turned table"
    LISTS_RUN_DOWN = 30, "the lists seem to run down the columns"
    LATER_TABLE = -10, "it is not the first table"
    TABLE_IS_KNOWN = 120, "other files name this table's rows, and not the first table's"
    NOBODY_LISTS = 36, "no other file names the next table's rows"
    # A row among the data
    LONGER_THAN_NAMES = 45, "its one cell is longer than any name"
    MARKED_AS_REMARK = 70, "it is marked as a remark"
    SET_APART = 29, "an empty row sets it apart"
    ABOVE_ALL_LISTS = 12, "it stands first, and every later row lists something"
    COUNTS_THE_ROWS = 110, "it is the number of rows below"
    UNLIKE_THE_LISTS = 22, "its numbers are unlike every other row's"
    AMID_THE_DATA = -25, "data stands above and below it"
    SHAPED_AS_NAMES = -40, "it is shaped as the names are"
    SAYS_NO_PERSON = 70, "it is called a total, or the seats"
    SAYS_SAMPLE = 50, "it is called an example"
    SAYS_SECTION = 75, "it names a class or a year, as a heading among the rows does"
    ADDS_UP = 70, "its figures add up the others"
    # Lists, in any layout
    EXPLAINED = 30, "it uses the cells that nothing else explains"
    STRANGER = -50, "it uses a column that is unlike the others"
    LOOKALIKE = -30, "it leaves out a column that is like those it uses"
    SEVERAL_SETS = -35, "it runs several sets of columns together"
    NUMBER_TWICE = -36, "one more column has the number of another choice"
    JOINED = -20, "it joins two cells into one name"
    EARLIER = 2, "its columns come first"
    EMPTY_LISTS = -30, "lists are empty"
    OBJECTS_KNOWN = 65, "other files know its objects"
    AGENTS_KNOWN = 60, "other files know its agents"
    NAMES_LEFT = 25, "a column is left to name the agents"
    ASKS_FOR_PREFERENCES = 20, "the headings ask for preferences"
    FAULTY = 35, "it fails on some cell, which may be all that is wrong with it"
    OWN_HEADINGS = 150, "the headings are those that kstable writes"
    SEATS_SHEET = -80, "this looks like a sheet of seats, which goes after --capacities"
    # Cells that name objects
    NUMBERED_CHOICES = 45, "the headings number the choices"
    RATED_CHOICES = 45, "the headings rate what their columns name"
    RECURRING = 35, "objects recur in different lists, at different places"
    NAMED_ONCE = -15, "objects are named only once"
    NOTHING_SHARED = -1, "no two lists share an object, so these cells may not name objects"
    NAMELESS_RANKS = -1, "the rows are ranked, as one agent's choices would be, but no column names the agents"
    ASKS_FOR_REFUSALS = -1, "the heading may ask for what is not wanted, but what it names was taken as wanted"
    NEVER_TWICE = 30, "no list names an object twice, though by chance many would"
    REPEATS = -80, "most rows repeat a choice, so these may not be choices"
    GAPS = -40, "lists have gaps"
    STAIRS = 30, "short lists stop at the end, where a grid's blanks stand anywhere"
    VALUES_AS_NAMES = -60, "the objects are fractions, ranks or words of a scale"
    SPACED = 40, "text parted by spaces holds lists"
    PARTED = 25, "cells hold a mark that parts names"
    SPACES_PART = -20, "only spaces part the names"
    TIED = -35, "all that one agent names is taken as equally good"
    TIED_ACROSS = -22, "ticks seldom stand in columns of their own"
    ONE_ORDER = 45, "all lists follow one order, as a form's boxes do"
    ASKS_FOR_TICKS = 45, "the heading asks for all that apply"
    # Cells that rate objects
    GRID = 35, "several columns hold values of one kind"
    TITLED = 20, "the headings are names of their own"
    ALL_OBJECTS = 25, "a form's question has an item for every object that is known"
    CHOICES_AS_TITLES = -40, "the objects' names would be those of numbered choices"
    RANK_RUNS = 45, "each list's numbers run 1, 2, 3"
    WORDS_AS_VALUES = -30, "the values are words"
    STRAY_WORDS = -60, "words stand among the numbers"
    RATING_WORDS = 55, "the words are those that people rate with"
    MARKS_REFUSALS = 25, "the heading or the word says that a mark means no"
    ONLY_REFUSALS = -80, "every cell that is filled seems to mark a refusal"
    AXES_AS_THE_MARKET = 15, "the rankers stand as the market's file suggests"
    # Cells alone never settle which way values run: AGAINST_CELLS stays below PLAUSIBLE.
    AGAINST_CELLS = -15, "the numbers look like the opposite"
    AGAINST_HEADING = -27, "a heading speaks of the opposite"
    AGAINST_LEGEND = -75, "a heading, a unit or the cells' words state the opposite"
    # Long rows
    AGENTS_RECUR = 25, "agents have several rows"
    ROWS_GROUPED = 10, "each agent's rows stand together"
    ROLE_HEADING = 18, "a heading names the agents or the objects"
    USUAL_ORDER = 7, "agent, object and value stand in that order"
    FEW_AGENTS = -10, "there are fewer agents than objects"
    VALUE_IS_A_FACT = -30, "the value follows from the agent or the object alone"
    NO_VALUE = -15, "only the rows' order ranks"
    # Refusals and scales
    USUAL = 15, "it is what most such files mean"
    EVIDENT = 30, "no other meaning is likely"
    OFFERED_FIRST = 2, "it is a little likelier"
    # Names. The four headings keep their order, since programs rely on which column names the agents.
    NAMES_KNOWN = 150, "other files know these names"
    VARIED = 32, "the column tells the rows apart"
    KEY_HEADING = 20, "it is headed as an id"
    NAME_HEADING = 17, "it is headed as a name"
    EMAIL_HEADING = 14, "it is headed as an e-mail"
    HALF_NAME_HEADING = 11, "it is headed as half a name"
    FULL = 2, "every row has one"
    RESPONSE_NUMBERS = -15, "it numbers a form's responses"
    FACT_AS_NAME = -45, "it is headed as a fact, or holds remarks"
    UNVOUCHED = -15, "neither its heading nor its place says that it holds names"
    REPLACES_MANY = -10, "many rows would replace each other"
    UNDATED = -12, "nothing shows which of two rows counts"
    NAMESAKES = -3, "rows with one name differ in a fact"
    OTHER_KEYS = -35, "rows with one name differ in an id, or in another name"
    TWO_PART_NAME = -3, "the name takes two columns"
    MORE_THAN_ID = -15, "it adds a column to an id or an e-mail"
    # Seats, and matchings
    SAYS_SEATS = 50, "the heading speaks of seats"
    SAYS_MINIMUM = -80, "the heading speaks of a minimum, and not of seats"
    NOT_A_COUNT = -35, "the column holds ids, facts or words"
    SEATS_BEFORE_NAME = -30, "the seats stand before the names"
    FIRST_WORDS = 21, "the names are the first column of words"
    SAYS_PLACED = 32, "the heading speaks of the place given"
    SAYS_CHOICE = -32, "the heading speaks of a choice"
    NOBODY_PLACED = 35, "the partners' column is empty, so no name in it is unknown"
    TWO_PLACES = -25, "agents have more than one place"
    OVER_SEATS = -45, "objects hold more than their seats"

    @property
    def weight(self) -> float:
        return self.value[0]

    @property
    def meaning(self) -> str:
        return self.value[1]


SUSPECT = (Sign.NOTHING_SHARED, Sign.NAMELESS_RANKS, Sign.ASKS_FOR_REFUSALS)
"""A winner with one of these is an assumption, even where it has no rival."""

Signs: TypeAlias = Iterable[tuple[Sign, float]]


def points(signs: Signs) -> float:
    return sum(sign.weight * strength for sign, strength in signs)


def ramp(value: float, low: float, high: float) -> float:
    """A strength: 0 up to `low`, and 1 from `high` on."""
    return min(max((value - low) / (high - low), 0.0), 1.0)
