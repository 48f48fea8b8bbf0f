"""Every option that a message may name, so that each interface can say it in its own words."""

from kstable.formats.description.options import options_of
from kstable.formats.description.reading import FILES, Reading
from kstable.formats.description.search import SearchOptions
from kstable.formats.description.terms import Terms
from kstable.formats.description.wishes import Wishes

OPTIONS = {name: own for kind in (Reading, Terms, Wishes, SearchOptions) for name, own in options_of(kind).items()}
KEYWORDS = (*OPTIONS, *FILES, "start")
