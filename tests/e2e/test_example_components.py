"""The service, the receiver and the provider of examples/components.c work as it describes."""
import os
import subprocess

from harness import BUILD


def test_the_service_the_receiver_and_the_provider_work(anrd):
    daemon = anrd(f"[app heating]\nuser = {os.getuid()}\nproviders = setpoint")
    with subprocess.Popen([BUILD / "examples/components"], env=daemon.env, text=True,
                          stdout=subprocess.PIPE) as app:
        try:
            assert f"by pid {app.pid}" in daemon.ctl("provider", "setpoint").stdout
            assert daemon.ctl("start-service", "heating/set", "21.5").returncode == 0
            assert "Result: 0 saved" in daemon.ctl("broadcast", "--ordered", "system.sleep").stdout

            caller = daemon.puppet("panel", window=None)
            caller.expect(type="reply", id=caller.do("request setpoint"), socket=True)
            caller.do("read")
            caller.expect(read="21.5\n")
            assert daemon.await_app("heating", pending=[])["state"] == "responsive"
        finally:
            app.terminate()
        assert app.stdout.read() == "heating: set to 21.5\nheating: saved 21.5\n"
