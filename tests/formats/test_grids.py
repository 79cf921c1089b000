"""Grids: one small lattice in every format, and real ones against xtgeo."""

import numpy as np
import pytest
import tifffile
from format_helpers import ESRI, HEIGHTS, IRAP, ORIGIN, STEP, SURFER, ZMAP, irap_binary, saved, surfer_6, surfer_7
from PIL import Image

import stratamesh as sm
from stratamesh.model.arrays import area_vectors

GRIDS = {"irap": IRAP, "zmap": ZMAP, "asc": ESRI, "grd": SURFER, "gri": irap_binary(), "6": surfer_6(), "7": surfer_7()}
NORTH_WEST = (ORIGIN[0] - STEP / 2, ORIGIN[1] + 2.5 * STEP)


def nodes(points):
    return points[np.lexsort(np.round(points[:, :2], 1).T)]


def wanted(heights=HEIGHTS):
    row, column = np.nonzero(~np.isnan(heights))
    return np.c_[ORIGIN[0] + STEP * column, ORIGIN[1] + STEP * row, heights[row, column]]


def geo_tags(keys=(3076, 0, 1, 9001), corner=NORTH_WEST):
    return [
        (33550, "d", 3, (STEP, STEP, 0)),
        (33922, "d", 6, (0, 0, 0, *corner, 0)),
        (34735, "H", 8, (1, 1, 0, 1, *keys)),
        (42113, "s", 0, "-32768"),
    ]


@pytest.mark.parametrize("suffix", [".dat", ".grd", ""])
@pytest.mark.parametrize("name", GRIDS)
def test_each_format_gives_the_same_surface_under_any_suffix(tmp_path, name, suffix):
    model = sm.read(saved(tmp_path, "top" + suffix, GRIDS[name]))
    np.testing.assert_array_equal(nodes(model.points), wanted())
    assert area_vectors(model.points[model.triangles])[:, 2].tolist() == [STEP**2 / 2] * 11
    assert (model.names, model.surfaces[0].kind) == (["top"], "horizon")


def test_rotation_is_anticlockwise_about_the_origin(tmp_path):
    model = sm.read(saved(tmp_path, "a.gri", irap_binary(90.0)))
    np.testing.assert_allclose(model.points[[1, 4]] - (*ORIGIN, 0), [[0, STEP, 11.25], [-STEP, 0, 20]], atol=1e-9)


def test_fixed_width_fields_with_no_gap(tmp_path):
    text = ZMAP.partition("@\n")[0] + "@\n" + "-1.5-2.5-3.5\n" * 4
    assert sorted(set(sm.read(saved(tmp_path, "a.zmap", text)).points[:, 2])) == [-3.5, -2.5, -1.5]


@pytest.mark.parametrize(
    "options",
    [{}, {"compression": "zlib", "tile": (16, 16)}, {"compression": "zlib", "predictor": 2, "byteorder": ">"}],
)
def test_geotiff(tmp_path, options):
    heights = np.nan_to_num(HEIGHTS[::-1] * 4, nan=-32768).astype(np.int16)
    tifffile.imwrite(tmp_path / "a.tif", heights, extratags=geo_tags(), **options)
    model = sm.read(tmp_path / "a.tif")
    np.testing.assert_array_equal(nodes(model.points), wanted(HEIGHTS * 4))
    assert model.unit == "m"


@pytest.mark.parametrize("predictor", [1, 3])
def test_geotiff_in_lzw_from_libtiff(tmp_path, predictor):
    """Large enough to fill and clear the table of codes."""
    heights = np.random.default_rng(0).integers(0, 40, (150, 130)).cumsum(axis=1).astype(np.float32) / 8
    tags = {33550: (STEP, STEP, 0.0), 33922: (0.0, 149.5, 0.0, NORTH_WEST[0], ORIGIN[1], 0.0), 317: predictor}
    Image.fromarray(heights[::-1]).save(tmp_path / "a.tif", compression="tiff_lzw", tiffinfo=tags)
    np.testing.assert_array_equal(nodes(sm.read(tmp_path / "a.tif").points), wanted(heights))


def test_geotiff_turned_or_with_nodes_as_points(tmp_path):
    matrix = (0, 2, 0, 100, 3, 0, 0, 200, 0, 0, 0, 0, 0, 0, 0, 1)
    tifffile.imwrite(tmp_path / "a.tif", np.ones((2, 2)), extratags=[(34264, "d", 16, matrix)])
    assert sm.read(tmp_path / "a.tif").points[:2, :2].tolist() == [[101, 201.5], [101, 204.5]]
    tifffile.imwrite(tmp_path / "b.tif", np.ones((2, 2)), extratags=geo_tags((1025, 0, 1, 2), (7, 9)))
    assert sm.read(tmp_path / "b.tif").points[0].tolist() == [7, 9, 1]


def test_degrees_pictures_and_unplaced_images_are_refused(tmp_path):
    tifffile.imwrite(tmp_path / "degrees.tif", HEIGHTS, extratags=geo_tags((1024, 0, 1, 2)))
    tifffile.imwrite(tmp_path / "photo.tif", np.zeros((4, 5, 3), np.uint8), extratags=geo_tags())
    tifffile.imwrite(tmp_path / "plain.tif", HEIGHTS)
    saved(tmp_path, "a.asc", ESRI)
    saved(tmp_path, "a.prj", 'GEOGCS["WGS 84",UNIT["degree",0.017]]')
    for name, message in {
        "degrees.tif": "longitude",
        "a.asc": "longitude",
        "photo.tif": "picture",
        "plain.tif": "where",
    }.items():
        with pytest.raises(sm.ReadError, match=message):
            sm.read(tmp_path / name)
    saved(tmp_path, "a.prj", 'PROJCS["x",GEOGCS["NAD83",UNIT["degree",0.017]],UNIT["Foot_US",0.3048006]]')
    assert sm.read(tmp_path / "a.asc").unit == "ftUS"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.gri", irap_binary(columns=40000, rows=25000)),
        ("a.irap", IRAP.replace("-996 3", "-996 250000000")),
        ("a.zmap", ZMAP.replace("3, 4, 459", "40000, 25000, 459")),
        ("a.asc", ESRI.replace("nrows 3", "nrows 250000000")),
        ("a.grd", SURFER.replace("4 3", "40000 25000")),
        ("a.ply", "ply\nformat binary_little_endian 1.0\nelement vertex 1000000000\nproperty float x\nend_header\n"),
        ("a.stl", bytes(80) + (10**9).to_bytes(4, "little")),
        ("a.vtp", '<VTKFile><PolyData><Piece NumberOfPoints="1000000000"/></PolyData></VTKFile>'),
    ],
    ids=lambda value: value if len(value) < 8 else "",
)
def test_a_billion_nodes_are_refused(tmp_path, name, text):
    with pytest.raises(sm.ReadError, match="claims 1,000,000,000 .* the limit is 100,000,000"):
        sm.read(saved(tmp_path, name, text))


@pytest.mark.parametrize("name", GRIDS)
def test_a_grid_cut_short(tmp_path, name):
    with pytest.raises(sm.ReadError, match="cut short"):
        sm.read(
            saved(
                tmp_path,
                "a.grd",
                GRIDS[name][:-30].rpartition(" ")[0] if isinstance(GRIDS[name], str) else GRIDS[name][:-30],
            )
        )


def test_public_grids_agree_with_xtgeo(data, tmp_path):
    import xtgeo

    paths = [*(data / "horizons").glob("*.gri"), *(data / "formats").glob("*.gri"), *(data / "formats").glob("*.zmap")]
    assert len(paths) == 8
    flipped = xtgeo.RegularSurface(
        4, 3, 10, 20, 100, 200, yflip=-1, rotation=20, values=np.ma.masked_invalid(HEIGHTS.T)
    )
    for form in ("irap_ascii", "irap_binary"):
        paths.append(flipped.to_file(tmp_path / form, fformat=form))
    for path in paths:
        theirs = xtgeo.surface_from_file(
            path, fformat={".gri": "irap_binary", ".zmap": "zmap_ascii"}.get(path.suffix, path.name)
        )
        points = np.column_stack([values.compressed() for values in theirs.get_xyz_values()])
        ours, points = (each[np.lexsort(np.round(each[:, :2], 3).T)] for each in (sm.read(path).points, points))
        np.testing.assert_allclose(ours[:, :2], points[:, :2], rtol=0, atol=1e-6)
        np.testing.assert_array_equal(
            ours[:, 2].astype("f4"), points[:, 2].astype("f4")
        )  # xtgeo reads ZMAP+ as float32


def test_degrees_show_by_their_size(tmp_path):
    path = saved(tmp_path, "a.asc", "ncols 2\nnrows 2\nxllcorner 5\nyllcorner 60\ncellsize 0.000278\n1 2 3 30\n")
    with pytest.raises(sm.ReadError, match="seems that x and y are longitude"):
        sm.read(path)
    assert len(sm.read(path, unit="km").triangles) == 2
