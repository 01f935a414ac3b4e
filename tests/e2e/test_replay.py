"""Recordings through `anrd --replay` to `anrctl events`."""
import subprocess

import pytest

import recorded
from harness import ANRCTL, MAX_WAIT, wait_for
from recorded import SAMPLES


def start_viewer(daemon):
    return daemon.spawn(ANRCTL, "events", "--json")


def play(anrd, *paths, config="", speed=1000):
    """Replays the recordings. Returns the daemon, and the events that an app got from them."""
    replays = [word for path in paths for word in ("--replay", path)]
    daemon = anrd(config, [*replays, "--replay-speed", speed])
    app = start_viewer(daemon)
    daemon.await_log("has ended", len(paths))
    # The reader thread's last events may still be in the inbound queue. Wait until the dispatcher
    # has taken them all, or the key that marks the end could overtake them.
    total = sum(device["events"] for device in daemon.ask("devices")["devices"])
    wait_for(lambda: f"anrd_input_events_total {total}\n" in daemon.ctl("metrics").stdout)
    daemon.await_idle("anrctl")
    return daemon, wait_for_end(daemon, app)


def wait_for_end(daemon, app):
    """Injects F24 to mark the end. Once it arrives, returns the events that came from devices."""
    daemon.key("KEY_F24")
    app.expect(type="key", code=194, pressed=False)
    return [event for event in app.events() if "device" in event]


@pytest.mark.parametrize("recording", recorded.parameters())
def test_a_recording_gives_its_presses_and_contacts(anrd, folder, recording):
    path = folder / recording.path.name
    path.write_text(recording.text())
    _, events = play(anrd, path)
    recording.check(events, (800, 480))


def test_keys_carry_text_in_the_layout(anrd, folder):
    path = folder / "y.evemu"
    path.write_text((SAMPLES / "keyboard.evemu").read_text().replace("0001 0017", "0001 0015"))
    _, events = play(anrd, path, config="[keyboard]\nlayout = de")
    assert "".join(event.get("text", "") for event in events if not event["repeat"]) == "Hz"


def test_encoders_switches_and_axes_reach_the_app(anrd):
    _, events = play(anrd, SAMPLES / "encoder.evemu", SAMPLES / "keypad.evemu",
                     SAMPLES / "gamepad.evemu")

    def values(kind):
        return [event["value"] for event in events if event["type"] == kind]

    assert values("encoder") in ([1, 1, -1], [2, -1])
    assert values("switch")[-1] == values("axis")[-1] == 0


def test_device_sections_apply_to_a_replay(anrd):
    daemon, events = play(anrd, SAMPLES / "two-devices.yml", config="""
        [device Sample keys]
        ignore = yes
        [device panel]
        match-id = 0002:0003
        calibration = 1 0 0 0 1 0
        rotation = 90""")
    assert [(event["type"], event["x"], event["y"]) for event in events] == [
        ("touch-down", 400, 120), ("touch-up", 400, 120)]
    keys, panel = daemon.ask("devices")["devices"]
    assert keys["ignored"] == "[device Sample keys] sets ignore"
    assert (panel["kind"], panel["decoder"], panel["events"]) == ("touchscreen", "direct", 2)


def test_relative_makes_a_recorded_touchpad_a_pointer(anrd):
    _, events = play(anrd, SAMPLES / "touchpad.evemu", config="[device *]\nrelative = yes")
    assert {event["type"] for event in events} == {"pointer-motion", "button"}
    assert (events[-1]["x"], events[-1]["y"]) == (560, 240)


@pytest.mark.parametrize("name", ["touch-protocol-b.evemu", "two-devices.yml"])
def test_a_recording_in_utf16_with_crlf_gives_the_same_events(anrd, folder, name):
    recording, = (one for one in recorded.read_folder(SAMPLES) if one.path.name == name)
    path = folder / name
    path.write_text(recording.text(), encoding="utf-16", newline="\r\n")
    recording.check(play(anrd, path)[1], (800, 480))


def test_a_bad_recording_stops_the_daemon_with_its_line(anrd, folder):
    path = folder / "bad.evemu"
    path.write_text("N: pad\nE: 0.0 0001 001e one\n")
    command = anrd(arguments=["--replay", path], started=False).command
    result = subprocess.run(command, capture_output=True, text=True, timeout=MAX_WAIT, check=False)
    assert result.returncode != 0
    assert f'{path}:2: the event value "one" is not a whole number' in result.stderr


@pytest.mark.threads
def test_a_burst_of_taps_arrives_whole(anrd, folder):
    description = (SAMPLES / "touch-left-button.evemu").read_text().partition("\nE:")[0]
    taps = "".join(f"E: 0 3 0 {x % 1000}\nE: 0 1 110 1\nE: 0 0 0 0\nE: 0 1 110 0\nE: 0 0 0 0\n"
                   for x in range(3000))
    path = folder / "burst.evemu"
    path.write_text(f"{description}\n{taps}")
    _, events = play(anrd, path, config="timeout = 60s")
    assert [event["type"] for event in events] == ["touch-down", "touch-up"] * 3000


@pytest.mark.threads
def test_reloads_during_a_replay_keep_touches_paired(anrd, folder):
    head, _, tail = (SAMPLES / "touch-protocol-b.evemu").read_text().partition("\nE:")
    path = folder / "long.evemu"
    path.write_text(head + ("\nE:" + tail) * 2000)
    daemon = anrd(arguments=["--replay", path, "--replay-speed", 4])
    app = start_viewer(daemon)
    for rotation in 90, 180, 270:
        app.expect(type="touch-down")
        daemon.reload(f"[device *]\nrotation = {rotation}")
    daemon.reload("[device *]\nignore = yes")
    wait_for(lambda: daemon.ask("devices")["devices"][0]["ignored"])
    daemon.await_idle("anrctl")
    assert recorded.most_contacts(wait_for_end(daemon, app)) in (1, 2)
