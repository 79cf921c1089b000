"""Read files with VTK itself. It runs in a child process, since its libraries and Blender's may clash in one."""

import pickle
import sys
from pathlib import Path


def read_with_vtk(path):
    """Nested dictionaries by the names of the blocks, with a dictionary of arrays for each mesh."""
    from solver_runs import run

    run(sys.executable, __file__, path, out := path.with_name("vtk.pickle"), folder=path.parent)
    read, said = pickle.loads(out.read_bytes())
    assert not said, said
    return read


def _opened(path):
    if path.suffix != ".exo":
        from vtkmodules import vtkIOXML as xml

        reader = {".vtm": xml.vtkXMLMultiBlockDataReader, ".vtp": xml.vtkXMLPolyDataReader}[path.suffix]()
        reader.SetFileName(str(path))
        return reader
    from vtkmodules.vtkIOExodus import vtkExodusIIReader

    reader = vtkExodusIIReader()
    reader.SetFileName(str(path))
    reader.UpdateInformation()
    for sort in ("ELEM_BLOCK", "NODAL", "SIDE_SET", "NODE_SET", "SIDE_SET_CONN", "NODE_SET_CONN"):
        reader.SetAllArrayStatus(getattr(reader, sort), 1)
    reader.GenerateGlobalElementIdArrayOn()
    reader.GenerateGlobalNodeIdArrayOn()
    return reader


def _plain(data):
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter

    if data.IsA("vtkMultiBlockDataSet"):
        blocks = [k for k in range(data.GetNumberOfBlocks()) if data.GetBlock(k)]
        return {data.GetMetaData(k).Get(data.NAME()): _plain(data.GetBlock(k)) for k in blocks}
    sizes = vtkCellSizeFilter()
    sizes.SetInputData(data)
    sizes.Update()
    found = {"points": vtk_to_numpy(data.GetPoints().GetData()).copy(), "cells": [], "types": [], "ids": {}}
    for k in range(data.GetNumberOfCells()):
        cell = data.GetCell(k)
        found["cells"].append([cell.GetPointId(node) for node in range(cell.GetNumberOfPoints())])
        found["types"].append(cell.GetCellType())
    for key, held in (("on_points", data.GetPointData()), ("on_cells", sizes.GetOutput().GetCellData())):
        arrays = [held.GetArray(k) for k in range(held.GetNumberOfArrays())]
        found[key] = {own.GetName(): vtk_to_numpy(own).copy() for own in arrays}
        found["ids"][key] = [own.GetName() for own in arrays if own.IsA("vtkIdTypeArray")]
    found["numbered"] = all(held.GetGlobalIds() for held in (data.GetPointData(), data.GetCellData()))
    return found


if __name__ == "__main__":
    from vtkmodules.vtkCommonCore import vtkOutputWindow, vtkStringOutputWindow

    vtkOutputWindow.SetInstance(window := vtkStringOutputWindow())
    reader = _opened(Path(sys.argv[1]))
    reader.Update()
    Path(sys.argv[2]).write_bytes(pickle.dumps((_plain(reader.GetOutput()), window.GetOutput())))
