from .cmg.kinds import CLUSTER_KINDS as CLUSTER_KINDS
from .cmg.kinds import Cmgs as Cmgs
from .design import design_controller as design_controller
from .design import linear_plant as linear_plant
from .margins import loop_margins as loop_margins
from .settings import Control as Control
from .vehicle import point_mass_inertia as point_mass_inertia
