"""Read pictures back, and slice a model independently."""

import re
import xml.etree.ElementTree as ET

import igl
import numpy as np
import shapely

SVG = "{http://www.w3.org/2000/svg}"


def texts(path):
    return ["".join(each.itertext()) for each in ET.parse(path).iter(f"{SVG}text")]


def groups(path, pattern):
    return [each for each in ET.parse(path).iter(f"{SVG}g") if re.fullmatch(pattern, each.get("id", ""))]


def filled_paths(path):
    return [each.find(f"{SVG}path") for each in groups(path, r"(layer|region|fault_block|pair)-\d+")]


def fills(path):
    return [re.search(r"fill: (#\w+)", each.get("style"))[1] for each in filled_paths(path)]


def drawn_areas(path):
    """Of each filled shape, in square points. Holes run the other way round."""
    areas = []
    for shape in filled_paths(path):
        rings = [np.array(re.findall(r"-?[\d.]+", own), float).reshape(-1, 2) for own in shape.get("d").split("M")[1:]]
        areas.append(abs(sum(x @ np.roll(y, -1) - y @ np.roll(x, -1) for x, y in map(np.transpose, rings))) / 2)
    return np.array(areas)


def reference_areas(model, point, normal, between=None):
    """By layer: shapely's polygons of the cut triangles, each placed in its region by libigl's winding number.

    The plane must pass through no vertex. `between` are two points that bound an upright section.
    """
    normal = np.array(normal, float) / np.linalg.norm(normal)
    right = np.cross((0, 0, 1), normal) if normal[:2].any() else np.array([1.0, 0, 0])
    right /= np.linalg.norm(right)
    axes, points = np.array([right, np.cross(normal, right)]), model.points - point
    away, flat = points @ normal, points @ axes.T
    ends = np.sort(model.triangles[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2), axis=1)
    a, b = ends[away[ends[:, 0]] * away[ends[:, 1]] < 0].T
    crossings = flat[a] + (away[a] / (away[a] - away[b]))[:, None] * (flat[b] - flat[a])
    pieces = shapely.get_parts(
        shapely.polygonize([shapely.union_all(shapely.linestrings(crossings.reshape(-1, 2, 2)))])
    )
    inside = shapely.get_coordinates(shapely.point_on_surface(pieces)) @ axes
    if between is not None:
        low, high = sorted((np.array(between) - point[:2]) @ right[:2])
        pieces = shapely.intersection(pieces, shapely.box(low, -1e9, high, 1e9))
    areas, (front, back) = {}, model.regions.sides.T
    for region, layer in enumerate(model.regions.layer):
        hull = np.r_[model.triangles[back == region], model.triangles[front == region, ::-1]]
        if area := shapely.area(pieces[igl.winding_number(points, hull, inside) > 0.5]).sum():
            areas[layer] = areas.get(layer, 0) + area
    return areas
