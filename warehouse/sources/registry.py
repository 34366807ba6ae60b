"""Every layout that can be read. A new one is a module in `layouts/` and a line here."""

from warehouse.sources.layout import Layout, Parsed
from warehouse.sources.layouts import (
    ecb,
    eex,
    energy_charts,
    entsoe_csv,
    entsoe_xml,
    esios_json,
    esios_table,
    investing,
    mibgas_curve,
    mibgas_trades,
    omie_days,
    omie_marginal,
    omie_prices,
    omie_technologies,
    open_meteo,
    own_tables,
    redata_export,
    redata_json,
    ren_prices,
    sendeco2,
    weather_tables,
    world_bank,
)
from warehouse.sources.options import ImportOptions
from warehouse.sources.reading.archives import unpack
from warehouse.sources.reading.document import Document

# The first layout that recognises a document parses it.
LAYOUTS: tuple[Layout, ...] = (
    omie_marginal.LAYOUT,
    omie_technologies.LAYOUT,
    omie_prices.LAYOUT,
    omie_days.LAYOUT,
    ren_prices.LAYOUT,
    entsoe_xml.LAYOUT,
    entsoe_csv.LAYOUT,
    esios_json.LAYOUT,
    esios_table.LAYOUT,
    redata_json.LAYOUT,
    redata_export.LAYOUT,
    energy_charts.LAYOUT,
    open_meteo.LAYOUT,
    mibgas_trades.LAYOUT,
    mibgas_curve.LAYOUT,
    eex.LAYOUT,
    sendeco2.LAYOUT,
    ecb.LAYOUT,
    world_bank.LAYOUT,
    investing.LAYOUT,
    weather_tables.LAYOUT,
    own_tables.LAYOUT,
)


def recognise(document: Document) -> Layout:
    for layout in LAYOUTS:
        if layout.recognises(document):
            return layout
    raise document.error(_why_unknown(document))


def parse_bytes(label: str, content: bytes, options: ImportOptions | None = None) -> Parsed:
    """Parses a file or a reply, unpacking it if need be. One bad member refuses an archive."""
    documents = unpack(Document(label, content, options or ImportOptions()))
    return Parsed.combine(recognise(document).parse(document) for document in documents)


def _why_unknown(document: Document) -> str:
    if document.kind == "html":
        return "this is a web page, not data. The download probably failed: fetch it again"
    if document.kind in {"text", "workbook"}:
        first_rows = [sheet.head[0] for sheet in document.sheets if sheet.head]
        if not first_rows:
            return "the file is empty"
        start = ", ".join(filter(None, first_rows[0].cells))[:80]
        return (
            f"no known layout starts with {start!r}. A table of your own needs a header with a key "
            "such as time or date, and columns such as price_es_eur_mwh (see docs/data.md)"
        )
    return f"no known layout fits this {document.kind} file (see docs/reference/files.md)"
