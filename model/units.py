"""Units of length. Imports nothing heavy."""

# Metres in each unit.
METRES = {"m": 1.0, "km": 1000.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "ftUS": 1200 / 3937, "in": 0.0254}
DEGREES = ("deg", "degree", "degrees", "°")
NOT_LENGTHS = ("ms", "msec", "s", "sec", *DEGREES)  # as files of time or longitude have

_SPELLINGS = {
    "m": "m meter meters metre metres",
    "km": "km kilometer kilometers kilometre kilometres",
    "cm": "cm centimeter centimeters centimetre centimetres",
    "mm": "mm millimeter millimeters millimetre millimetres",
    "ft": "ft foot feet",
    "ftUS": "ftus usft footus usfoot usfeet ussurveyfoot ussurveyfeet",
    "in": "in inch inches",
    "": "none unknown unitless",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}


def unit_named(spelling: str) -> str:
    """The usual symbol for a unit, "" for one that says nothing, and any other spelling as it is."""
    return _UNITS.get("".join(filter(str.isalpha, spelling.lower())), spelling.strip())
