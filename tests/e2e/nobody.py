"""Runs a program as the user nobody: NOBODY is options for Popen, AS_NOBODY a command prefix."""
NOBODY = {"user": 65534, "group": 65534, "extra_groups": []}
AS_NOBODY = "setpriv --reuid 65534 --regid 65534 --clear-groups"
