"""Every page, in the order of the navigation bar."""

from dashboard.pages.curve import CURVE
from dashboard.pages.data import DATA
from dashboard.pages.forecast import FORECAST
from dashboard.pages.outlook import OUTLOOK
from dashboard.pages.positions import POSITIONS
from dashboard.pages.short_term import SHORT_TERM
from dashboard.pages.track_record import TRACK_RECORD

PAGES = (OUTLOOK, POSITIONS, FORECAST, SHORT_TERM, CURVE, TRACK_RECORD, DATA)
