"""The crowd's parameters, its parameter sets and its kinds of object."""

import math
from functools import partial

from ..core.parameters import Parameter, ParameterSet
from ..core.world import AREAS, ObjectKind, Tool

MAX_PEOPLE = 200_000

_people = partial(Parameter, group="People")
_walking = partial(Parameter, group="Walking")
_gap = partial(_walking, needs=("walking", "time-gap"))
_fear = partial(Parameter, group="Fear")
_attackers = partial(Parameter, group="Attackers")
_routes = partial(Parameter, group="Route cost")
_crowding = partial(Parameter, group="Crowding", needs=("walking", "density"))
_numerics = partial(Parameter, group="Numerics")

# fmt: off
PARAMETERS = (
    _people("agents", 100, 0, MAX_PEOPLE, slider=(1, 2000), log=True, live=False, help="People at the start."),
    _people("desired_speed", 1.34, 0, 20, unit="m/s", symbol="v0", slider=(0.5, 3),
            help="Walking speed of a calm person with free space."),
    _people("speed_spread", 0.0, 0, 0.4,
            help="Standard deviation of people's own speeds, as a share of the mean. Cut off at two deviations."),
    _people("reaction_time", 0.0, 0, 3600, unit="s", slider=(0, 30), live=False,
            help="The earliest that anyone sets off."),
    _people("reaction_spread", 0.0, 0, 3600, unit="s", slider=(0, 60), live=False,
            help="Each person waits up to this much longer, uniformly at random."),
    _walking("walking", "time-gap", choices=("time-gap", "density"), live=False,
             help="The law: keep a time gap to whoever is ahead, or slow down with the density and push."),
    _walking("body_radius", 0.15, 0.05, 1, unit="m", symbol="r_wall", slider=(0.1, 0.3),
             help="The gap that a person's centre keeps from walls, and under the time-gap law from other bodies."),
    _gap("time_gap", 0.898, 0.2, 5, unit="s", symbol="T", slider=(0.5, 1.5),
         help="People walk so fast that they would reach the one ahead in this time."),
    _gap("elbow_room", 0.038, 0, 2, unit="m", symbol="b", slider=(0, 0.3),
         help="The room that people leave between bodies when they stand in a queue."),
    _gap("merge_gain", 0.228, 0, 0.8, symbol="k", slider=(0, 0.5),
         help="Where a stream narrows, as at a door, the time gap shrinks by this share."),
    _gap("wall_range", 0.057, 0.005, 0.15, unit="m", symbol="D_w",
         help="How far beyond their body people start to steer off a wall."),
    _gap("sidestep", 2.4, 0, 20, symbol="a_s", slider=(0, 6), help="How sharply people steer round each other."),
    _gap("anticipation", 1.0, 0, 5, unit="s", symbol="t_a", slider=(0, 2),
         help="People steer by where others will be this much later. It lets opposing streams form lanes."),
    _gap("wobble", 0.13, 0, 1, unit="rad", slider=(0, 0.3), help="How much a walker's heading sways at random."),
    _fear("contagion", 1.0, 0, 20, unit="1/s", symbol="k_spread", slider=(0, 5),
          help="How fast a person's fear rises to the mean of those nearby."),
    _fear("contagion_range", 2.0, 0, 10, unit="m", symbol="r_fear", slider=(0.5, 4),
          help="People in sight within this distance count as nearby."),
    _fear("fright", 2.0, 0, 20, unit="1/s", symbol="k_source", slider=(0, 5),
          help="How fast attackers, victims and scary hazards raise fear."),
    _fear("fright_range", 1.0, 0.05, 10, unit="m", symbol="s_source", slider=(0.25, 2),
          help="Gaussian width of the fright round each source."),
    _fear("fear_decay", 0.1, 0, 10, unit="1/s", symbol="k_decay", slider=(0, 1), help="How fast fear fades."),
    _fear("fear_gain", 0.5, 0, 10, slider=(0, 2),
          help="Full fear raises the desired speed by this share, and shortens the time gap in step."),
    _attackers("flee", False,
               help="While an attacker guards an exit, people may retreat from it and wait instead."),
    _attackers("attacker_speed", 1.0, 0, 10, unit="m/s", symbol="v_att", slider=(0.2, 1.5),
               help="An attacker walks at this speed towards the nearest person."),
    _attackers("capture_range", 0.4, 0, 5, unit="m", symbol="r_capture", slider=(0, 1),
               help="Anyone this close to an attacker, and in sight, becomes a victim."),
    _attackers("attacker_strategy", "chase", choices=("chase", "guard"),
               help="With guard, an attacker waits at the nearest exit, and chases only those within guard_range of it."),
    _attackers("guard_range", 2.0, 0, 50, unit="m", symbol="r_guard", slider=(0, 5),
               help="An attacker this close to an exit guards it."),
    _attackers("flee_range", 4.0, 0, 100, unit="m", symbol="r_flee", slider=(0, 10),
               help="People retreat this far from a guarding attacker."),
    _routes("wall_cost", 0.0, 0, 20, symbol="g_wall", slider=(0, 2), help="Extra cost of walking beside a wall."),
    _routes("wall_band", 0.3, 0, 5, unit="m", symbol="band", slider=(0, 1), help="Width of that band."),
    _routes("hazard_cost", 2.0, 0, 100, symbol="g_obs", slider=(0, 20), help="Extra cost at a hazard's centre."),
    _routes("hazard_width", 0.5, 0.05, 10, unit="m", symbol="s_obs", slider=(0.2, 2),
            help="Gaussian width of a hazard given as a point. One drawn as a disc uses its radius."),
    _routes("attacker_cost", 10.0, 0, 100, symbol="g_att", slider=(0, 20), help="Extra cost at an attacker."),
    _routes("attacker_width", 0.8, 0.05, 10, unit="m", symbol="s_att", slider=(0.2, 2),
            help="Gaussian width of that cost."),
    _routes("fear_cost", 0.5, 0, 20, symbol="g_fear", slider=(0, 2),
            help="Extra cost at a victim or a fully frightened person."),
    _routes("crowd_cost", 0.0, 0, 20, symbol="g_crowd", slider=(0, 2),
            help="Extra cost at every person, slowed or not."),
    _routes("jam_cost", 0.35, 0, 20, symbol="g_jam", slider=(0, 1),
            help="Extra cost at a person whom the crowd has stopped; less at one who is only slowed. "
                 "Above 0, people walk round jams and choose other exits."),
    _routes("jam_width", 1.1, 0.05, 3, unit="m", symbol="s_jam", slider=(0.3, 2),
            help="Gaussian width of that cost. A wide one makes people fan out before they reach a jam."),
    _routes("person_width", 0.3, 0.05, 3, unit="m", symbol="s_fear", slider=(0.2, 1),
            help="Gaussian width of the cost round victims, frightened people and, with crowd_cost, everyone."),
    _routes("walls_screen", True, help="Whether walls stop the costs of hazards, attackers and people."),
    _crowding("relaxation_time", 0.25, 0.05, 10, unit="s", symbol="tau", slider=(0.1, 2),
              help="Time taken to reach the desired velocity."),
    _crowding("drive", "unit", choices=("unit", "literal"),
              help="With literal, as in the paper, people run faster where the route cost is higher."),
    _crowding("speed_law", "sigmoid", choices=("weidmann", "linear", "sigmoid"),
              help="How speed falls with density: Weidmann's curve, the paper's straight line, or our fitted S."),
    _crowding("half_density", 1.27, 0.2, 20, unit="1/m²", symbol="rho_half", slider=(0.8, 3),
              help="The felt density at which the sigmoid law is half way down."),
    _crowding("steepness", 3.6, 1, 10, symbol="n", slider=(2, 5), help="The exponent of the sigmoid law."),
    _crowding("creep", 0.42, 0, 1, symbol="a",
              help="The flow that a dense jam keeps under the sigmoid law, as a share of v0 rho_half."),
    _crowding("jam_density", 5.4, 1, 50, unit="1/m²", symbol="rho_max", slider=(3, 18),
              help="The density at which the other two laws reach zero."),
    _crowding("least_speed", 0.02, 0.01, 1, symbol="f_min", slider=(0.01, 0.3),
              help="The share of their speed that people keep in any jam. At 0 a jam would never clear."),
    _crowding("density_range", 1.6, 0.2, 5, unit="m", symbol="r_rho", slider=(0.5, 3),
              help="Radius over which a person feels the density."),
    _crowding("own_weight", 0.0, 0, 1, symbol="own", help="How much a person counts in their own density."),
    _crowding("ahead_weight", 1.0, 0, 1, symbol="ahead", help="How much more people ahead count, and less behind."),
    _crowding("edge_weight", 1.0, 0, 1, symbol="edge",
              help="How fully density is corrected near walls and exits, beyond which there is nobody to feel."),
    _crowding("push_range", 0.4, 0.05, 2, unit="m", symbol="d_coll", slider=(0.2, 0.6),
              help="People closer than this push each other apart. At least two body radii, as a rule."),
    _crowding("push_law", "continuous", choices=("continuous", "inverse"),
              help="Whether the push starts from zero at contact, or is the paper's k/d."),
    _crowding("push_strength", 14.0, 0, 200, unit="m²/s²", symbol="k_coll", slider=(0, 40),
              help="Strength of the push."),
    _crowding("push_limit", 50.0, 0, 500, unit="m/s²", symbol="f_cap", slider=(0, 100),
              help="The largest push between two people."),
    _crowding("top_speed", 1.5, 1, 10, infinite=True, slider=(1, 3),
              help="Pushes raise a person's drive to at most this multiple of their free speed. "
                   "It keeps a long queue from pressing its head through a door."),
    _crowding("patience", 5.0, 0.5, 1000, unit="s", symbol="t_stall", slider=(1, 20),
              help="Someone stuck for this long stops feeling pushes, which breaks an arch at a door."),
    _numerics("boundary", "room", choices=("room", "corridor"), live=False,
              help="A corridor joins the outline's left and right ends, and everyone walks to the right."),
    _numerics("grid_spacing", 0.1, 0.01, 1, unit="m", symbol="h", slider=(0.025, 0.2), live=False,
              help="Spacing of the route field's nodes. At most the body radius."),
    _numerics("time_step", 0.0625, 0.001, 0.2, unit="s", symbol="dt", slider=(0.005, 0.1), live=False,
              help="Length of a step."),
    _numerics("solve_interval", 0.2, 0.001, 60, unit="s", slider=(0.02, 2),
              help="Time between solves of the route field, while its cost keeps changing."),
    _numerics("solve_budget", 600_000.0, 1e4, 1e9, unit="1/s", infinite=True, slider=(1e5, 1e7), log=True,
              help="The most nodes solved per simulated second. A large floor is solved less often to keep to it."),
)

VARIANTS = {("walking", "density"): {"time_step": 0.04, "wall_cost": 1.0, "jam_cost": 0.3, "jam_width": 1.5, "walls_screen": False}}

_SI = {
    "walking": "density", "time_step": 0.02, "solve_budget": math.inf, "relaxation_time": 0.5, "jam_cost": 0.0,
    "speed_law": "weidmann", "least_speed": 0.1, "density_range": 1.5,
    "own_weight": 1.0, "ahead_weight": 0.6, "edge_weight": 0.0, "body_radius": 0.2, "push_strength": 20.0,
    "top_speed": math.inf,
}
SETS = {
    "adult": ParameterSet("Adult"),
    "si": ParameterSet("SI", _SI),
    "paper": ParameterSet("Paper", has_units=False, values=_SI | {
        "time_step": 0.04, "drive": "literal", "desired_speed": 1.0, "relaxation_time": 1.0, "fear_gain": 0.0,
        "body_radius": 0.125, "push_range": 0.25, "push_law": "inverse", "push_strength": 1.0, "push_limit": 5.0,
        "speed_law": "linear", "density_range": 0.75, "jam_density": 10.0, "own_weight": 0.0, "ahead_weight": 0.0,
        "wall_band": 0.6, "hazard_width": 0.3, "attacker_width": 0.5, "person_width": 0.2,
        "contagion_range": 1.0, "fright_range": 0.5,
        "attacker_speed": 0.35, "capture_range": 0.1, "guard_range": 1.0, "flee_range": 2.0,
    }),
}

HAZARD = ObjectKind(
    "hazard", ("Point", "Polygon"), "hazard",
    (Tool("Hazard", "disc", "fire", "Click or drag to place a soft hazard: people avoid it but can cross it."),),
    (Parameter("scary", True, help="Whether it also frightens people."),),
)
EXIT = ObjectKind(
    "exit", ("LineString", "Polygon"), "exit",
    (Tool("Exit", "line", "exit-run", "Drag along a wall to cut a door, or across the floor for a finish line."),
     Tool("Timed exit", "line", "door-closed", "Drag along a wall for a door that opens or closes at a time.",
          options=(("closes", 30.0),), under="Exit")),
    (
        Parameter("opens", 0.0, 0, 1e6, unit="s", slider=(0, 120),
                  help="When it opens. Until then, those with no other way out wait before it."),
        Parameter("closes", math.inf, 0, 1e6, unit="s", slider=(0, 120), infinite=True,
                  help="When it closes. If that is before it opens, it is shut between the two times."),
    ),
)
_BOUND_FOR = Parameter("exit", "", help="The id of the exit that they must use; empty for the easiest.")
_PACE = Parameter("pace", 1.0, 0.05, 5, slider=(0.3, 2), help="Their speed, as a multiple of the desired speed.")
START = ObjectKind(
    "start", AREAS, "area",
    (Tool("Start", "box", "select-group", "Drag a box for people to start in. It acts at the next restart."),),
    (
        Parameter("agents", 0, 0, MAX_PEOPLE, slider=(0, 500),
                  help="How many of the people start here. Areas with 0 share the rest by size."),
        _BOUND_FOR,
        _PACE,
    ),
)
ENTRANCE = ObjectKind(
    "entrance", ("LineString", *AREAS), "entrance",
    (Tool("Entrance", "line", "location-enter", "Drag along a wall, or across the floor, for people to come in at.",
          under="Start"),),
    (
        Parameter("rate", 1.0, 0, 1000, unit="1/s", slider=(0, 10), help="How many people arrive each second."),
        _BOUND_FOR,
        Parameter("agents", 0, 0, 10**9, slider=(0, 500), help="How many arrive in all; 0 for no end."),
        _PACE,
        Parameter("opens", 0.0, 0, 1e6, unit="s", slider=(0, 120), help="When people begin to arrive."),
        Parameter("closes", math.inf, 0, 1e6, unit="s", slider=(0, 120), infinite=True,
                  help="When they stop arriving. Those who wait by then still come in."),
    ),
)
SLOW = ObjectKind(
    "slow", AREAS, "terrain",
    (Tool("Slow zone", "box", "stairs", "Drag a box over stairs or a ramp, where people walk slower.", under="Hazard"),),
    (Parameter("pace", 0.5, 0.05, 1, help="The share of their desired speed that people keep here."),),
)
# fmt: on
