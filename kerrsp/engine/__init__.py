"""The engine runs any quantity, and knows none by name. A family of them needs only these names."""

from ..numbers.exact import Exact, rational
from ..numbers.kinds import Integers, Numbers
from ..numbers.value import Value
from .calling import compute, public
from .case import Case
from .guide import AuditGuide, CaseLists
from .habits import Choice, Convention, Lookalike, Lookup
from .labels import MODE, SPIN
from .parameter import Parameter, Values
from .quantity import Quantity
from .route import Record, Route, witness
from .sweep import Analytic, Sweep
