"""Published data to try runout on."""

from .data import Data

# Pseudo-stress in ksi, cycles, and whether the specimen failed.
_SUPERALLOY = (
    (80.3, 211629, True),
    (80.6, 200027, True),
    (80.8, 57923, False),
    (84.3, 155000, True),
    (85.2, 13949, True),
    (85.6, 112968, False),
    (85.8, 152680, True),
    (86.4, 156725, True),
    (86.7, 138114, False),
    (87.2, 56723, True),
    (87.3, 121075, True),
    (89.7, 122372, False),
    (91.3, 112002, True),
    (99.8, 43331, True),
    (100.1, 12076, True),
    (100.5, 13181, True),
    (113.0, 18067, True),
    (114.8, 21300, True),
    (116.4, 15616, True),
    (118.0, 13030, True),
    (118.4, 8489, True),
    (118.6, 12434, True),
    (120.4, 9750, True),
    (142.5, 11865, True),
    (144.5, 6705, True),
    (145.9, 5733, True),
)


def superalloy() -> Data:
    """Low-cycle fatigue of a nickel-base superalloy: 26 specimens, 4 of them runouts.

    From Nelson (1984), as tabulated by Pascual and Meeker (1996), Table 1.
    """
    stress, cycles, failed = zip(*_SUPERALLOY, strict=True)
    return Data(stress, cycles, failed=failed, stress_unit="ksi")


EXAMPLES = {"superalloy": superalloy}
