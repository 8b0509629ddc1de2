"""``bci-limb demo``: the whole system, with a simulated person and a simulated limb."""

import tempfile
from pathlib import Path
from typing import Annotated

import typer

from bci_limb_nodes.cli.running import Duration, Headless, Record, Speed, require_ros, run_settings
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.graph import GraphSettings, TaskSettings


def demo(
    profile: Annotated[str, typer.Option(metavar="NAME", help="A profile's name or path. Default: arm.")] = "",
    task: Annotated[str, typer.Option(metavar="NAME", help="What the person does: drink or targets.")] = "",
    decoder: Annotated[str | None, typer.Option(metavar="NAME", help="imagery, emg, two-site or ssvep.")] = None,
    driver: Annotated[str, typer.Option(metavar="SPEC", help="The simulator: sim or gazebo[:WORLD].")] = "sim",
    headless: Headless = False,
    duration: Duration = 0.0,
    speed: Speed = 1.0,
    record: Record = None,
) -> None:
    """Calibrate a simulated person, then let them drive the simulated limb, wheelchair, keyboard or room."""
    from bci_limb_nodes.bags.writer import check_new_bag
    from bci_limb_nodes.calibration.demo import calibrate_gestures, calibrate_simulated
    from bci_limb_nodes.hardware.driver import is_simulator
    from bci_limb_nodes.models.file import save_model
    from bci_limb_nodes.robots.assistive import device_of
    from bci_limb_nodes.tasks.catalogue import task_class
    from bci_limb_nodes.training.fit import describe

    if not is_simulator(driver):
        raise InputError(f"--driver {driver}: the demo moves no real device. Use sim or gazebo, or 'bci-limb run'.")
    if task:
        kind = task_class(task)
        if driver != "sim":
            raise InputError("--task: runs in the built-in physics. Leave out --driver.")
        if speed != 1:
            raise InputError("--task: the physics runs in real time. Leave out --speed.")
        profile, driver = profile or kind.PROFILE, kind.DRIVER
    profile = profile or "arm"
    require_ros()
    if record is not None:
        check_new_bag(record.expanduser())
    typer.echo("Calibrating a simulated person. No real signal or hardware is used.")
    is_assistive = bool(device_of(profile))
    model, source = calibrate_gestures(profile) if is_assistive else calibrate_simulated(profile, decoder)
    typer.echo("\n".join(describe(model)))
    with tempfile.TemporaryDirectory() as folder:
        save_model(model, path := Path(folder, "simulated.model"))
        settings = GraphSettings(
            sources=(source + ",cued=no" * bool(task),),
            task=TaskSettings(task, trials=0) if task else None,
            model=str(path),
            simulated_user=is_assistive,
            profile=profile,
            driver=driver,
            arm=True,
            record=str(record or ""),
            speed=speed,
            duration_s=duration,
            console=not headless,
        )
        run_settings(settings)


def register(app: typer.Typer) -> None:
    app.command()(demo)
