"""Formats that are recognised only so that the refusal can name them, and say how to convert them."""

import re

from simulator.tables.formats.movements import NS2_MARK
from simulator.tables.options import Form

_AS_CSV = "save the table as CSV"
_AS_PARQUET = "save it as Parquet or CSV"
_UNPACK = "unpack it, and give the path of the table"
_AS_GEOJSON = "export it as GeoJSON or CSV"
_BINARY = {
    rb"\xd0\xcf\x11\xe0": ("a workbook in the old .xls format, or with a password", "save it as .xlsx or CSV"),
    rb"%PDF-": ("a PDF document", _AS_CSV),
    rb"SQLite format 3\0.{52}GPKG": ("a GeoPackage", _AS_GEOJSON),
    rb"SQLite format 3\0": ("an SQLite database", _AS_CSV),
    rb"\0\0\x27\x0a": ("a shapefile", _AS_GEOJSON),
    rb"ARROW1\0|FEA1\0": ("an Arrow or Feather file", _AS_PARQUET),
    rb"Obj\x01": ("an Avro file", _AS_PARQUET),
    rb"ORC[\0-\x08\x0b-\x1f]|ORC\n[\0-\x1f]": ("an ORC file", _AS_PARQUET),
    rb"\x89HDF": ("an HDF5 file", _AS_CSV),
    rb"MATLAB \d\.\d MAT-file": ("a MATLAB file", _AS_CSV),
    rb"\x93NUMPY": ("a NumPy array", _AS_CSV),
    rb"\x80[\x02\x03][\]}(c]|\x80[\x04\x05]\x95": ("a Python pickle", _AS_CSV),
    rb"\xd4\xc3\xb2\xa1|\xa1\xb2\xc3\xd4|\n\r\r\n.{4}(\x4d\x3c|\x1a\x2b)": ("a packet capture", _AS_CSV),
    rb"\x89PNG|\xff\xd8\xff": ("a picture", _AS_CSV),
    rb"7z\xbc\xaf": ("a 7z archive", _UNPACK),
    rb"Rar!\x1a": ("a RAR archive", _UNPACK),
    rb"\x04\x22\x4d\x18": ("an LZ4 file", _UNPACK),
    rb"\x1f\x9d": ("a .Z file", _UNPACK),
    rb".{257}ustar(\0| {2}\0)": ("a tar archive", _UNPACK),
    rb"(?!PK|PAR1)(.{12}(?!\0{4}).{4}(\xff{7}[\xff\x7f]|.{4}\0{4})){3}": (  # a time, an id, a size and a next use
        "probably one of libCacheSim's binary oracleGeneral traces",
        "turn it into text with that project's tracePrint",
    ),
}
_TEXT = {
    r"<!doctype html|<html": ("a web page", "if it came from a download, fetch the raw file; otherwise " + _AS_CSV),
    r"(<\?xml.*)?<gpx\b": ("a GPX file", "convert it with GDAL: ogr2ogr tracks.geojson FILE track_points"),
    r"(<\?xml.*)?<(kml|osm)\b": ("a KML or OpenStreetMap file", _AS_GEOJSON),
    r"(multi)?(linestring|polygon) ?z?m? ?\(": ("WKT with lines or areas", "export points, such as their centroids"),
    r"(?=<).*(<fcd-export|by (Eclipse )?SUMO)": (
        "SUMO's XML",
        "convert it with SUMO's tools/xml/xml2csv.py or, from SUMO 1.24 on, run with --fcd-output fcd.csv",
    ),
    f".*?{NS2_MARK}": ("an ns-2 movement file", "give it as clients.mobility: {name: file, path: ...}"),
    r'\$ns_ at \S+ "\$g\(': ("SUMO's ns-2 activity file", "give its mobility file, which has the same times"),
    r"<\?xml": ("an XML document", _AS_CSV),
    r"version https://git-lfs": ("a Git LFS pointer", "fetch the file itself with git lfs pull"),
}


def refuse_known(form: Form, start: bytes | str) -> None:
    """`start` is the file's first bytes, or its first text."""
    kinds: dict = _TEXT if isinstance(start, str) else _BINARY
    for mark, (kind, advice) in kinds.items():
        if re.match(mark, start, re.DOTALL | (re.IGNORECASE if kinds is _TEXT else 0)):
            raise form.error(f"this is {kind}, which is not read as a table; {advice}")
