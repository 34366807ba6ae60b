"""Each service's reply, written from given values."""

import io
import json
import zipfile
from datetime import UTC, timedelta

import xlsxwriter

from models.calendar import MADRID


def encoded(content):
    return json.dumps(content).encode()


def stamps(start, count, minutes):
    return [start.astimezone(UTC) + timedelta(minutes=minutes * step) for step in range(count)]


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook(sheets):
    buffer = io.BytesIO()
    options = {"in_memory": True, "default_date_format": "dd/mm/yyyy"}
    with xlsxwriter.Workbook(buffer, options) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return buffer.getvalue()


def omie_file(day, spain, portugal):
    lines = [
        f"{day:%Y;%m;%d};{period};{pt};{es};"
        for period, (es, pt) in enumerate(zip(spain, portugal, strict=True), 1)
    ]
    return "\r\n".join(["MARGINALPDBC;", *lines, "*", ""]).encode()


def omie_report(day, spain, portugal):
    def row(label, cells):
        return ";".join([label, *(str(cell).replace(".", ",") for cell in cells), ""])

    lines = [
        f"OMIE - Mercado de electricidad;Emitido;;{day:%d/%m/%Y};"
        "Precio del mercado diario (EUR/MWh);",
        "",
        row("", range(1, len(spain) + 1)),
        row("Precio marginal en el sistema español (EUR/MWh)", spain),
        row("Precio marginal en el sistema portugués (EUR/MWh)", portugal),
        ";;;",
    ]
    return "\r\n".join(lines).encode("latin-1")


def _ree_value(time, value):
    return {"value": value, "datetime": time.astimezone(MADRID).isoformat(timespec="milliseconds")}


def esios(number, places):
    """`places` maps (geo id, name) to pairs of time and value."""
    values = [
        _ree_value(time, value)
        | {"datetime_utc": "2000-01-01T00:00:00Z", "geo_id": geo, "geo_name": name}
        for (geo, name), readings in places.items()
        for time, value in readings
    ]
    return encoded({"indicator": {"id": number, "values": values}})


def redata(series):
    """`series` maps (id, title) to pairs of time and value."""
    included = [
        {"id": number, "attributes": {"title": title, "values": [_ree_value(*r) for r in readings]}}
        for (number, title), readings in series.items()
    ]
    return encoded({"data": {"id": "widget"}, "included": included})


def _named(series):
    return [{"name": name, "data": list(data)} for name, data in series.items()]


def energy_charts(times, key="production_types", series=None, **others):
    seconds = {"unix_seconds": [int(time.timestamp()) for time in times]}
    return encoded(seconds | ({key: _named(series)} if series else {}) | others)


def installed_power(years, series):
    return encoded({"time": [str(year) for year in years], "production_types": _named(series)})


def mibgas(quotes):
    """Quotes are (trading day, product, first day, last day, price)."""
    header = ["Trading day", "Product", "Place of delivery", "Area"]
    header += ["First Day Delivery", "Last Day Delivery", "Reference Price\n[EUR/MWh]"]
    rows = [[day, product, "PVB", "ES", *rest] for day, product, *rest in quotes]
    return workbook({"Trading Data PVB&VTP": [header, *rows]})


def eex(auctions):
    header = ["", "Date", "Contract", "Status", "Auction Price €/tCO2"]
    rows = [["", day, "T3PA", "successful", price] for day, price in auctions]
    return workbook({"Primary Market Auction": [[], ["", "Auctions"], header, *rows]})


def sendeco2(prices):
    lines = [f"{day:%d-%m-%Y};{price};0;0" for day, price in prices]
    return "\n".join(["Fecha;EUA;CER;SPREAD (EUA - CER)", *lines]).encode()


def ecb(rates):
    lines = [f"{day},{rate},150.0,N/A," for day, rate in reversed(rates)]
    return zipped({"eurofxref-hist.csv": "\n".join(["Date,USD,JPY,CYP,", *lines])})


def world_bank(months, gas_unit="($/mmbtu)"):
    """Months are (first day, gas, coal)."""
    rows = [
        ["Commodity prices"],
        [],
        ["", "Coal, Australian", "Coal, South African **", "Natural gas, Europe"],
        ["", "($/mt)", "($/mt)", gas_unit],
        *([f"{month:%YM%m}", 1.0, coal, gas] for month, gas, coal in months),
    ]
    return workbook({"Cover": [["Prices"]], "Monthly Prices": rows})
