"""Formats that are known but not read, and what to export instead."""

import re
from pathlib import Path

from ....models.core.errors import InputError

_AS_CSV = "export its table as CSV"
_BY_SUFFIX = {
    ".trc": "PeTrack's internal .trc, or a motion capture's; export the trajectories as .txt, HDF5 or CSV",
    ".slp": "a SLEAP project (.slp); export it with File > Export Analysis HDF5 in SLEAP",
    ".nwb": "an NWB file; export its poses as DeepLabCut CSV, as the movement package can",
    ".nc": "a netCDF file; export its poses as DeepLabCut CSV, as the movement package can",
    ".pv .results": "TRex's video or its state; export the tracks in TRex (key S), and open that folder",
    ".gpx .kml .kmz .fit .tcx .nmea": "a GPS device's or a map's own format; convert it to CSV, as GPSBabel can",
    ".shp .gpkg .geojson": "a map layer; export its points as CSV, with longitude, latitude, time and id",
    ".pkl .pickle .joblib": f"a Python pickle, which could run code; {_AS_CSV}",
    ".parquet .feather .arrow": f"an Arrow or Parquet table; {_AS_CSV}",
    ".rds .rdata .rda": "an R object; write it with write.csv",
    ".sav .dta .sas7bdat .numbers": f"a statistics program's or spreadsheet's own file; {_AS_CSV}",
    ".c3d": "motion capture in C3D; export the markers as CSV",
    ".mp4 .avi .mov .mkv .mpg .webm .h264": "a video; track it first, with DeepLabCut, SLEAP, TRex or idtracker.ai",
    ".json": f"JSON; {_AS_CSV}",
    ".xml": f"XML; {_AS_CSV}",
    ".7z .rar .tar": "an archive; unpack it first",
}
_BY_START = {
    rb"version \d+\s*\n": _BY_SUFFIX[".trc"],
    rb"(?s)<\?xml.{0,400}<(TrackMate|Tracks)": "TrackMate's XML; export the spots as CSV, with Tracks > Export to CSV",
    rb"(?s)<\?xml.{0,400}<trajectories": "the XML of JuPedSim 0.8; set its trajectories' format to plain, for a .txt",
    rb"(?s)<\?xml.{0,400}<(gpx|kml)": _BY_SUFFIX[".gpx .kml .kmz .fit .tcx .nmea"],
    rb'"?filename"?,.*region_shape_attributes': "VIA's tracks; export them as DeepLabCut CSV, as the movement package can",
    rb"PAR1|ARROW1": _BY_SUFFIX[".parquet .feather .arrow"],
    rb"\x80[\x02-\x05]": _BY_SUFFIX[".pkl .pickle .joblib"],
}
SUFFIXES = tuple(" ".join(_BY_SUFFIX).split())


def refuse_unsupported(path: Path, start: bytes) -> None:
    found = [advice for pattern, advice in _BY_START.items() if re.match(pattern, start)]
    found += [advice for suffixes, advice in _BY_SUFFIX.items() if path.suffix.lower() in suffixes.split()]
    if found:
        raise InputError(f"this cannot be read: it is {found[0]}")
