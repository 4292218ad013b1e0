"""The shell-and-tube case that the exchanger tests share, reduced by hand to what the solver needs."""

from reduce.models.exchanger import Exchanger, Stream

U, AREA = 72.3269, 44.3794
M_HOT, M_COLD = 74.08 / 60, 120.1 / 60
TRANSIT_HOT, TRANSIT_COLD = 4.5 / 0.0374401, 4.5 / 0.0759797


def shell_and_tube(T_hot=353.15, T_cold=303.15, m_hot=M_HOT, m_cold=M_COLD, **others):
    hot = Stream(m_hot, T_hot, cp=4016, holdup=M_HOT * TRANSIT_HOT, hA=2 * U * AREA)
    cold = Stream(m_cold, T_cold, cp=4178, holdup=M_COLD * TRANSIT_COLD, hA=2 * U * AREA)
    return Exchanger(hot, cold, AREA, **others)
