"""Audit a matching exactly, with a proof, and find the one that the fewest could improve on.

`__init__.pyi` lists the public names, and all else is private. Each loads on first use, for a quick start.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
