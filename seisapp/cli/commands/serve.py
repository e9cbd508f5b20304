from pathlib import Path
from typing import Annotated

import typer

from seisapp.cli.options import Scheduler


def command(
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8050,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    workspace: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where data is stored. Default: $SEISAPP_WORKSPACE or ~/.seisapp."),
    ] = None,
    data_folder: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", exists=True, file_okay=False, help="A folder to import large files from."
        ),
    ] = None,
    browser: Annotated[bool, typer.Option(help="Open the dashboard in a browser.")] = True,
    scheduler: Scheduler = None,
) -> None:
    """Start the dashboard."""
    from seisapp.web.server import serve
    from seisapp.web.services import ServerSettings

    settings = ServerSettings(workspace=workspace, data_folder=data_folder, scheduler=scheduler)
    serve(settings, host=host, port=port, open_browser=browser)
