import numpy as np
import pytest

from simulator.errors import InputError
from simulator.tables import Positions, centre, project, read_positions

METRES = [[12.5, -1300.25], [0, 40]]
DEGREES = [[-37.815, 144.974], [-37.812, 144.971]]


def read(folder, text, **options):
    path = folder / "sites.csv"
    path.write_text(text, encoding="utf-8")
    return read_positions(path=path, **options)


def on_earth(*points):
    return Positions(np.array(points, float), True, None, ())


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("id,x,y\nA,12.5,-1300.25\nB,0,40\n", {}, METRES),
        ("Y (m);X (m)\n-1.300,25;12,5\n40;0\n", {}, METRES),
        ("12,5;\N{MINUS SIGN}1\xa0300,25\n0;40\n", {}, METRES),
        ('x,y\n+1.25E1,"-1,300.25"\n.0,40.\n', {}, METRES),
        ("# x y\n1.25e+01 -1.30025e+03\n0 40\n", {}, METRES),
        ("a,b\n12.5,-1300.25\n0,40\n", {"x": "A", "y": "2"}, METRES),
        ("x,y,lat,lon\n12.5,-1300.25,1,1\n0,40,1,1\n", {"x": "x"}, METRES),
        ("x;y\n1.250;40\n", {"decimal": "comma"}, [[1250, 40]]),
        ("x;y\n1.250;40\n", {"decimal": "point"}, [[1.25, 40]]),
        ("x,y\n1.250,400\n", {}, [[1.25, 400]]),
        ("x,y\n0,0\n", {}, [[0, 0]]),
        ("x_km,y (km)\n0.0125,-1.30025\n0,0.04\n", {}, METRES),
        ("car_x,car_y\n12.5,-1300.25\n0,40\n", {}, METRES),
        ("POINT (12.5 -1300.25)\n\npoint(0 40)\n", {}, METRES),
        ("geometry\nPOINT Z (12.5 -1300.25 3)\nPOINT Z (0 40 3)\n", {}, METRES),
        ("x,y\n12.5,-1300.25\n,3\nNA,NA\n0,40\n", {"skip_empty": True}, METRES),
        ("stop_lat,stopLon\n-37.815,144.974\n-37.812,144.971\n", {}, DEGREES),
        ("Site;geo_point_2d\nA;-37.815, 144.974\nB;-37.812, 144.971\n", {}, DEGREES),
        ('Site,Place\nA,"(-37.815, 144.974)"\nB,"(-37.812, 144.971)"\n', {}, DEGREES),
        ('Site,Place\nA,"[144.974,-37.815]"\nB,"[144.971,-37.812]"\n', {}, DEGREES),
        ('Site,lng_lat\nA,"144.974,-37.815"\nB,"144.971,-37.812"\n', {}, DEGREES),
        ("WKT,name\nPOINT (144.974 -37.815),A\nPOINT (144.971 -37.812),B\n", {}, DEGREES),
        ("A\tSRID=4326;POINT(144.974 -37.815)\nB\tSRID=4326;POINT(144.971 -37.812)\n", {}, DEGREES),
        ("id,geom\nA,SRID=4283;POINT(144.974 -37.815)\nB,SRID=4283;POINT(144.971 -37.812)\n", {}, DEGREES),
        ('id,geom\nA,"SRID=32631;POINT(12.5 -1300.25)"\nB,"SRID=32631;POINT(0 40)"\n', {}, METRES),
        ("lat,lon\n0,0\n-37.815,144.974\n0.0,-0.0\n-37.812,144.971\n", {}, DEGREES),
        ('{"location": "-37.815,144.974"}\n{"location": "-37.812,144.971"}\n', {}, DEGREES),
        ("a;b\n1.5 2.5;144.974 -37.815\n1.5 2.5;144.971 -37.812\n", {"point": "b", "coordinates": "lon-lat"}, DEGREES),
        ("LNG,Lat\n144.974,-37.815\n144.971,-37.812\n", {}, DEGREES),
        ("lat;lon\n-37,815;144,974\n-37,812;144,971\n", {}, DEGREES),
        ("lat;lon\n-37.815;144.974\n-37.812;144.971\n", {}, DEGREES),
        ("lat,lon\n144.974,-37.815\n144.971,-37.812\n", {"latitude": "2", "longitude": "1"}, DEGREES),
        ("X,Y\n144.974,-37.815\n144.971,-37.812\n", {"latitude": "y", "longitude": "x"}, DEGREES),
    ],
)
def test_every_form_gives_the_clean_result(tmp_path, text, options, expected):
    positions = read(tmp_path, text, **options)
    assert positions.coordinates.round(9).tolist() == expected
    assert positions.geographic == (expected is DEGREES)
    assert positions.names is None


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("lat,lon\n144.974,-37.815\n", {}, ":2: latitude '144.974' .* swapped, set latitude: 2 and longitude: 1"),
        ("lat,lon\n500,700\n", {}, ":2: .* set x and y"),
        ("lat,lon\n50,700\n", {}, ":2: longitude '700'"),
        ("X,Y\n144.974,-37.815\n144.971,-37.812\n", {}, ":2: .* metres or in degrees"),
        ("10,20\n30,40\n", {}, ":1: .* set coordinates to metres"),
        ("A,1000,20\n", {}, ":1: .* not a header"),
        ("x,y,lat,lon\n1,2,3,4\n", {}, ":1: .* two kinds"),
        ("lat,height\n1,2\n", {}, ":1: .* set longitude"),
        ("POINT (1 2)\nPOINT (30 40)\n", {}, ":1: .* set coordinates to metres, feet, lat-lon or lon-lat"),
        ('at,n\n"144.9, -37.8",1\n', {}, ":2: .* swapped, set coordinates: lon-lat"),
        ("at;n\n1.5 2.5;1\n1.5 2.6;1\nnear the gate;2\n", {}, ":4: point 'near the gate' is not a point"),
        ("from;to\n1.5 2.5;1.5 2.6\n", {}, "hold points; set point"),
        ("SRID=4326;POINT(1 2)\nSRID=3857;POINT(1 2)\n", {}, ":2: .* another SRID than 4326"),
        ("x_km,y_km\n1,2\n", {"coordinates": "feet"}, ":2: .* is in km, as the file says"),
        ("X,Y\n9.11,45.1\n0,0\n9.12,45.2\n9.13,45.1\n", {}, ":2: .* metres or in degrees"),
        ("LINESTRING (1 2, 3 4)\n", {}, "WKT with lines or areas"),
        ("X,Y,ap_lat,ap_long\n1000,2000,60,10\n", {}, ":1: .* two kinds"),
        ("lat,lon,rate_mb\n60,10,5\n", {"rate": "rate_mb"}, ":1: .* is in mb, but rate is a data rate"),
        ("lat,lon,rate (Mb/s)\n60,10,5\n", {"rate": "3"}, ":1: .* could mean bits or bytes"),
        ("lat,lon,cache_gb\n60,10,5\n", {"cache": "3"}, ":1: .* but cache counts files"),
        ("x;y;r\n600;10;1.200\n", {"radius": "r"}, ":2: radius '1.200' .* set decimal"),
        ("x;y\n1.250;40\n", {}, ":2: x '1.250' .* set decimal"),
        ("x\ty\n1\t1,250\n", {}, ":2: y '1,250' .* set decimal"),
        ("x;y\n1,5;2\n3;4.5\n", {}, ":3: y '4.5' has a decimal point, but line 2 has a decimal comma"),
        ("x;y\n1,5;2\n", {"decimal": "point"}, ":2: .* but decimal is point"),
        ("x,y\n1,5,2,5\n", {}, ":2: .* 4 cell"),
        ("x,y\n1,2\n\n3,NaN\n", {}, ":4: y 'NaN' is not a number"),
        ("x,y\n1,1e999\n", {}, ":2: .* too large"),
        ("x,y\n1,1e12\n", {}, ":2: .* beyond the limit"),
        ("id,x,y\nA,1,2\nB,3,4\nTotal,4,6\n", {}, ":4: .* footer"),
        ("id,x,y\nA,1,2\nB,3,4\n\nB,5,6\n", {"id": "id"}, ":5: id 'B' is also on line 3"),
    ],
)
def test_doubtful_positions_are_refused(tmp_path, text, options, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text, **options)


MERCATOR = "X,Y\n1113194.908,8399737.890\n1113996.408,8399737.890\n"  # 60 N; 10 and 10.0072 E


def test_web_mercator_is_asked_about_and_then_converted(tmp_path):
    with pytest.raises(InputError, match="100% too long; set coordinates: web-mercator"):
        read(tmp_path, MERCATOR)
    positions = read(tmp_path, MERCATOR, coordinates="web-mercator")
    assert positions.coordinates == pytest.approx(np.array([[60, 10], [60, 10.0072]]))
    assert np.ptp(project(positions, centre(positions))[:, 0]) == pytest.approx(401.8, abs=0.1)
    assert not read(tmp_path, MERCATOR, coordinates="metres").notes[1:]


FEET = "1340000,410000\n1341000,410000\n"


@pytest.mark.parametrize(
    ("text", "options", "metres", "note"),
    [
        ("X,Y\n" + FEET, {}, 1000, "read as metres; set coordinates if they are feet"),
        ("X,Y\n" + FEET, {"coordinates": "feet"}, 304.8, ""),
        ("x_ft,y_ft\n" + FEET, {"coordinates": "feet"}, 304.8, ""),
        ("POINT (1340000 410000)\nPOINT (1341000 410000)\n", {"coordinates": "feet"}, 304.8, ""),
        ('id,geom\na,"SRID=2263;POINT(990000 210000)"\nb,"SRID=2263;POINT(991000 210000)"\n', {}, 304.8, "SRID 2263"),
        ("SRID=32631;POINT(1.5 2.5)\nSRID=32631;POINT(1.75 2.5)\n", {}, 0.25, "read as metres"),
        ("SRID=3857;POINT(1113194.9 8399737.9)\nSRID=3857;POINT(1113996.4 8399737.9)\n", {}, 401.8, "web-mercator"),
        ("lat,lon\n0,0\n0,0.001\n", {}, 111.3, ""),  # a made-up town may lie there
    ],
)
def test_two_sites_are_their_true_distance_apart(tmp_path, text, options, metres, note):
    positions = read(tmp_path, text, **options)
    assert np.ptp(project(positions, centre(positions))[:, 0]) == pytest.approx(metres, rel=1e-3)
    assert note in " ".join(positions.notes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "SRID=6539;POINT(990000 210000)\n",
            "the SRID 6539, which is not known here; set coordinates to metres or feet",
        ),
        ("X,Y\n990000,2100000\n", "may be Web Mercator.* coordinates: metres or feet"),
    ],
)
def test_a_grid_that_is_not_known_is_read_in_the_unit_given(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)
    for unit, east in (("metres", 990_000), ("feet", 301_752)):
        assert read(tmp_path, text, coordinates=unit).coordinates[0, 0] == pytest.approx(east)


def test_a_grid_that_looks_like_utm_is_read_with_a_note(tmp_path):
    positions = read(tmp_path, "X,Y\n452000,5411000\n452400,5411000\n")
    assert not positions.geographic
    assert "may be Web Mercator" in positions.notes[-1]


@pytest.mark.parametrize(
    ("text", "is_track"),
    [
        ("timestep_time;id;x;y\n0.00;a;400;1\n0.00;b;20;1\n1.00;a;410;1\n1.00;b;30;1\n", True),
        ("lat,lon,at\n" + "".join(f"39.9,116.{n},2008-02-02 15:3{9 - n}:08\n" for n in range(5)), True),
        ("x,y,date\n400,1,2020-01-01\n410,1,2018-01-01\n420,1,2019-01-01\n", False),
        ("x,y,time\n400,1,5\n410,1,5\n420,1,5\n", False),
        ("x,y,n\n400,1,1\n410,1,2\n420,1,3\n", False),
    ],
)
def test_a_track_that_is_read_as_positions_is_warned_of(tmp_path, text, is_track):
    assert any("clients.mobility" in warning for warning in read(tmp_path, text).warnings) == is_track


def test_names_are_text(tmp_path):
    assert read(tmp_path, "Site,x,y\n007,1,2\n7,3,4\nNA,5,6\n", id="site").names == ["007", "7", "NA"]


def test_the_centre_is_right_on_either_side_of_the_earth():
    assert centre(on_earth((51, -0.3), (52, 0.1), (51.1, 0))) == pytest.approx((51.5, -0.1))
    assert centre(on_earth((-17, 179.9), (-16, -179.7))) == pytest.approx((-16.5, -179.9))
    assert centre(on_earth((10, 20))) == pytest.approx((10, 20))


def test_projection_matches_a_surveyed_line():
    """Flinders Peak to Buninyong, the worked example of the Geocentric Datum of Australia's technical manual."""
    peak = (-(37 + 57 / 60 + 3.72030 / 3600), 144 + 25 / 60 + 29.52440 / 3600)
    buninyong = (-(37 + 39 / 60 + 10.15610 / 3600), 143 + 55 / 60 + 35.38390 / 3600)
    bearing = np.radians(306 + 52 / 60 + 5.37 / 3600)
    expected = 54_972.271 * np.array([[0, 0], [np.sin(bearing), np.cos(bearing)]])
    assert project(on_earth(peak, buninyong), peak) == pytest.approx(expected, abs=0.05)


def test_projection_crosses_the_antimeridian_and_keeps_the_far_side_far():
    metres_per_degree = 40_075_016.686 / 360
    (east, north), far = project(on_earth((0, -179.99), (0, 0)), (0, 179.99))
    assert (east, north) == pytest.approx((0.02 * metres_per_degree, 0), abs=0.01)
    assert np.hypot(*far) == pytest.approx(179.99 * metres_per_degree)


def test_positions_in_metres_are_only_shifted():
    positions = Positions(np.array([[500.0, 10], [700, 50]]), False, None, ())
    assert project(positions, centre(positions)).tolist() == [[-100, -20], [100, 20]]


@pytest.mark.parametrize(("name", "count"), [("site-optus-melbCBD.csv", 125), ("users-melbcbd-generated.csv", 816)])
def test_melbourne_loads_without_options(public_data, name, count):
    positions = read_positions(path=public_data / "melbourne" / name)
    assert positions.geographic
    assert positions.coordinates.shape == (count, 2)
    assert 900 < np.abs(project(positions, centre(positions))).max() < 1100
