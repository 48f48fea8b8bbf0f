"""Which exporters there are."""

from kstable.formats.cells.table import Table
from kstable.formats.description.notation import NONE
from kstable.formats.exporters import google_forms, microsoft_forms, moodle, qualtrics, surveymonkey
from kstable.formats.exporters.export import Export
from kstable.market.settings import one_of

EXPORTERS = {
    module.TITLE: module.export_of for module in (qualtrics, surveymonkey, microsoft_forms, moodle, google_forms)
}


def exporter_of(table: Table) -> str | None:
    return next((title for title, export_of in EXPORTERS.items() if export_of(table)), None)


def export_in(table: Table, exporter: str | None) -> Export | None:
    return None if exporter in (None, NONE) else EXPORTERS[one_of(exporter, EXPORTERS, "exporter")](table)
