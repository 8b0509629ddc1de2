"""What each model of the X series can press with, from the ROBOTIS e-Manual."""

from typing import NamedTuple


class Model(NamedTuple):
    name: str
    #: N m at full PWM and the highest rated voltage, so that a limit made from it holds on any supply.
    stall_torque: float
    #: N m for each unit of Present Current, or of Present Load on a model that measures no current.
    torque_unit: float


_AMPERES, _AMPERES_24_V, _AMPERES_330, _LOAD = 0.00269, 0.00134, 0.001, 0.001

#: By Model Number. Each ratio is the stall torque over the stall current.
MODELS = {
    1000: Model("XH430-W350", 4.2, 3.4 / 1.3 * _AMPERES),
    1010: Model("XH430-W210", 3.1, 2.5 / 1.3 * _AMPERES),
    1020: Model("XM430-W350", 4.8, 4.1 / 2.3 * _AMPERES),
    1030: Model("XM430-W210", 3.7, 3.0 / 2.3 * _AMPERES),
    1040: Model("XH430-V350", 3.3, 3.3 / 0.7 * _AMPERES_24_V),
    1050: Model("XH430-V210", 2.6, 2.6 / 0.7 * _AMPERES_24_V),
    1060: Model("XL430-W250", 1.5, 1.4 * _LOAD),
    # The XC430s are rated up to 12 V but take 14.8 V, so their torque is scaled up to that.
    1070: Model("XC430-W150", 2.0, 1.6 * _LOAD),
    1080: Model("XC430-W240", 2.4, 1.9 * _LOAD),
    1090: Model("2XL430-W250", 1.5, 1.4 * _LOAD),
    1100: Model("XH540-W270", 11.7, 9.9 / 4.9 * _AMPERES),
    1110: Model("XH540-W150", 8.5, 7.1 / 4.9 * _AMPERES),
    1120: Model("XM540-W270", 12.9, 10.6 / 4.4 * _AMPERES),
    1130: Model("XM540-W150", 8.9, 7.3 / 4.4 * _AMPERES),
    1140: Model("XH540-V270", 9.2, 9.2 / 2.4 * _AMPERES),
    1150: Model("XH540-V150", 6.4, 6.4 / 2.4 * _AMPERES),
    1160: Model("2XC430-W250", 2.3, 1.8 * _LOAD),
    1180: Model("XW540-T140", 8.3, 6.9 / 4.9 * _AMPERES),
    1190: Model("XL330-M077", 0.228, 0.215 / 1.47 * _AMPERES_330),
    1200: Model("XL330-M288", 0.6, 0.52 / 1.47 * _AMPERES_330),
    1210: Model("XC330-T181", 0.8, 0.76 / 0.8 * _AMPERES_330),
    1220: Model("XC330-T288", 1.0, 0.92 / 0.8 * _AMPERES_330),
    1230: Model("XC330-M181", 0.66, 0.6 / 1.8 * _AMPERES_330),
    1240: Model("XC330-M288", 1.1, 0.93 / 1.8 * _AMPERES_330),
}
