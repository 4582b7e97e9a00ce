"""The engine, which runs any quantity, and the names from it that a family of quantities needs."""

from ..numbers.exact import Exact, rational
from ..numbers.kinds import Integers, Numbers
from ..numbers.value import Value
from .calling import compute, declare, public
from .case import Case
from .labels import MODE, SPIN
from .parameter import Parameter, Values
from .quantity import Quantity, quantity_of
from .route import Record, Route, witness
from .sweep import Analytic, Sweep
