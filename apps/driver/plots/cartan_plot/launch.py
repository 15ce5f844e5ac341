"""Starts a program of plots under a Python that has what it needs."""
import importlib
import os
import sys

SYSTEM_PYTHON = "/usr/bin/python3"
RELAUNCHED = "CARTAN_PLOT_RELAUNCHED"


def launch(package: str) -> None:
    """Runs the package's command. If the user's Python lacks a module, the system's may have it."""
    try:
        command = importlib.import_module(f"{package}.command")
    except ImportError as missing:
        if missing.name == package:
            sys.exit(f"error: the folder share/cartan/{package} is missing from the installation")
        if RELAUNCHED not in os.environ and os.access(SYSTEM_PYTHON, os.X_OK):
            os.execve(SYSTEM_PYTHON, [SYSTEM_PYTHON, *sys.argv], {**os.environ, RELAUNCHED: "1"})
        sys.exit(f"error: {missing}; install matplotlib and netCDF4, on Debian as python3-matplotlib and "
                 "python3-netcdf4")
    sys.exit(command.main())
