"""What the engine has to ask of Windows. Elsewhere these do nothing."""

import sys

_PROCESS_POWER_THROTTLING = 4  # the class of information
_THROTTLING_VERSION = 1
_EXECUTION_SPEED, _IGNORE_TIMER_RESOLUTION = 0x1, 0x4


def sharpen_timers() -> None:
    """Have waits end on the millisecond, rather than every 15.6 ms."""
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.winmm.timeBeginPeriod(1)
        # Windows 11 may overrule that for a process that shows no window and makes no sound. A policy is
        # turned off by naming it in the first mask and not in the second. An older Windows just refuses.
        state = (ctypes.c_uint32 * 3)(_THROTTLING_VERSION, _EXECUTION_SPEED | _IGNORE_TIMER_RESOLUTION, 0)
        this_process = ctypes.c_void_p(-1)
        ctypes.windll.kernel32.SetProcessInformation(
            this_process, _PROCESS_POWER_THROTTLING, state, ctypes.sizeof(state)
        )


def leave_console() -> None:
    """Closing a console ends all its processes before Python can act, which would leave keys down."""
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.kernel32.FreeConsole()
