from rrrp_planner.model.terrain import Terrain

LOW_FLIGHT = [(0.0, 0.0, 15.0), (600.0, 0.0, 15.0)]


def with_a_knoll(height):
    return Terrain((), ((0, 0, 0), (300, 0, height), (600, 0, 0)))


def test_a_path_is_raised_over_ground_that_lies_between_its_ends():
    path = with_a_knoll(8).cleared(LOW_FLIGHT, 15)
    assert path == [(0, 0, 15), (0, 0, 23), (600, 0, 23), (600, 0, 15)]


def test_a_path_stays_as_it_is_over_level_ground_or_under_a_guess_that_must_be_wrong():
    assert with_a_knoll(0).cleared(LOW_FLIGHT, 15) == LOW_FLIGHT
    assert with_a_knoll(300).cleared(LOW_FLIGHT, 15) == LOW_FLIGHT


def test_with_no_road_and_no_site_the_ground_is_level_with_the_origin():
    assert Terrain((), ()).under((30.0, 40.0, 50.0)) == (30.0, 40.0, 0.0)
