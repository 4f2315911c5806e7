"""How much the readers accept: well above real use, yet quick to refuse."""

MISSION_BYTES = 4 * 2**20
ROUTE_BYTES = 32 * 2**20  # a route file or a road network
CSV_LOG_BYTES = 256 * 2**20
ULOG_BYTES = 2048 * 2**20
NESTING = 64
VALUES = 1_000_000  # YAML values with every alias expanded, XML elements, or JSON containers
LOG_ROWS = 2_000_000
LOG_SECONDS = 1_000_000  # logged time in one file, gaps left out
TOUR_POINTS = 100_000
FILE_POINTS = 500_000  # all routes of one file together
ROAD_POINTS = 500_000
ROAD_STOPS = 2000  # task nodes of one tour that follows roads
MISSION_POINTS = 500_000  # all tours together
ARCS = 2000  # in one tour
ZONES = 1000
ZONE_CORNERS = 5000  # of all zones together; the ways round them take seconds to find at this
LANDING_SITES = 1000
HOLD = 86_400.0  # seconds at one node
SPEED = (0.01, 200.0)  # m/s
BATTERY = (0.01, 1e6)  # Wh
VEHICLES = 1000  # UAVs, and again UGVs
DISTANCE = 200_000.0  # metres from the origin to a point that is geographic or from a file
COORDINATE = 1e7  # metres; a frame such as UTM has large values on purpose
HEIGHT = 20_000.0  # metres above or below the origin or the sea
