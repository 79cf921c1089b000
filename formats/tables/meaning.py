"""What a table holds. A title such as Z, Depth or Top means different things, and the rows show which."""

from typing import Literal

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.units import unit_named
from ..text import shown
from .columns import LEVELS, VERTICAL, Column
from .doubt import TableInDoubt
from .spreadsheet import Spreadsheet

Content = Literal["boreholes", "paths", "lines", "points"]

HOLE = ("well", "name", "id")  # the roles that may name a borehole
_ALONG = ("from", "to", "thickness", "md", "depth", "tvd", "tvdss")
_ONLY_NUMBERS = ("datum", "from", "to", "thickness", "length", "nx", "ny", "nz")
_TALLEST_RIG = 50  # in feet, and so in metres too: no drill floor on land stands higher
_HIGHEST_DATUM = 30_000  # Everest in feet. Larger numbers under the title Datum are German dates


def content_of(sheet: Spreadsheet) -> Content:
    """Settles the roles that depend on the rows, too."""
    _settle_unit_column(sheet)
    _settle_titles(sheet)
    _settle_titles_of_holes(sheet)
    placed = sheet.has("x", "y")
    if placed and (level := sheet.first("z", "elevation")) and _is_collar(sheet, level):
        column = sheet.roles.pop(level)
        sheet.used.add(column.position)
        _refuse_datum_below_ground(sheet, column)
        sheet.roles.setdefault("datum", column)
    if _depth_is_measured(sheet):
        sheet.roles["md"] = sheet.roles.pop("depth")
    if not placed:
        return _content_with_no_place(sheet)
    if not (vertical := sheet.first(*VERTICAL)) and sheet.first("datum") and _reaches_down(sheet):
        return "boreholes"
    if is_deviated(sheet) and sheet.has("md") and not (is_named(sheet) and vertical):
        return "boreholes"
    if not vertical and sheet.has("from", "to") and sheet.first("surface", "rock"):
        return "boreholes"
    if _is_map(sheet):
        return "lines"
    if not vertical and not sheet.has("datum"):
        raise missing_axes(sheet)
    return "paths" if vertical and _holds_paths(sheet) else "points"


def is_named(sheet: Spreadsheet) -> bool:
    return sheet.has("surface") and (sheet.count_names("surface") > 1 or any(sheet.texts(sheet.roles["surface"]).names))


def is_deviated(sheet: Spreadsheet) -> bool:
    return sheet.has("azimuth") and bool(sheet.first("inclination", "dip"))


def holes_of(sheet: Spreadsheet) -> Ints:
    """The number of each row's borehole: by its name, or else by runs of rows at one place."""
    if sheet.has("well") or not sheet.has("x", "y"):
        return sheet.names(*HOLE).of_row
    places = np.c_[sheet.numbers("x"), sheet.numbers("y")]
    given = np.maximum.accumulate(np.where(np.isnan(places[:, 0]), 0, np.arange(len(places))))
    return np.r_[0, np.cumsum((places[given[1:]] != places[given[:-1]]).any(axis=1))]


def is_fixed(values: Floats, holes: Ints) -> bool:
    """Whether each hole has one value, empty cells aside."""
    if len(values) > 1 and holes[0] == holes[1] and abs(values[0] - values[1]) > 0:  # spares a long table
        return False
    given = ~np.isnan(values)
    own = np.empty(holes.max() + 1)
    own[holes[given]] = values[given]
    return bool((own[holes[given]] == values[given]).all())


def missing_axes(sheet: Spreadsheet) -> TableInDoubt:
    if sheet.has("time", "x", "y"):
        return sheet.doubt("z is a time", "Convert it to depth first")
    if sheet.has("inline") and not sheet.first("x", "y"):
        remedy = (
            'Export it with coordinates. To use the line numbers as they are, give columns="surface,x,y,z" or the like'
        )
        return sheet.doubt("it has seismic line numbers, but no x or y", remedy)
    titles = ", ".join(shown(column.title) for column in sheet.columns[:12])
    if sheet.has("well") and not sheet.first("x", "y"):
        remedy = 'Name them, as in columns="2=md" or columns="2=from,3=to"; or for collars, columns="2=x,3=y,4=z"'
        return sheet.doubt(f"neither x and y nor a depth down the hole is among the columns {titles}", remedy)
    remedy = 'Name them all, as in columns="id,x,y,z", or some, as in columns="3=elevation"'
    return sheet.doubt(f"x, y and z are not all among the columns {titles}", remedy)


def _settle_titles(sheet: Spreadsheet) -> None:
    roles = sheet.roles
    if sheet.has("longitude", "latitude") and not sheet.has("x", "y"):
        roles["x"], roles["y"] = (roles.pop(role)._replace(unit="deg") for role in ("longitude", "latitude"))
    for role in _ONLY_NUMBERS:
        if role in roles and (sheet.is_text(role) or np.isnan(sheet.numbers(role)).all()):
            del roles[role]
    if "datum" in roles and (np.abs(sheet.defined("datum")) > _HIGHEST_DATUM).any() and roles["datum"].word == "datum":
        del roles["datum"]
    top = next((each for each in sheet.columns if each.word == "top"), None)
    if top and "from" not in roles and not sheet.holds_text(top):
        others = [each for each in sheet.columns if each.role == "surface" and each != top]
        if others or sheet.first("to", "rock") or top.unit:
            roles["from"] = top
            if roles.get("surface") == top:
                del roles["surface"]
                roles.update({"surface": min(others, key=lambda each: each.rank)} if others else {})


def _settle_unit_column(sheet: Spreadsheet) -> None:
    """The title Unit may head the unit of the depths, and not that of the rock."""
    column = next((each for each in sheet.columns if each.word in ("unit", "units", "depthunit", "depthunits")), None)
    names = [name for name in sheet.texts(column).names if name] if column else []
    units = {unit_named(name) for name in names}
    if not column or not units or not units <= {"m", "ft"} or "M" in names:
        return
    if len(units) > 1:
        raise sheet.source.error(f"its column {shown(column.title)} mixes m and ft. Part the table by unit")
    sheet.header.up = sheet.header.up or units.pop()
    sheet.used.add(column.position)
    if sheet.roles.get("surface") == column:
        del sheet.roles["surface"]


def _settle_titles_of_holes(sheet: Spreadsheet) -> None:
    """Titles that mean something else beside the name of a borehole than among points."""
    roles, titled = sheet.roles, {each.word: each for each in sheet.columns}
    if sheet.has("md") and roles["md"].word == "distance" and (sheet.first("x", "depth") or not is_deviated(sheet)):
        del roles["md"]  # along a traverse, or from a fault
    _prefer_full_names(sheet)
    if not sheet.has("well"):
        return
    if "plunge" in titled and not sheet.first("inclination", "dip"):
        roles["dip"] = titled["plunge"]
    if "trend" in titled and sheet.has("dip") and not sheet.first("azimuth", "direction", "strike"):
        roles["azimuth"] = titled["trend"]
    if sheet.has("from", "length") and roles["length"].word == "enddepth" and not sheet.has("to"):
        roles["to"] = roles.pop("length")
    collars = sheet.has("x", "depth") and ("collar" in roles["x"].word or is_deviated(sheet))
    others = sheet.first("surface", "rock", "length", "md", "tvd", "tvdss")
    if collars and not others and sheet.first("datum", "z", "elevation") and sheet.count_names("well") == len(sheet):
        roles["length"] = roles.pop("depth")


def _prefer_full_names(sheet: Spreadsheet) -> None:
    """Well heads often have a name each, and a UWI for some or none."""
    if not sheet.has("well") or "" not in (names := sheet.texts(sheet.roles["well"]).names):
        return
    if len(names) == 1 or not sheet.first(*_ALONG, "surface"):
        others = (each for each in sheet.columns if each.role in ("well", "name"))
        sheet.roles["well"] = next((each for each in others if all(sheet.texts(each).names)), sheet.roles["well"])


def _refuse_datum_below_ground(sheet: Spreadsheet, ground: Column) -> None:
    """Many tables give a KB as its height above the ground."""
    if not sheet.has("datum") or sheet.roles["datum"].word not in ("kb", "rkb", "kellybushing"):
        return
    heights, levels = sheet.defined("datum"), sheet.try_numbers(ground)
    if not isinstance(levels, int) and ((heights < _TALLEST_RIG) & (levels > heights + _TALLEST_RIG)).any():
        question = f"{shown(sheet.title('datum'))} lies far below {shown(ground.title)}, so it may be a height above it"
        remedy = (
            f"If so, add the two in one column KB, or give {sheet.retitle('datum', '')} to measure from the ground; "
            f"if not, give {sheet.option(ground.title, '')}"
        )
        raise sheet.doubt(question, remedy)


def _is_collar(sheet: Spreadsheet, level: str) -> bool:
    """Whether this z is that of each hole's top, and not of the row."""
    along = [role for role in _ALONG if role in sheet.roles and not sheet.is_text(role)]
    straight = is_deviated(sheet) and not is_named(sheet) and bool(sheet.first("well") or sheet.first("md"))
    if not along and not (straight and sheet.has("length")) and not (sheet.has("well") and is_named(sheet)):
        return False
    holes, z = holes_of(sheet), sheet.defined(level)
    if not is_fixed(z, holes):
        return False
    one_place = _rows_share_place(sheet)
    if varying := [role for role in along if not is_fixed(sheet.defined(role), holes)]:
        return one_place or bool({"tvd", "tvdss"} & set(varying))
    if straight:
        return one_place and not sheet.has("tvdss")
    if one_place and is_named(sheet) and not sheet.header.program:
        _refuse_surfaces_at_one_point(sheet, holes, level)
    return one_place and _is_collar_of_single_rows(sheet, level, along)


def _refuse_surfaces_at_one_point(sheet: Spreadsheet, holes: Ints, level: str) -> None:
    if is_fixed(sheet.names("surface").of_row.astype(float), holes):
        return
    for column in sheet.columns:
        values = sheet.try_numbers(column)
        if not column.role and column.title and not isinstance(values, int) and not is_fixed(values, holes):
            question = f"all the surfaces of a hole have one {shown(sheet.title(level))}, so that may be its collar"
            remedy = (
                f"If {shown(column.title)} is the depth of their tops, give {sheet.option(column.title, 'from')}; of "
                f"their bases, {sheet.option(column.title, 'to')}; if neither, {sheet.option(column.title, '')}"
            )
            raise sheet.doubt(question, remedy)


def _is_collar_of_single_rows(sheet: Spreadsheet, level: str, along: list[str]) -> bool:
    depths = [role for role in along if role in ("from", "to", "depth", "tvd")]
    if not depths or sheet.first("tvdss", "datum") or sheet.header.program or not sheet.first(*HOLE):
        return False
    z = np.abs(sheet.defined(level))
    if any(np.allclose(z, np.abs(sheet.defined(role)), equal_nan=True) for role in depths):
        return False
    if sheet.has("from", "to") and sheet.first("surface", "rock"):
        return True
    if not is_named(sheet):
        return False
    question = f"{shown(sheet.title(level))} may be at the surface that was met, or at the hole's collar"
    remedy = f"For the collar, give {sheet.retitle(level, 'collar')}; for the surface, {sheet.retitle(depths[0], '')}"
    raise sheet.doubt(question, remedy)


def _depth_is_measured(sheet: Spreadsheet) -> bool:
    """Whether the title Depth means the length down a hole."""
    if not sheet.has("depth") or sheet.has("md"):
        return False
    if not sheet.has("x", "y") or sheet.has("tvd"):
        return not sheet.has("inline")
    if sheet.first(*LEVELS):
        return is_deviated(sheet) and sheet.has("well") and not is_named(sheet)
    if not sheet.has("datum"):
        return is_deviated(sheet) and sheet.has("well") and not is_named(sheet) and _rows_share_place(sheet)
    repeats = not is_fixed(sheet.defined("depth"), holes_of(sheet))
    return _rows_share_place(sheet) and (repeats or is_deviated(sheet) and sheet.has("well") and not is_named(sheet))


def _rows_share_place(sheet: Spreadsheet) -> bool:
    """Whether all the rows of each hole have one x and y."""
    holes = holes_of(sheet)
    return is_fixed(sheet.numbers("x"), holes) and is_fixed(sheet.numbers("y"), holes)


def _reaches_down(sheet: Spreadsheet) -> bool:
    """Whether a table of collars says more about its holes."""
    if sheet.first("from", "to", "thickness"):
        return bool(sheet.first("surface", "rock", "well"))
    if sheet.has("md"):
        return is_named(sheet) or is_deviated(sheet) or holes_of(sheet).max() + 1 < len(sheet)
    return is_deviated(sheet) and sheet.has("length")


def _content_with_no_place(sheet: Spreadsheet) -> Content:
    down_holes = sheet.first("md", "from", "to", "thickness") and not sheet.has("inline")
    if down_holes and (is_deviated(sheet) or not sheet.first("x", "y")):
        return "boreholes"
    if sheet.has("well") and sheet.first("tvd", "tvdss") and not sheet.first("x", "y"):
        title = sheet.retitle(sheet.first("tvd", "tvdss"), "md")
        remedy = f"Add x and y. If these are lengths down vertical holes, give {title} and read it with their collars"
        raise sheet.doubt("it has no x and y, and no measured depth", remedy)
    raise missing_axes(sheet)


def _is_map(sheet: Spreadsheet) -> bool:
    """Lines have no z and no values; or else a title such as river."""
    line = sheet.roles.get("line")
    if sheet.first(*VERTICAL, "datum"):
        return line is not None and line.word in ("river", "stream", "outline", "boundary") and not is_named(sheet)
    if sheet.first("time", "inline", "well", "dip") or len(sheet) < 2:
        return False
    others = [each for each in sheet.columns if each.title and each not in (sheet.roles["x"], sheet.roles["y"])]
    measured = [each for each in others if each.role in ("", *_ALONG) or each.word == "top"]
    values = [each for each in measured if not isinstance(sheet.try_numbers(each), int)]
    return bool(line and line.word not in ("line", "trace", "lineid")) or not values


def _holds_paths(sheet: Spreadsheet) -> bool:
    """A table that names surfaces holds picks, even with wells and measured depths. So does one row a well."""
    if is_named(sheet) or not (sheet.first("md", "well") or sheet.header.head):
        return False
    role = sheet.first("well", "name")
    rows, wells = len(sheet), int(np.count_nonzero(np.bincount(sheet.names(role).of_row)))
    return rows > wells if sheet.has("md") else rows >= 2 * wells
