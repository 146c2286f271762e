from .comparison import Comparison as Comparison
from .comparison import compare as compare
from .single.study import RunStudy as RunStudy
from .single.study import run as run
from .study import Study as Study
