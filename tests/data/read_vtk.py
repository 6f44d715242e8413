"""Prints, as JSON, what VTK's own readers find in each frame that a .pvd file lists."""

import json
import sys
from pathlib import Path
from xml.etree import ElementTree

from vtkmodules.vtkCommonCore import vtkOutputWindow, vtkStringOutputWindow
from vtkmodules.vtkIOXML import vtkXMLImageDataReader, vtkXMLPolyDataReader, vtkXMLRectilinearGridReader

READERS = {".vti": vtkXMLImageDataReader, ".vtr": vtkXMLRectilinearGridReader, ".vtp": vtkXMLPolyDataReader}


def describe(path: Path, time: float) -> dict[str, object]:
    reader = READERS[path.suffix]()
    reader.SetFileName(str(path))
    reader.Update()
    data = reader.GetOutput()
    frame: dict[str, object] = {"time": time, "own_time": data.GetFieldData().GetArray("TimeValue").GetValue(0)}
    if path.suffix == ".vtp":
        arrays, frame["points"] = data.GetPointData(), [data.GetPoint(i) for i in range(data.GetNumberOfPoints())]
        cells = (data.GetCell(i).GetPointIds() for i in range(data.GetNumberOfCells()))
        frame["cells"] = [[ids.GetId(k) for k in range(ids.GetNumberOfIds())] for ids in cells]
    else:
        boxes = (data.GetCell(i).GetBounds() for i in range(data.GetNumberOfCells()))
        arrays, frame["points"] = data.GetCellData(), [[(box[k] + box[k + 1]) / 2 for k in (0, 2, 4)] for box in boxes]
    for array in map(arrays.GetArray, range(arrays.GetNumberOfArrays())):
        frame[array.GetName()] = [array.GetTuple(i) for i in range(array.GetNumberOfTuples())]
    return frame


def main() -> None:
    complaints = vtkStringOutputWindow()
    vtkOutputWindow.SetInstance(complaints)
    index = Path(sys.argv[1])
    entries = (entry.attrib for entry in ElementTree.parse(index).iter("DataSet"))
    print(json.dumps([describe(index.parent / entry["file"], float(entry["timestep"])) for entry in entries]))
    sys.exit(complaints.GetOutput() or 0)


main()
