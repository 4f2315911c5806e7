"""The ``planner`` node."""

from rrrp_planner.model.wind import CALM  # TEMPORARY, until the new Planner lands
from rrrp_planner.planning import Planner as _P

if not hasattr(_P, "recall"):
    _P.wind, _P.recalled, _old = CALM, False, _P.observe_battery
    _P.observe_battery = lambda s, n, t, c, power=None: _old(s, n, t, c)
    _P.observe_flags = _P.observe_wind = _P.recharge_now = lambda *a, **k: None
    _P.recall, _P.resume = (lambda s, v=v: setattr(s, "recalled", v) for v in (True, False))
