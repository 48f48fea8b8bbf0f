from kstable.market.market import Market
from kstable.market.errors import InputError
from kstable.criteria.audit import audit
from kstable.criteria.assess import assess
from kstable.mechanisms.table import allocate
from kstable.checker import verify


def check(m, p):
    return verify(m.data, p)
